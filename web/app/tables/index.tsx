import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { GoldPage } from '../../../answers/gold-page.js';
import { counted } from '../../../schemas/labels.js';
import { navigate, setQuery, useQuery, withQuery } from '../parts/address.js';
import { Choice, PipelineChoice, Search } from '../parts/choice.js';
import { Dialog } from '../parts/dialog.js';
import { formatNumber } from '../parts/format.js';
import { pathOf, tableLink } from '../parts/links.js';
import { Empty, Loaded } from '../parts/loaded.js';
import { Card, Page } from '../parts/page.js';
import type { PipelinePageProps } from '../parts/pipelines.js';
import { Table } from '../parts/table.js';
import { useData } from '../parts/use-data.js';
import { GoldRows, KeyChips, keyIn } from './gold-rows.js';
import './tables.css';

function Pager({ offset, limit, total, rows }: GoldPage): VNode {
  return (
    <footer>
      <span role="status">
        {rows.length > 0
          ? `${formatNumber(offset + 1)} to ${formatNumber(offset + rows.length)} of ${counted(total, 'row')}`
          : counted(total, 'row')}
      </span>
      <button
        type="button"
        disabled={offset === 0}
        onClick={() => setQuery({ offset: Math.max(0, offset - limit) || null })}
      >
        Previous
      </button>
      <button type="button" disabled={offset + limit >= total} onClick={() => setQuery({ offset: offset + limit })}>
        Next
      </button>
    </footer>
  );
}

function Rows({ pipeline: { name, timeZone }, part: model }: PipelinePageProps): VNode {
  const query = useQuery();
  const choice = Object.fromEntries(['where', 'q', 'sort', 'descending'].map((key) => [key, query.get(key)]));
  const address = `/api${pathOf('tables', name, model)}`;
  const page = useData<GoldPage>(withQuery(address, { ...choice, offset: query.get('offset') }), { keep: true });
  const [shown, show] = useState<'SQL' | 'Columns'>();
  const actions = (
    <>
      <button type="button" onClick={page.reload}>
        Refresh
      </button>
      <button type="button" onClick={() => show('Columns')}>
        Columns
      </button>
      <button type="button" onClick={() => show('SQL')}>
        SQL
      </button>
      <a class="button" href={withQuery(`${address}/csv`, choice)} download>
        CSV
      </a>
    </>
  );
  return (
    <>
      <div class="toolbar">
        <Search label="Words in a text or a date" also={{ offset: null }} />
        <KeyChips where={keyIn(query.get('where'))} />
      </div>
      <Card
        title="Rows"
        about={`Times are in ${timeZone}. Choose a row to see the records behind it`}
        actions={actions}
      >
        <Loaded from={page}>
          {(found) => (
            <>
              <div class="gold-rows" aria-busy={page.loading}>
                <GoldRows
                  {...{ pipeline: name, model, zone: timeZone, page: found }}
                  linked
                  onSort={({ by, descending }) =>
                    setQuery({ sort: by, descending: descending ? 'yes' : null, offset: null })
                  }
                />
              </div>
              <Pager {...found} />
              {shown && (
                <Dialog title={shown} wide onClose={() => show(undefined)}>
                  {shown === 'SQL' ? (
                    <pre>{found.sql}</pre>
                  ) : (
                    <Table
                      label="Columns"
                      stacked
                      rows={found.columns}
                      columns={[
                        { name: 'name', title: 'Column' },
                        { name: 'type', title: 'Type' },
                        { name: 'comment', title: 'Meaning', wrap: true },
                      ]}
                    />
                  )}
                </Dialog>
              )}
            </>
          )}
        </Loaded>
      </Card>
    </>
  );
}

export default function Tables({ pipeline, part }: PipelinePageProps): VNode {
  const { name, models } = pipeline;
  const model = part ? models.find((each) => each.name === part) : models[0];
  const choices = (
    <>
      <PipelineChoice value={name} link={(other) => pathOf('tables', other)} />
      <Choice
        label="Table"
        value={model?.name ?? part}
        options={models.map((each) => each.name)}
        onChange={(each) => navigate(tableLink(name, each))}
      />
    </>
  );
  return (
    <Page title={model?.table ?? 'Gold tables'} about={model?.description} actions={choices}>
      {model ? (
        <Rows key={model.name} pipeline={pipeline} part={model.name} />
      ) : (
        <Empty>
          {name} has no {part ? 'such model' : 'models'}.
        </Empty>
      )}
    </Page>
  );
}
