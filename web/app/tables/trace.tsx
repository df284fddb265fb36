import type { VNode } from 'preact';
import { counted } from '../../../schemas/labels.js';
import type { PipelineOutline } from '../../pipeline-routes.js';
import type { RowTrace, TraceStep } from '../../table-routes.js';
import { useQuery, withQuery } from '../parts/address.js';
import { Badge } from '../parts/badge.js';
import { formatTime } from '../parts/format.js';
import { pathOf, tableLink } from '../parts/links.js';
import { Loaded } from '../parts/loaded.js';
import { Card, Page } from '../parts/page.js';
import type { PipelinePageProps } from '../parts/pipelines.js';
import { Records } from '../parts/records.js';
import { Table } from '../parts/table.js';
import { useData } from '../parts/use-data.js';
import { WorkflowLink } from '../parts/workflow-link.js';
import { GoldRows, KeyChips, keyIn } from './gold-rows.js';
import './tables.css';

const MOST_ORIGINS = 10;

function Step({ step, pipeline: { timeZone } }: { step: TraceStep; pipeline: PipelineOutline }): VNode {
  const { table, rows, readBy, stale, runs, records, origins } = step;
  const about = `${counted(rows, 'row')}${readBy ? `, read by ${readBy}` : ''}`;
  if (records) {
    const from = origins.slice(0, MOST_ORIGINS).map((each) => `${each.origin} (${counted(each.rows, 'record')})`);
    if (origins.length > MOST_ORIGINS) from.push(`and ${origins.length - MOST_ORIGINS} more`);
    return (
      <Card title={`Records behind ${table}`} about={about}>
        <Records records={records} zone={timeZone} empty="No record of this source bears on the row." />
        {rows > records.length && (
          <footer>
            These are the first {records.length}, of {from.join(', ')}.
          </footer>
        )}
      </Card>
    );
  }
  return (
    <Card
      title={`Runs that built ${table}`}
      about={about}
      actions={stale && <Badge tone="warning">Stale: its inputs have changed</Badge>}
    >
      <Table
        label={`Runs of ${table}`}
        stacked
        rows={runs}
        empty="No row of this model bears on the row."
        columns={[
          { name: 'builtAt', title: `Built (${timeZone})`, cell: ({ builtAt }) => formatTime(builtAt, timeZone) },
          { name: 'rows', title: 'Rows', numeric: true },
          { name: 'run', title: 'Run', wrap: true, cell: ({ run }) => <code>{run}</code> },
          { name: 'workflowId', title: 'Workflow', wrap: true, cell: WorkflowLink },
        ]}
      />
    </Card>
  );
}

export default function Trace({ pipeline, part: model }: PipelinePageProps): VNode {
  const { name, timeZone, models } = pipeline;
  const where = useQuery().get('where');
  const trace = useData<RowTrace>(withQuery(`/api${pathOf('tables', name, model, 'trace')}`, { where }));
  const table = models.find((each) => each.name === model)?.table ?? model;
  const back = (
    <a class="button" href={tableLink(name, model)}>
      Browse the table
    </a>
  );
  return (
    <Page title="Trace" about="From gold, through its runs, back to the records as they arrived" actions={back}>
      <div class="toolbar">
        <KeyChips where={keyIn(where)} />
      </div>
      <Loaded from={trace}>
        {({ page, steps }) => (
          <div class="stack trace">
            <Card
              title={table}
              about={
                page.total > page.rows.length
                  ? `${page.rows.length} of ${counted(page.total, 'row')}`
                  : counted(page.total, 'row')
              }
            >
              <GoldRows pipeline={name} model={model} zone={timeZone} page={page} linked={page.total > 1} />
            </Card>
            {page.total > 0 && steps.map((step, index) => <Step key={index} step={step} pipeline={pipeline} />)}
          </div>
        )}
      </Loaded>
    </Page>
  );
}
