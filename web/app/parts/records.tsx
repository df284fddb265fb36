import type { ComponentChildren, VNode } from 'preact';
import type { RawRecord } from '../../../answers/raw-records.js';
import { Badge } from './badge.js';
import { formatTime } from './format.js';
import './records.css';
import { Table } from './table.js';

function Fields({ names, texts, rejectedFor }: RawRecord): VNode {
  return (
    <>
      {rejectedFor !== null && (
        <p>
          <Badge tone="warning">Rejected</Badge> {rejectedFor}
        </p>
      )}
      <code class="record">
        {texts.map((text, index) => (
          <span key={index}>
            {index < names.length && <span class="record-name">{names[index]}=</span>}
            {text}{' '}
          </span>
        ))}
      </code>
    </>
  );
}

function Origin({ origin, line, message, position }: RawRecord): VNode {
  return (
    <>
      <p title={origin}>{origin.split('/').at(-1)}</p>
      <p class="soft small">{message > 0 ? `message ${message}, record ${position + 1}` : `line ${line}`}</p>
    </>
  );
}

/** Records as they arrived. */
export function Records({
  records,
  zone,
  empty,
}: {
  records: RawRecord[];
  zone: string;
  empty?: ComponentChildren;
}): VNode {
  return (
    <Table
      label="Raw records"
      stacked
      rows={records}
      empty={empty}
      columns={[
        { name: 'arrivedAt', title: `Arrived (${zone})`, cell: ({ arrivedAt }) => formatTime(arrivedAt, zone) },
        { name: 'origin', title: 'Origin', value: (row) => [row.origin, row.message, row.line], cell: Origin },
        { name: 'texts', title: 'Record', wrap: true, unsorted: true, cell: Fields },
      ]}
    />
  );
}
