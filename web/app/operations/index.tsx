import type { ComponentType, VNode } from 'preact';
import type { PipelineStatus } from '../../../answers/status.js';
import { counted } from '../../../schemas/labels.js';
import type { PipelineOutline } from '../../pipeline-routes.js';
import { PipelineChoice } from '../parts/choice.js';
import { type Figure, Figures } from '../parts/figures.js';
import { MISSING, formatDuration, titleOf } from '../parts/format.js';
import { operationsLink } from '../parts/links.js';
import { Empty, Loaded } from '../parts/loaded.js';
import { Page, Tabs } from '../parts/page.js';
import type { PipelinePageProps } from '../parts/pipelines.js';
import { useLag } from '../parts/use-lag.js';
import { Backfill } from './backfill.js';
import { Calendar } from './calendar.js';
import { Lineage } from './lineage.js';
import './operations.css';
import { Quality } from './quality.js';
import { RecordSearch } from './record-search.js';
import { Runs } from './runs.js';
import { statusFigures, useStatuses } from './states.js';

const TABS = new Map<string, ComponentType<{ pipeline: PipelineOutline; status?: PipelineStatus }>>([
  ['lineage', Lineage],
  ['calendar', Calendar],
  ['runs', Runs],
  ['quality', Quality],
  ['records', RecordSearch],
  ['backfill', Backfill],
]);

function useLagFigure(pipeline: string): Figure {
  const { data, error, isBehind } = useLag(pipeline);
  if (error !== undefined) return { label: 'Stream lag', value: <span title={error}>Unknown</span>, tone: 'critical' };
  return {
    label: data?.messages ? `Stream lag, ${counted(data.messages, 'message')}` : 'Stream lag',
    value: data ? formatDuration(data.seconds) : MISSING,
    tone: isBehind && 'warning',
  };
}

export default function Operations({ pipeline, part }: PipelinePageProps): VNode {
  const { name, description } = pipeline;
  const tab = part || 'lineage';
  const Tab = TABS.get(tab);
  const [statuses, lag] = [useStatuses(), useLagFigure(name)];
  const status = statuses.data?.pipelines.find((each) => each.pipeline === name);
  const tabs = [...TABS.keys()].map((each) => ({
    title: titleOf(each),
    link: operationsLink(name, each),
    current: each === tab,
  }));
  return (
    <Page
      title={`${titleOf(name)} operations`}
      about={description}
      actions={<PipelineChoice value={name} link={(other) => operationsLink(other, tab)} />}
    >
      <div class="card status-strip">
        <Loaded from={statuses}>{() => <Figures figures={[...statusFigures(status), lag]} />}</Loaded>
      </div>
      <Tabs label="Operations" tabs={tabs} />
      {Tab ? <Tab pipeline={pipeline} status={status} /> : <Empty>There is no such tab.</Empty>}
    </Page>
  );
}
