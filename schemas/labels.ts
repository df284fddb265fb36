import type { SliceSize } from './model.js';

/** Such as 2024-01-31T12:00Z. */
export function timeLabel(seconds: number): string {
  return `${new Date(seconds * 1000).toISOString().slice(0, 16)}Z`;
}

/** A slice as people name it: a UTC time, a local day or a local month. */
export function sliceLabel(start: number, { slice, dayZone }: { slice: SliceSize; dayZone: string }): string {
  if (slice === 'whole') return 'whole table';
  if (typeof slice === 'number') return timeLabel(start);
  const day = new Intl.DateTimeFormat('sv', { timeZone: dayZone }).format(start * 1000);
  return slice === 'day' ? day : day.slice(0, 7);
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`;
}
