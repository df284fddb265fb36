/** ClickHouse's own parse of a query, as a tree. */
import type { Warehouse } from '../warehouse/warehouse.js';

export interface SyntaxNode {
  /** Such as `Function` or `TableIdentifier`. */
  kind: string;
  name: string;
  children: SyntaxNode[];
}

/** Stands for a name that needs quoting. No table or function is called so. */
const ODD_NAME = '_quoted_';

/**
 * A formatted query with its strings emptied and its odd names replaced. The dump of a tree does not escape names, so
 * one with a space, a dot or a line break could pass for something else.
 */
export function skeletonOf(formatted: string): string {
  const odd: string[] = [];
  return formatted.replace(/'(?:[^'\\]|\\.)*'|`(?:[^`\\]|\\.)*`/gs, (token) => {
    if (token.startsWith("'")) return "''";
    if (/^`\w+`$/.test(token)) return token;
    if (!odd.includes(token)) odd.push(token);
    return `${ODD_NAME}${odd.indexOf(token)}`;
  });
}

export async function syntaxTree(warehouse: Warehouse, skeleton: string): Promise<SyntaxNode> {
  const dump = await warehouse.stream(`EXPLAIN AST ${skeleton}`, { default_format: 'TabSeparated', readonly: 1 });
  const root: SyntaxNode = { kind: '', name: '', children: [] };
  const ancestors = [root];
  const lines = Buffer.concat(await dump.toArray()).toString();
  for (const line of lines.trimEnd().split('\n')) {
    const depth = line.length - line.trimStart().length;
    const [kind = '', name = ''] = line.trim().split(' ');
    const node = { kind, name: name.startsWith('(') ? '' : name, children: [] };
    const parent = ancestors[depth];
    if (!parent) throw new Error(`Unexpected line in a syntax tree: ${line}`);
    parent.children.push(node);
    ancestors.splice(depth + 1, Infinity, node);
  }
  return root;
}

export function descendantsOf(node: SyntaxNode): SyntaxNode[] {
  return node.children.flatMap((child) => [child, ...descendantsOf(child)]);
}

export function argumentsOf(call: SyntaxNode): SyntaxNode[] {
  return call.children[0]?.children ?? [];
}
