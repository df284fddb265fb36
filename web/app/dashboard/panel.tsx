import type { VNode } from 'preact';
import type { PageLayout, PanelAnswer } from '../../../dashboards/answer.js';
import type { DataPanel, PanelOf } from '../../../schemas/dashboard.js';
import { AlarmFeed } from '../alarms/feed.js';
import { setQuery, useQuery } from '../parts/address.js';
import { titleOf } from '../parts/format.js';
import { Empty, Loaded } from '../parts/loaded.js';
import { Card } from '../parts/page.js';
import { useData } from '../parts/use-data.js';
import { Calendar } from './calendar.js';
import { Cards } from './cards.js';
import { PanelChart } from './charts/panel-chart.js';
import { RANGE, bucketKey, filterKey, withChoice } from './choice.js';
import { Footer } from './footer.js';
import { RowsTable } from './rows-table.js';

interface Props extends Pick<PageLayout, 'filters'> {
  panel: DataPanel;
  pipeline: string;
  /** The page's address in the API. */
  base: string;
  /** Milliseconds between updates. */
  every: number;
  zone: string;
}

export function Panel(props: Props): VNode {
  const { panel, base, every, zone } = props;
  const query = useQuery();
  const bucket = query.get(bucketKey(panel.name));
  const names = [...RANGE, ...props.filters.map(({ name }) => filterKey(name))];
  const address = (end: string): string => withChoice(`${base}/panels/${panel.name}${end}`, query, names, { bucket });
  const answer = useData<PanelAnswer>(address(''), { every, keep: true });

  const choices = panel.bucket && panel.bucket.length > 1 ? panel.bucket : [];
  const switcher = choices.length > 0 && (
    <div class="buckets" role="group" aria-label="Period">
      {choices.map((each) => (
        <button
          key={each}
          type="button"
          aria-pressed={each === (answer.data?.bucket ?? choices[0])}
          onClick={() => setQuery({ [bucketKey(panel.name)]: each })}
        >
          {titleOf(each)}
        </button>
      ))}
    </div>
  );
  return (
    <Card title={panel.title} about={panel.description} actions={switcher}>
      <div class="panel-body" aria-busy={answer.loading}>
        <Loaded from={answer}>{(data) => <Body {...props} answer={data} />}</Loaded>
      </div>
      <Footer panel={panel} answer={answer.data} csv={address('/csv')} pipeline={props.pipeline} zone={zone} />
    </Card>
  );
}

function Body({ panel, answer, pipeline, zone, every }: Props & { answer: PanelAnswer }): VNode {
  if (panel.type === 'cards') return <Cards {...{ panel, answer, pipeline, zone, every }} />;
  const values = answer.columns.filter(({ role }) => role === 'metric');
  const isUnknown = !panel.from && answer.rows.every((row) => values.every(({ name }) => row[name] === null));
  if (answer.rows.length === 0 || (isUnknown && panel.type !== 'table')) {
    return <Empty>{answer.range ? 'Nothing in this range.' : 'Nothing to show.'}</Empty>;
  }
  if (panel.type === 'table') return <RowsTable {...{ answer, pipeline, zone }} {...panel} label={panel.title} />;
  if (panel.type === 'calendar') return <Calendar {...{ panel, answer }} />;
  return <PanelChart {...{ panel, answer, zone }} />;
}

export function AlarmsPanel({ panel, pipeline }: { panel: PanelOf<'alarms'>; pipeline: string }): VNode {
  return (
    <Card
      title={panel.title}
      about={panel.description}
      actions={<a href={`/alarms?pipeline=${pipeline}`}>All alarms</a>}
    >
      <div class="panel-body">
        <AlarmFeed pipeline={pipeline} limit={panel.limit} />
      </div>
    </Card>
  );
}
