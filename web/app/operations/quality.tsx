import type { VNode } from 'preact';
import type { MergeSummary, Quality as Counts, SourceCounts } from '../../../answers/quality.js';
import type { Reason } from '../../../answers/rejects.js';
import type { PipelineOutline } from '../../pipeline-routes.js';
import { formatNumber, formatTime, titleOf } from '../parts/format.js';
import { operationsLink } from '../parts/links.js';
import { Loaded } from '../parts/loaded.js';
import { Card } from '../parts/page.js';
import { type Column, Table } from '../parts/table.js';
import { useData } from '../parts/use-data.js';

const SOURCE: Column<{ source: string }> = {
  name: 'source',
  title: 'Source',
  value: ({ source }) => source.split('.').at(-1),
};
const COUNTS = ['received', 'accepted', 'duplicates', 'rejected', 'conflicts'].map((name) => ({
  name,
  title: titleOf(name),
  numeric: true,
}));

function listed(numbers: Record<string, number | null>): string {
  return Object.entries(numbers)
    .map(([name, value]) => `${name}: ${formatNumber(value)}`)
    .join(' · ');
}

function Share({ accepted, received }: SourceCounts): VNode {
  // Rounded down, so that 100% means all.
  const percent = received > 0 ? Math.floor((1000 * accepted) / received) / 10 : null;
  return (
    <div class="toolbar">
      <div class="quality-bar" aria-hidden="true">
        <span style={{ width: `${percent ?? 0}%` }} />
      </div>
      {formatNumber(percent, { decimals: 1, unit: '%' })}
    </div>
  );
}

function Rejects({ pipeline }: { pipeline: string }): VNode {
  const reasons = useData<(Reason & { source: string })[]>(`/api/operations/${pipeline}/rejects`, { every: 10_000 });
  return (
    <Card title="Rejects by reason" about="They are taken in again once the definition allows them">
      <Loaded from={reasons}>
        {(rows) => (
          <div class="tall">
            <Table
              label="Rejects by reason"
              stacked
              rows={rows}
              sort={{ by: 'records', descending: true }}
              link={({ source, reason }) => operationsLink(pipeline, 'records', { source, reason })}
              empty="No record has been rejected."
              columns={[
                { name: 'reason', title: 'Reason', wrap: true },
                { name: 'records', title: 'Records', numeric: true },
                { name: 'source', title: 'Source' },
                {
                  name: 'origin',
                  title: 'First seen in',
                  wrap: true,
                  cell: ({ origin, line }) => `${origin}, line ${line}`,
                },
              ]}
            />
          </div>
        )}
      </Loaded>
    </Card>
  );
}

export function Quality({ pipeline: { name, timeZone } }: { pipeline: PipelineOutline }): VNode {
  const quality = useData<Counts>(`/api/operations/${name}/quality`, { every: 10_000 });
  const warnings: Column<SourceCounts> = {
    name: 'warnings',
    title: 'Warnings',
    wrap: true,
    value: (row) => listed(row.warnings),
  };
  return (
    <Loaded from={quality}>
      {({ totals, merges }) => (
        <>
          <Card title="Records" about="received = accepted + duplicates + rejected">
            <Table<SourceCounts>
              label="Counts by source"
              stacked
              rows={totals}
              sort={{ by: 'source', descending: false }}
              empty="No record has been merged yet."
              columns={[
                SOURCE,
                ...COUNTS,
                { name: 'share', title: 'Share accepted', value: (row) => row.accepted / row.received, cell: Share },
                warnings,
              ]}
            />
          </Card>
          <Rejects pipeline={name} />
          <Card title="Latest merges">
            <div class="tall">
              <Table<MergeSummary>
                label="Merges"
                stacked
                rows={merges}
                rowKey={({ source, turn }) => `${source} ${turn}`}
                empty="There has been no merge yet."
                columns={[
                  {
                    name: 'mergedAt',
                    title: `Merged (${timeZone})`,
                    cell: ({ mergedAt }) => formatTime(mergedAt, timeZone),
                  },
                  ...[SOURCE, ...COUNTS, warnings],
                  { name: 'stats', title: 'Statistics', wrap: true, value: ({ stats }) => listed(stats) },
                ]}
              />
            </div>
          </Card>
        </>
      )}
    </Loaded>
  );
}
