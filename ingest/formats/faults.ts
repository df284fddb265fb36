/** Why a record is unreadable. Rejects are grouped by these texts, so none holds a value or a line number. */
export const FAULTS = {
  invalidJson: 'not valid JSON',
  notAnObject: 'not a JSON object',
  unclosedJson: 'the JSON ends before its closing bracket',
  repeatedName: 'has a field name twice',
  quote: 'has a stray or unclosed quote',
  beforeHeader: 'comes before the header',
  encoding: "is neither UTF-8 nor in the source's `encoding`",
  binary: 'binary data, not text',
  formula: 'has a formula with no saved result',
  emptyMessage: 'empty message',
} as const;

export function fieldCountFault(fields: number, inHeader: number, inMostRows: number): string {
  const others = fields === inHeader ? `its neighbours have ${inMostRows}` : `the header has ${inHeader}`;
  return `has ${fields} ${fields === 1 ? 'field' : 'fields'}, but ${others}`;
}
