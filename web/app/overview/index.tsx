import type { VNode } from 'preact';
import type { PipelineStatus } from '../../../answers/status.js';
import { Age } from '../parts/age.js';
import { Loaded } from '../parts/loaded.js';
import { Card, Page } from '../parts/page.js';
import { Table } from '../parts/table.js';
import { useData } from '../parts/use-data.js';

export default function Overview(): VNode {
  const status = useData<{ pipelines: PipelineStatus[] }>('/api/status', { every: 5000 });
  return (
    <Page title="Overview">
      <Card title="Pipelines">
        <Loaded from={status}>
          {({ pipelines }) => (
            <Table
              label="Pipelines"
              rows={pipelines}
              columns={[
                { name: 'pipeline', title: 'Pipeline' },
                { name: 'pendingRecords', title: 'Pending records', numeric: true },
                { name: 'staleHours', title: 'Stale hours', numeric: true },
                { name: 'failedSlices', title: 'Failed slices', numeric: true },
                { name: 'upToDateAt', title: 'Up to date', cell: ({ upToDateAt }) => <Age time={upToDateAt} /> },
              ]}
            />
          )}
        </Loaded>
      </Card>
    </Page>
  );
}
