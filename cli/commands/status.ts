import { latestRuns } from '../../answers/runs.js';
import { pipelineStatuses, unclaimedRecords } from '../../answers/status.js';
import { formatAddresses, publicEndpoints } from '../../deploy/addresses.js';
import { probeTemporal } from '../../deploy/probes.js';
import { connectNats } from '../../ingest/readings-stream.js';
import { type Backlog, backlogOf } from '../../ingest/stream-backlog.js';
import { type Endpoints, PROCESS_NAMES, endpointOf, readPlatform, temporalUiOf } from '../../schemas/endpoints.js';
import { messageOf } from '../../schemas/errors.js';
import { counted } from '../../schemas/labels.js';
import { readSettings } from '../../schemas/settings.js';
import { Warehouse } from '../../warehouse/warehouse.js';
import { type JsonOption, note, report, shortTime, table } from '../output.js';
import { runsTable } from '../runs-table.js';

async function streamBacklog(url: string): Promise<Backlog> {
  const nats = await connectNats(url, 'command');
  return backlogOf(nats).finally(() => nats.close());
}

/** It reports what it can while a server is away, and says which. */
export async function run(options: JsonOption): Promise<void> {
  const settings = readSettings();
  const platform = readPlatform(settings);
  const endpoints: Endpoints = {
    ...{ mqtt: null, web: null, ...platform?.endpoints, temporalUi: temporalUiOf(settings) },
    ...{ temporal: endpointOf(settings, 'temporal'), nats: endpointOf(settings, 'nats') },
    clickhouse: endpointOf(settings, 'clickhouse'),
  };
  const problems: string[] = [];
  const ask = <T>(server: string, question: (signal: AbortSignal) => Promise<T>): Promise<T | undefined> =>
    question(AbortSignal.timeout(5000)).catch((error: unknown) => void problems.push(`${server}: ${messageOf(error)}`));

  const connected = Warehouse.connect(endpoints.clickhouse);
  const [ledgers, backlog] = await Promise.all([
    ask('clickhouse', (signal) =>
      connected.cancellable('status', signal, (warehouse) =>
        Promise.all([pipelineStatuses(warehouse), latestRuns(warehouse, '', 5), unclaimedRecords(warehouse)]),
      ),
    ),
    ask('nats', () => streamBacklog(endpoints.nats)),
    ask('temporal', () => probeTemporal(endpoints.temporal, settings.temporalNamespace)),
  ]);
  await connected.close();

  const [pipelines = [], lastRuns = [], unclaimed = []] = ledgers ?? [];
  const processes = Object.fromEntries(PROCESS_NAMES.map((name) => [name, platform?.processes[name] ?? null]));
  const document = {
    ...{ healthy: problems.length === 0, problems, endpoints: publicEndpoints(endpoints), processes },
    supervisor: platform?.supervisor ?? null,
    staleHours: ledgers ? pipelines.reduce((sum, { staleHours }) => sum + staleHours, 0) : null,
    streamLag: backlog ? { messages: backlog.messages, seconds: backlog.seconds } : null,
    ...{ pipelines, unclaimed, lastRuns },
  };
  report(options, document, () =>
    [
      formatAddresses(endpoints),
      `Processes: ${Object.entries(processes)
        .map(([name, pid]) => `${name} ${pid ?? '-'}`)
        .join(', ')}`,
      backlog && `Stream lag: ${counted(backlog.messages, 'message')}, ${backlog.seconds.toFixed(1)} s`,
      table(
        ['pipeline', 'pending records', 'stale hours', 'failed slices', 'up to date at'],
        pipelines.map((each) => [
          each.pipeline,
          each.pendingRecords,
          each.staleHours,
          each.failedSlices,
          shortTime(each.upToDateAt ?? ''),
        ]),
      ),
      unclaimed
        .map(
          ({ source, records }) => `${counted(records, 'record')} in bronze for ${source}, which no pipeline defines`,
        )
        .join('\n'),
      runsTable(lastRuns),
    ]
      .filter(Boolean)
      .join('\n\n'),
  );
  problems.forEach(note);
}
