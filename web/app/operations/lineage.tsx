import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { PipelineStatus } from '../../../answers/status.js';
import type { TableState as Stored } from '../../../answers/table-states.js';
import { counted } from '../../../schemas/labels.js';
import type { PipelineOutline } from '../../pipeline-routes.js';
import { Age } from '../parts/age.js';
import { formatNumber } from '../parts/format.js';
import { operationsLink, tableLink } from '../parts/links.js';
import { Loaded } from '../parts/loaded.js';
import { Card } from '../parts/page.js';
import { Table } from '../parts/table.js';
import { useData } from '../parts/use-data.js';
import { NODE, layoutOf } from './lineage-layout.js';
import './lineage.css';
import { StateBadge, staleWord } from './states.js';

type TableState = Omit<Stored, 'state'> & { state: string };

const LAYERS = { source: 'Silver', dimension: 'Dimension', model: 'Gold' };

function linkTo(pipeline: string, { kind, name }: TableState): string {
  return kind === 'model' ? tableLink(pipeline, name) : operationsLink(pipeline, 'records', { source: name });
}

function sizeOf({ kind, size }: TableState): string {
  return counted(size, kind === 'model' ? 'slice' : 'record');
}

/** More lines from dimensions than this would hide the flow of the records. */
const MOST_DIMENSION_EDGES = 8;

/** The dimensions that stand beside the graph, and have no lines in it. */
function setAside(tables: TableState[]): TableState[] {
  const dimensions = tables.filter(({ kind }) => kind === 'dimension');
  const edges = tables.flatMap(({ inputs }) => inputs).filter((input) => dimensions.some(({ name }) => name === input));
  return edges.length > MOST_DIMENSION_EDGES ? dimensions : [];
}

function Graph({ pipeline, tables }: { pipeline: string; tables: TableState[] }): VNode {
  const aside = setAside(tables);
  const drawn = tables.filter((table) => !aside.includes(table));
  const shape = JSON.stringify(drawn.map(({ name, inputs }) => [name, inputs]));
  const { width, height, corners, edges } = useMemo(() => layoutOf(drawn), [shape]);
  const [picked = '', pick] = useState<string>();
  const read = tables.find(({ name }) => name === picked)?.inputs ?? [];
  const node = (table: TableState): VNode => {
    const { name, kind, state, inputs } = table;
    const corner = corners.get(name);
    const isApart = picked !== '' && name !== picked && !inputs.includes(picked) && !read.includes(name);
    const [enter, leave] = [() => pick(name), () => pick(undefined)];
    return (
      <a
        key={name}
        href={linkTo(pipeline, table)}
        class={`lineage-node lineage-${kind} lineage-${state}${isApart ? ' lineage-apart' : ''}`}
        style={
          corner && {
            left: `${corner.x}px`,
            top: `${corner.y}px`,
            width: `${NODE.width}px`,
            height: `${NODE.height}px`,
          }
        }
        title={`${name}: ${table.error ?? sizeOf(table)}`}
        {...{ onMouseEnter: enter, onFocus: enter, onMouseLeave: leave, onBlur: leave }}
      >
        <strong>{name}</strong>
        <span class="soft small">{LAYERS[kind]}</span>
        <StateBadge state={state} />
      </a>
    );
  };
  return (
    <div class="lineage-frame">
      {aside.length > 0 && <div class="lineage-aside">{aside.map(node)}</div>}
      <div
        class="lineage"
        role="group"
        aria-label="Lineage graph"
        style={{ width: `${width}px`, height: `${height}px` }}
      >
        <svg width={width} height={height} aria-hidden="true">
          <marker
            id="lineage-arrow"
            viewBox="0 0 6 8"
            refY="4"
            markerWidth="6"
            markerHeight="8"
            markerUnits="userSpaceOnUse"
          >
            <path d="M0 0 6 4 0 8z" />
          </marker>
          {edges.map(({ from, to, path }) => (
            <path
              key={`${from} ${to}`}
              d={path}
              class={picked === from || picked === to ? 'lineage-edge picked' : 'lineage-edge'}
              marker-end="url(#lineage-arrow)"
            />
          ))}
        </svg>
        {drawn.map(node)}
      </div>
    </div>
  );
}

function noteOn({ error, edited, failed, waiting, kind }: TableState): string {
  return [
    waiting > 0 && `${formatNumber(waiting)} ${kind === 'model' ? 'stale' : 'pending'}`,
    failed > 0 && `${formatNumber(failed)} failed`,
    error,
    edited && 'its definition on disk takes effect at the next load or backfill',
  ]
    .filter(Boolean)
    .join(' · ');
}

export function Lineage({ pipeline: { name }, status }: { pipeline: PipelineOutline; status?: PipelineStatus }): VNode {
  const states = useData<TableState[]>(`/api/operations/${name}/tables`, { every: 5000 });
  const data = states.data?.map((table) => (table.state === 'stale' ? { ...table, state: staleWord(status) } : table));
  return (
    <Loaded from={{ ...states, data }}>
      {(tables) => (
        <>
          <Card
            title="Lineage"
            about="Records flow from left to right. Point at a table to see what it reads, and what reads it"
          >
            <Graph pipeline={name} tables={tables} />
          </Card>
          <Card title="Tables">
            <Table
              label="Tables"
              stacked
              rows={tables}
              rowKey={(table) => table.name}
              link={(table) => linkTo(name, table)}
              columns={[
                { name: 'name', title: 'Table' },
                { name: 'state', title: 'State', cell: StateBadge },
                { name: 'kind', title: 'Layer', value: ({ kind }) => LAYERS[kind] },
                { name: 'size', title: 'Size', numeric: true, cell: sizeOf },
                { name: 'changedAt', title: 'Last change', cell: ({ changedAt }) => <Age time={changedAt} /> },
                { name: 'inputs', title: 'Reads', wrap: true, value: ({ inputs }) => inputs.join(', ') },
                { name: 'error', title: 'Note', wrap: true, value: noteOn },
              ]}
            />
          </Card>
        </>
      )}
    </Loaded>
  );
}
