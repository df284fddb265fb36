import type { SchemaElement, SchemaTree } from 'hyparquet';
import { isListLike, isMapLike } from 'hyparquet/src/schema.js';
import { clockText, dateText, dateTimeText } from './time-text.js';

type Render = (value: unknown) => string;

const NANOS_PER = { MILLIS: 1_000_000n, MICROS: 1000n, NANOS: 1n } as const;
/** What the library would round to a double or a Date, or parse. */
const RENDERED_HERE = /^(DECIMAL|DATE|TIME|JSON)/;

/** The column as plain numbers or bytes, if its annotation is one that `rendererOf` applies exactly. */
export function withoutAnnotation(element: SchemaElement): SchemaElement {
  const { converted_type, logical_type, ...plain } = element;
  return RENDERED_HERE.test(logical_type?.type ?? converted_type ?? '') ? plain : element;
}

function decimalText(value: unknown, scale: number): string {
  const whole =
    value instanceof Uint8Array
      ? BigInt.asIntN(8 * value.length, BigInt(`0x0${Buffer.from(value).toString('hex')}`))
      : BigInt(value as number | bigint);
  const digits = String(whole < 0n ? -whole : whole).padStart(scale + 1, '0');
  const point = digits.length - scale;
  const fraction = digits.slice(point).replace(/0+$/, '');
  return `${whole < 0n ? '-' : ''}${digits.slice(0, point)}${fraction && '.'}${fraction}`;
}

/** As a double, the 32-bit 20.3 would be 20.299999237060547. */
function floatText(value: number): string {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(Number(value.toPrecision(9)));
}

/** Bytes that are not UTF-8 are given in hexadecimal. */
export function bytesText(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const text = buffer.toString();
  return !text.includes('\uFFFD') || Buffer.from(text).equals(buffer) ? text : `0x${buffer.toString('hex')}`;
}

function plainText(value: unknown): string {
  if (value instanceof Uint8Array) return bytesText(value);
  if (typeof value !== 'object') return `${value as string | number | bigint | boolean}`;
  return JSON.stringify(value, (_, inner: unknown) => (typeof inner === 'bigint' ? String(inner) : inner));
}

function leafRenderer({ type, converted_type: older, logical_type: logical, scale }: SchemaElement): Render {
  const kind = logical?.type ?? older ?? '';
  const unit = logical && 'unit' in logical ? logical.unit : kind.endsWith('MICROS') ? 'MICROS' : 'MILLIS';
  const nanos = (value: unknown): bigint => BigInt(value as number | bigint) * NANOS_PER[unit];
  if (kind === 'DECIMAL')
    return (value) => decimalText(value, logical?.type === 'DECIMAL' ? logical.scale : (scale ?? 0));
  if (kind === 'DATE') return (value) => dateText(value as number);
  if (kind.startsWith('TIMESTAMP')) {
    const zone = logical?.type === 'TIMESTAMP' && !logical.isAdjustedToUTC ? '' : 'Z';
    return (value) => dateTimeText(nanos(value)) + zone;
  }
  if (kind.startsWith('TIME')) return (value) => clockText(nanos(value));
  // Spark's timestamps, which are instants.
  if (type === 'INT96') return (value) => `${dateTimeText(value as bigint)}Z`;
  return type === 'FLOAT' ? (value) => floatText(value as number) : plainText;
}

/** Renders as JSON a value inside a list, map or group. */
function jsonRenderer(node: SchemaTree): Render {
  const [first] = node.children;
  const items = (render: Render, value: unknown): string => `[${(value as unknown[]).map(render).join(',')}]`;
  const members = (pick: (key: string) => Render, value: unknown): string => {
    const entries = Object.entries(value as Record<string, unknown>);
    return `{${entries.map(([key, inner]) => `${JSON.stringify(key)}:${pick(key)(inner)}`).join(',')}}`;
  };
  let render: Render;
  if (!first) {
    const [text, { element }] = [leafRenderer(node.element), node];
    const isDecimal = (element.logical_type?.type ?? element.converted_type) === 'DECIMAL';
    const isBare = (value: unknown): boolean =>
      isDecimal ||
      (typeof value !== 'string' &&
        /^(-?[\d.]+(e[-+]\d+)?|true|false)$/.test(text(value)) &&
        !(value instanceof Uint8Array));
    render = (value) => (isBare(value) ? text(value) : JSON.stringify(text(value)));
  } else if (node.element.logical_type?.type === 'VARIANT') {
    render = (value) => (typeof value === 'string' ? JSON.stringify(value) : plainText(value));
  } else if (isListLike(node)) {
    const item = jsonRenderer(first.children[0] ?? first);
    render = (value) => items(item, value);
  } else if (isMapLike(node)) {
    const inner = jsonRenderer(first.children[1] ?? first);
    render = (value) => members(() => inner, value);
  } else {
    const fields = new Map(node.children.map((child) => [child.element.name, jsonRenderer(child)]));
    render = (value) => members((key) => fields.get(key) ?? plainText, value);
  }
  const isRepeated = node.element.repetition_type === 'REPEATED';
  return (value) => {
    if (value === null || value === undefined) return 'null';
    return isRepeated && Array.isArray(value) ? items(render, value) : render(value);
  };
}

/** Renders a column's values, which were read with `withoutAnnotation`. */
export function rendererOf(column: SchemaTree): Render {
  const isFlat = column.children.length === 0 && column.element.repetition_type !== 'REPEATED';
  const render = isFlat ? leafRenderer(column.element) : jsonRenderer(column);
  return (value) => (value === null || value === undefined ? '' : render(value));
}
