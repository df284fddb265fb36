import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PanelAnswer } from '../../../dashboards/answer.js';
import type { DataPanel } from '../../../schemas/dashboard.js';
import { Age } from '../parts/age.js';
import { Badge } from '../parts/badge.js';
import { Dialog } from '../parts/dialog.js';
import { formatDuration } from '../parts/format.js';
import { operationsLink } from '../parts/links.js';
import { RowsTable } from './rows-table.js';

const MOST_LISTED = 500;

interface Props {
  panel: DataPanel;
  answer?: PanelAnswer;
  csv: string;
  pipeline: string;
  zone: string;
}

/** What sets the panel apart from the page's range and filters. */
function remarks(panel: DataPanel, { range, bucket, notes }: PanelAnswer): string[] {
  const own = panel.span === 'all' ? 'all time' : panel.span && `latest ${formatDuration(panel.span)}`;
  return [
    range ? own : 'ignores the range',
    !panel.withToday && 'without today',
    bucket && `by ${bucket}`,
    ...notes,
  ].filter((remark) => typeof remark === 'string');
}

/** How fresh a panel is, and the ways to what is behind it. The rows are also a chart's text alternative. */
export function Footer({ panel, answer, csv, pipeline, zone }: Props): VNode {
  const [open, setOpen] = useState<'rows' | 'sql'>();
  if (!answer) return <footer class="panel-footer" />;
  const { updatedAt, stale, failed } = answer.freshness;
  const close = (): void => setOpen(undefined);
  const opener = (what: 'rows' | 'sql', word: string): VNode => (
    <button type="button" class="quiet" aria-label={`${word} of ${panel.title}`} onClick={() => setOpen(what)}>
      {word}
    </button>
  );
  return (
    <footer class="panel-footer">
      <p>
        {failed > 0 && (
          <a href={operationsLink(pipeline, 'runs')}>
            <Badge tone="critical">{failed} failed</Badge>
          </a>
        )}
        <span>
          {updatedAt === null ? (
            'Never built'
          ) : (
            <>
              Built <Age time={updatedAt} zone={zone} />
            </>
          )}
          {[...(stale > 0 ? ['updating'] : []), ...remarks(panel, answer)].map((remark) => ` · ${remark}`)}
        </span>
      </p>
      {panel.type !== 'table' && panel.type !== 'cards' && opener('rows', 'Rows')}
      {opener('sql', 'SQL')}
      <a class="button quiet" href={csv} download aria-label={`CSV of ${panel.title}`}>
        CSV
      </a>
      {open === 'sql' && (
        <Dialog title={`SQL of ${panel.title}`} onClose={close} wide>
          <pre tabIndex={0}>{answer.sql}</pre>
          <p class="soft">It runs as it is in any ClickHouse client, and in cupel query.</p>
        </Dialog>
      )}
      {open === 'rows' && (
        <Dialog title={panel.title} onClose={close} wide>
          <RowsTable
            answer={{ ...answer, rows: answer.rows.slice(0, MOST_LISTED) }}
            label={panel.title}
            {...{ pipeline, zone }}
          />
          {answer.rows.length > MOST_LISTED && <p class="soft">The first {MOST_LISTED} rows. The CSV has all.</p>}
        </Dialog>
      )}
    </footer>
  );
}
