/** A Socrata data set on loopback, which evaluates $select, $where, $order and $limit. */
import { once } from 'node:events';
import { type IncomingHttpHeaders, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

type Row = Record<string, string>;
type Answer = { status: number; headers?: Record<string, string>; body?: string } | 'hang up';

/** As at Socrata, an id's text does not sort as the id does. */
const idOf = (number: number) => `row-${[...String(number).padStart(4, '0')].reverse().join('')}`;
const rank = (field: string, value: string) =>
  field === ':id' ? Number([...value.slice(4)].reverse().join('')) : Date.parse(value);

function holds(where: string, row: Row): boolean {
  const tokens = [...where.match(/'(?:[^']|'')*'|[<>]=?|[=()]|[:\w]+/g)!];
  const either = (): boolean => {
    let value = both();
    while (tokens[0] === 'OR' && tokens.shift()) value = both() || value;
    return value;
  };
  const both = (): boolean => {
    let value = term();
    while (tokens[0] === 'AND' && tokens.shift()) value = term() && value;
    return value;
  };
  const term = (): boolean => {
    if (tokens[0] === '(' && tokens.shift()) return [either(), tokens.shift()][0] as boolean;
    const [field, operator, text] = tokens.splice(0, 3) as [string, string, string];
    const difference = rank(field, row[field]!) - rank(field, text.slice(1, -1));
    if (Number.isNaN(difference)) throw new Error(`Type mismatch for ${field}`);
    return operator.includes(difference < 0 ? '<' : difference > 0 ? '>' : '=');
  };
  const value = either();
  if (tokens.length > 0) throw new Error(`Could not parse ${where}`);
  return value;
}

export class SodaServer {
  rows: Row[] = [];
  readonly requests: { at: number; path: string; headers: IncomingHttpHeaders }[] = [];
  /** Each takes the place of one answer. A function is called before an ordinary one. */
  script: (Answer | (() => void))[] = [];
  url = '';
  private readonly server = createServer((request, response) => {
    const url = new URL(request.url!, this.url);
    this.requests.push({ at: Date.now(), path: url.pathname, headers: request.headers });
    const step = this.script.shift();
    const answer = (typeof step === 'function' ? void step() : step) ?? this.answer(url.searchParams);
    if (answer === 'hang up') request.socket.destroy();
    else response.writeHead(answer.status, answer.headers).end(answer.body);
  });

  async start() {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.url = `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  stop() {
    this.server.close().closeAllConnections();
  }

  add(updatedAt: string, rows: Row[]) {
    for (const row of rows) this.rows.push({ ':id': idOf(this.rows.length + 1), ':updated_at': updatedAt, ...row });
  }

  private answer(query: URLSearchParams): Answer {
    try {
      const [where, order] = [query.get('$where'), query.get('$order')?.split(/, */) ?? []];
      const selected = query.get('$select')?.split(/, */) ?? ['*'];
      const isSelected = (field: string) =>
        selected.includes(field) || selected.includes(field[0] === ':' ? ':*' : '*');
      // Rows that the order leaves tied come in another order each time.
      const found = (this.requests.length % 2 ? this.rows : this.rows.toReversed())
        .filter((row) => !where || holds(where, row))
        .sort((a, b) => order.map((field) => rank(field, a[field]!) - rank(field, b[field]!)).find(Boolean) ?? 0)
        .slice(0, Number(query.get('$limit') ?? 1000))
        .map((row) => JSON.stringify(Object.fromEntries(Object.entries(row).filter(([field]) => isSelected(field)))));
      return { status: 200, body: `[${found.join('\n,')}]\n` };
    } catch (error) {
      return { status: 400, body: JSON.stringify({ error: true, message: String(error) }) };
    }
  }
}
