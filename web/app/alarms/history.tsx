import type { VNode } from 'preact';
import type { AlarmEvent } from '../../../schemas/alarm.js';
import { type Query, withQuery } from '../parts/address.js';
import { Age } from '../parts/age.js';
import { Dialog } from '../parts/dialog.js';
import { Figures } from '../parts/figures.js';
import { MISSING, formatNumber, formatTime, titleOf } from '../parts/format.js';
import { operationsLink } from '../parts/links.js';
import { Empty, Loaded } from '../parts/loaded.js';
import { useZones } from '../parts/pipelines.js';
import { type Column, Table } from '../parts/table.js';
import { useData } from '../parts/use-data.js';
import { STATE_TITLES, Severity } from './marks.js';

const MOST_EVENTS = 200;

function useEvents(filter: Query): ReturnType<typeof useData<AlarmEvent[]>> {
  return useData(withQuery('/api/alarms/history', { ...filter, limit: MOST_EVENTS }), { every: 3000 });
}

function changeOf({ change, shelvedUntil }: AlarmEvent): string {
  return change === 'shelved' ? `Shelved until ${formatTime(shelvedUntil, 'UTC', 'minute')}` : titleOf(change);
}

function Events({ events, about = [] }: { events: AlarmEvent[]; about?: Column<AlarmEvent>[] }): VNode {
  return (
    <>
      <Table
        label="Alarm history"
        stacked
        rows={events}
        rowKey={({ id }) => id}
        empty="Nothing has happened yet."
        columns={[
          { name: 'changedAt', title: 'Time (UTC)', cell: ({ changedAt }) => formatTime(changedAt) },
          { name: 'change', title: 'Change', cell: changeOf },
          ...about,
          { name: 'value', title: 'Value', numeric: true },
          { name: 'by', title: 'By' },
          { name: 'note', title: 'Note', wrap: true },
        ]}
      />
      {events.length === MOST_EVENTS && (
        <footer>These are the latest {MOST_EVENTS}. All are in meta.alarm_events.</footer>
      )}
    </>
  );
}

/** The changes of all alarms that a filter matches. */
export function Journal({ filter }: { filter: Query }): VNode {
  const about: Column<AlarmEvent>[] = [
    { name: 'severity', title: 'Severity', cell: Severity },
    { name: 'subject', title: 'Subject' },
    { name: 'title', title: 'Alarm' },
    { name: 'pipeline', title: 'Pipeline' },
  ];
  return <Loaded from={useEvents(filter)}>{(events) => <Events events={events} about={about} />}</Loaded>;
}

function Details({ latest }: { latest: AlarmEvent }): VNode {
  const { subject, title, message, state, value, limit, labels, pipeline, readingTime } = latest;
  const zone = useZones()(pipeline);
  return (
    <>
      <div class="alarm-text">
        <h3>
          <Severity severity={latest.severity} /> {subject} · {title}
        </h3>
        <p>
          {STATE_TITLES[state]} · {message}
        </p>
        <p class="soft">
          {Object.entries(labels).map(([name, text]) => `${name}: ${text ?? MISSING} · `)}
          read at {formatTime(readingTime, zone)} {zone} · <a href={operationsLink(pipeline)}>{pipeline}</a>
        </p>
      </div>
      <div class="card">
        <Figures
          figures={[
            { label: 'Value', value: formatNumber(value) },
            { label: 'Limit', value: formatNumber(limit) },
            { label: 'Last raised', value: <Age time={latest.raisedAt} /> },
          ]}
        />
      </div>
    </>
  );
}

export function HistoryDialog({ alarm, onClose }: { alarm: string; onClose: () => void }): VNode {
  return (
    <Dialog title="Alarm history" wide onClose={onClose}>
      <Loaded from={useEvents({ alarm })}>
        {(events) =>
          events[0] ? (
            <>
              <Details latest={events[0]} />
              <div class="card">
                <Events events={events} />
              </div>
            </>
          ) : (
            <Empty>There is no such alarm.</Empty>
          )
        }
      </Loaded>
    </Dialog>
  );
}
