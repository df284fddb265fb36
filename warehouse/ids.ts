import { randomBytes } from 'node:crypto';

/** A UUID with the time in its second half, which is what ClickHouse sorts by: ids made together are stored together. */
export function newId(): string {
  const random = randomBytes(10).toString('hex');
  const hex = random.slice(0, 16) + Date.now().toString(16).padStart(12, '0') + random.slice(16);
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** When `newId` made an id, in milliseconds since 1970. */
export function madeAt(id: string): number {
  return parseInt(id.replaceAll('-', '').slice(16, 28), 16);
}
