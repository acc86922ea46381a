// Reads values as Debezium writes them in JSON, with decimals as strings and its default modes otherwise.
import { type Cell, END_OF_TIME_DAYS } from '../../src/mapping/cells.ts';
import type { ColumnKind, ColumnType } from '../../src/mapping/columns.ts';
import { isSame } from '../../src/model/value.ts';
import { narrow } from '../../src/structures/scalar.ts';
import type { ColumnOrigin } from '../postgres/origin.ts';
import { clampMicros, textReaderOf } from '../postgres/text-cells.ts';

const UNCHANGED = '__debezium_unavailable_value';

/** What stands for a large value that an update left alone, by the type of the column. */
const PLACEHOLDERS: readonly unknown[] = [
  UNCHANGED,
  [UNCHANGED],
  [...Buffer.from(UNCHANGED)],
  ['b68a35a7-17ad-35b3-af2a-ae46edb4545a'],
];

const SPECIAL_DECIMALS = new Map([
  ['NAN', 'NaN'],
  ['POSITIVE_INFINITY', 'Infinity'],
  ['NEGATIVE_INFINITY', '-Infinity'],
]);

/** Gives undefined for a value that is not in the form that it should have. */
export type JsonReader = (value: unknown) => Cell | undefined;

export function isPlaceholder(value: unknown): boolean {
  return value === UNCHANGED || (Array.isArray(value) && PLACEHOLDERS.some((each) => isSame(each, value)));
}

export function jsonReaderOf(type: ColumnType, origin: ColumnOrigin): JsonReader {
  const read = nonNullReaderOf(type, origin);
  return (value) => (value === null ? null : read(value));
}

function nonNullReaderOf(type: ColumnType, origin: ColumnOrigin): JsonReader {
  const fromText = textReaderOf(type);
  const asText: JsonReader = (value) => (typeof value === 'string' ? fromText(value) : undefined);
  if (type.kind === 'range') return asText;
  if (type.element) {
    const read = jsonReaderOf(type.element, origin);
    return (value) => {
      const cells = Array.isArray(value) ? value.map(read) : [undefined];
      return cells.includes(undefined) ? undefined : (cells as Cell[]);
    };
  }
  // A timestamp with no zone is a count of milliseconds or of microseconds, by the column's precision.
  const microsPerUnit = origin.modifier >= 0 && origin.modifier <= 3 ? 1000n : 1n;
  const readers: Record<ColumnKind, JsonReader> = {
    integer: (value) => (typeof value === 'number' ? value : undefined),
    bigint: (value) => (isInteger(value) ? narrow(BigInt(value)) : undefined),
    float: (value) => (typeof value === 'object' ? undefined : Number(value) + 0),
    decimal: (value) =>
      typeof value === 'string' && /^-?\d/.test(value) ? value : SPECIAL_DECIMALS.get(value as string),
    boolean: (value) => (typeof value === 'boolean' ? value : undefined),
    text: asText,
    uuid: asText,
    json: asText,
    date: (value) =>
      typeof value === 'number' ? Math.max(-END_OF_TIME_DAYS, Math.min(value, END_OF_TIME_DAYS)) : undefined,
    timestamp: (value) => (isInteger(value) ? clampMicros(BigInt(value) * microsPerUnit) : asText(value)),
  };
  return readers[type.kind as ColumnKind];
}

function isInteger(value: unknown): value is number | bigint {
  return typeof value === 'bigint' || Number.isSafeInteger(value);
}
