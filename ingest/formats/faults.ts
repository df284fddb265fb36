/** Why a record is unreadable. Rejects are grouped by these texts, so none holds a value or a line number. */
export const FAULTS = {
  invalidJson: 'not valid JSON',
  notAnObject: 'not a JSON object',
  unclosedJson: 'the JSON ends before its closing bracket',
  repeatedName: 'has a field name twice',
  quote: 'has a stray or unclosed quote',
  beforeHeader: 'comes before the header',
  encoding: 'has bytes that are not text in its encoding',
  binary: 'binary data, not text',
  emptyMessage: 'empty message',
} as const;

export function fieldCountFault(fields: number, headerFields: number): string {
  return `has ${fields} ${fields === 1 ? 'field' : 'fields'}, but the header has ${headerFields}`;
}
