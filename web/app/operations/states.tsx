import type { VNode } from 'preact';
import type { PipelineStatus } from '../../../answers/status.js';
import { Age } from '../parts/age.js';
import { Badge, type Tone } from '../parts/badge.js';
import type { Figure } from '../parts/figures.js';
import { formatNumber, titleOf } from '../parts/format.js';
import { type Data, useData } from '../parts/use-data.js';

/** Of tables, hours, runs and backfills. Any other state is `idle`. */
const TONES: Record<string, Tone> = {
  fresh: 'normal',
  published: 'normal',
  completed: 'normal',
  building: 'busy',
  built: 'busy',
  running: 'busy',
  updating: 'busy',
  stale: 'warning',
  failed: 'critical',
  timed_out: 'critical',
};

export function toneOf(state: string): Tone {
  return TONES[state] ?? 'idle';
}

export function StateBadge({ state }: { state: string }): VNode {
  return <Badge tone={toneOf(state)}>{titleOf(state)}</Badge>;
}

export function useStatuses(): Data<{ pipelines: PipelineStatus[] }> {
  return useData('/api/status', { every: 5000 });
}

const USUAL_DELAY_MS = 60_000;

/** A live pipeline always has something stale. That is abnormal only once it has fallen behind. */
export function staleWord(status?: PipelineStatus): 'updating' | 'stale' {
  return Date.now() - Date.parse(status?.upToDateAt ?? '') < USUAL_DELAY_MS ? 'updating' : 'stale';
}

export function statusFigures(status?: PipelineStatus): Figure[] {
  const { pendingRecords, staleHours, failedSlices, upToDateAt } = status ?? {};
  return [
    { label: 'Up to date as of', value: <Age time={upToDateAt} /> },
    { label: 'Pending records', value: formatNumber(pendingRecords, { compact: true }) },
    { label: 'Stale hours', value: formatNumber(staleHours), tone: Boolean(staleHours) && toneOf(staleWord(status)) },
    { label: 'Failed slices', value: formatNumber(failedSlices), tone: Boolean(failedSlices) && 'critical' },
  ];
}
