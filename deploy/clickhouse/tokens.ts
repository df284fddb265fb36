export interface Token {
  text: string;
  /** The text in upper case, to compare with keywords. */
  word: string;
  start: number;
  end: number;
  /** How many brackets are open around it. */
  depth: number;
}

const SKIPPED = /\s+|(?:--|\/\/|#[ !])[^\n]*/y;
const HEREDOC = /\$\w*\$/y;
const WORD = /[\w$]+/y;

function matchAt(pattern: RegExp, sql: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(sql)?.[0];
}

/** Block comments nest in ClickHouse. */
function endOfComment(sql: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  for (let open = 0, mark = marks.exec(sql); mark; mark = marks.exec(sql)) {
    open += mark[0] === '/*' ? 1 : -1;
    if (open === 0) return marks.lastIndex;
  }
  return sql.length;
}

function endOfToken(sql: string, start: number): number {
  const first = sql.charAt(start);
  if ('\'"`'.includes(first)) {
    let at = start + 1;
    while (at < sql.length && sql[at] !== first) at += sql[at] === '\\' ? 2 : 1;
    return Math.min(at + 1, sql.length);
  }
  const tag = matchAt(HEREDOC, sql, start);
  const closing = tag ? sql.indexOf(tag, start + tag.length) : -1;
  if (tag && closing >= 0) return closing + tag.length;
  return start + (matchAt(WORD, sql, start)?.length ?? 1);
}

/** Just enough of ClickHouse's lexer to find clauses. It is lazy, because an INSERT's data is not SQL. */
export function* tokensOf(sql: string): Generator<Token> {
  let depth = 0;
  let start = 0;
  while (start < sql.length) {
    const skipped = matchAt(SKIPPED, sql, start);
    if (skipped) {
      start += skipped.length;
    } else if (sql.startsWith('/*', start)) {
      start = endOfComment(sql, start);
    } else {
      const end = endOfToken(sql, start);
      const text = sql.slice(start, end);
      if (text === ')' || text === ']') depth--;
      yield { text, word: text.toUpperCase(), start, end, depth };
      if (text === '(' || text === '[') depth++;
      start = end;
    }
  }
}

export function quoted(text: string, quote: "'" | '`' = "'"): string {
  return quote + text.replace(/['`\\]/g, '\\$&').replaceAll('\0', '\\0') + quote;
}
