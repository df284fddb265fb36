import { type EdgeLabel, Graph, type GraphLabel, type NodeLabel, type Point, layout } from '@dagrejs/dagre';

export const NODE = { width: 184, height: 52 };

export interface Layout {
  width: number;
  height: number;
  /** Each table's top left corner. */
  corners: Map<string, Point>;
  edges: { from: string; to: string; path: string }[];
}

/** Level at each point, so that the line leaves and meets a box squarely. */
function curveThrough(points: Point[]): string {
  return points
    .map(({ x, y }, index) => {
      const last = points[index - 1];
      return last ? `C${(last.x + x) / 2},${last.y} ${(last.x + x) / 2},${y} ${x},${y}` : `M${x},${y}`;
    })
    .join('');
}

/** From left to right, as rows flow. An input that is not among the tables gets no edge. */
export function layoutOf(tables: { name: string; inputs: string[] }[]): Layout {
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>();
  graph.setGraph({ rankdir: 'LR', nodesep: 14, edgesep: 10, ranksep: 56, marginx: 16, marginy: 16 });
  for (const { name } of tables) graph.setNode(name, { ...NODE });
  for (const { name, inputs } of tables)
    for (const input of inputs) if (graph.hasNode(input)) graph.setEdge(input, name, {});
  layout(graph);

  const [halfWidth, halfHeight] = [NODE.width / 2, NODE.height / 2];
  const centreOf = (name: string): Point => ({ x: graph.node(name).x ?? 0, y: graph.node(name).y ?? 0 });
  const columns = new Set(tables.map(({ name }) => centreOf(name).x));
  const edges = graph.edges().map(({ v: from, w: to }) => {
    const [start, end] = [centreOf(from), centreOf(to)];
    // An edge runs level through each column that it crosses, in the gap that was left for it.
    const crossings = (graph.edge(from, to).points ?? [])
      .filter(({ x }) => columns.has(x) && x > start.x && x < end.x)
      .flatMap(({ x, y }) => [
        { x: x - halfWidth, y },
        { x: x + halfWidth, y },
      ]);
    const points = [{ ...start, x: start.x + halfWidth }, ...crossings, { ...end, x: end.x - halfWidth - 6 }];
    return { from, to, path: curveThrough(points) };
  });
  const corners = new Map(
    tables.map(({ name }) => [name, { x: centreOf(name).x - halfWidth, y: centreOf(name).y - halfHeight }]),
  );
  const { width = 0, height = 0 } = graph.graph();
  return { width, height, corners, edges };
}
