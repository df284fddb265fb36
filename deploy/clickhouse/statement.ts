import { refusal } from './exception.js';
import { type Token, tokensOf } from './tokens.js';

/** `INSERT INTO target [SETTINGS …] FORMAT name`, followed by data. */
export interface DataInsert {
  target: string;
  settings: string;
  format: string;
  /** In bytes from the start of the request. */
  dataStart: number;
}

export interface Statement {
  kind: 'select' | 'insert' | 'kill' | 'other';
  /** Without the FORMAT clause of a SELECT, what follows that clause, or a closing semicolon. */
  sql: string;
  format?: string;
  /** A SETTINGS clause that follows FORMAT. */
  settings: string;
}

const KINDS: Record<string, Statement['kind']> = {
  SELECT: 'select',
  WITH: 'select',
  FROM: 'select',
  '(': 'select',
  INSERT: 'insert',
  KILL: 'kill',
};

/** A word after one of these is a name, even if it reads like a keyword. */
const BEFORE_NAME = new Set('. , = INTO TABLE FUNCTION SELECT DISTINCT FROM JOIN AS BY WHERE AND OR'.split(' '));
const AFTER_NAME = new Set(['ASC', 'DESC', 'FINAL']);

function isKeyword(token: Token | undefined, previous: Token | undefined, word: string): boolean {
  return token?.word === word && token.depth === 0 && !BEFORE_NAME.has(previous?.word ?? '');
}

/** Finds where an INSERT's SQL ends and its data begins, given the first bytes of a request. */
export function dataInsertOf(head: Buffer): DataInsert | undefined {
  // One character per byte, so that positions in the text are positions in the request.
  const text = head.toString('latin1');
  let previous: Token | undefined;
  let settings: Token | undefined;
  let format: Token | undefined;
  for (const token of tokensOf(text)) {
    if (format) {
      const gap = /^[ \t\f]*\r?\n?/.exec(text.slice(token.end))?.[0] ?? '';
      return {
        target: head.toString('utf8', 0, (settings ?? format).start),
        settings: settings ? head.toString('utf8', settings.start, format.start) : '',
        format: token.text,
        dataStart: token.end + gap.length,
      };
    }
    if (!previous && token.word !== 'INSERT') return undefined;
    if (['SELECT', 'WITH', 'VALUES', 'FROM'].some((word) => isKeyword(token, previous, word))) return undefined;
    if (isKeyword(token, previous, 'SETTINGS')) settings = token;
    if (isKeyword(token, previous, 'FORMAT')) format = token;
    previous = token;
  }
  return undefined;
}

/** The embedded engine behaves like a command-line client, and would do these things that a server does not. */
function refuseClientFeatures(tokens: Token[], kind: Statement['kind']): void {
  tokens.forEach(({ word, depth }, index) => {
    const [next, afterNext] = [tokens[index + 1], tokens[index + 2]];
    if (word === ';') throw refusal('SYNTAX_ERROR', 'Syntax error (Multi-statements are not allowed)');
    if (word === 'INTO' && next?.word === 'OUTFILE' && (kind !== 'insert' || index > 1)) {
      throw refusal('INTO_OUTFILE_NOT_ALLOWED', 'INTO OUTFILE is not allowed');
    }
    if (kind !== 'insert') return;
    if (depth === 0 && word === 'FROM' && next?.word === 'INFILE' && afterNext?.text.startsWith("'")) {
      throw refusal('UNKNOWN_TYPE_OF_QUERY', 'FROM INFILE is not allowed. Send the data in the body of the request');
    }
    if (word === 'INPUT' && next?.text === '(') {
      throw refusal('NOT_IMPLEMENTED', 'The local server has no input(). Use INSERT INTO table FORMAT name');
    }
  });
}

export function statementOf(text: string): Statement {
  const tokens = [...tokensOf(text)];
  while (tokens.at(-1)?.text === ';') tokens.pop();
  const [first, last] = [tokens[0], tokens.at(-1)];
  if (!first || !last) throw refusal('SYNTAX_ERROR', 'Empty query');
  const kind = KINDS[first.word] ?? 'other';
  refuseClientFeatures(tokens, kind);

  const at = tokens.findLastIndex((token, index) => {
    const [name, next] = [tokens[index + 1], tokens[index + 2]];
    if (!name || !/^[a-z]\w*$/i.test(name.text) || AFTER_NAME.has(name.word)) return false;
    return isKeyword(token, tokens[index - 1], 'FORMAT') && (!next || next.word === 'SETTINGS');
  });
  const [clause, name] = at < 0 ? [] : tokens.slice(at, at + 2);
  if (!clause || !name || kind !== 'select') {
    return { kind, sql: text.slice(0, last.end), format: name?.text, settings: '' };
  }
  return { kind, sql: text.slice(0, clause.start), format: name.text, settings: text.slice(name.end, last.end) };
}
