// Reads a column's values in each of the ways that Debezium writes them.
import { createHash } from 'node:crypto';
import { type Cell, END_OF_TIME_DAYS, END_OF_TIME_MICROS } from '../../src/mapping/cells.ts';
import type { ColumnKind, ColumnType } from '../../src/mapping/columns.ts';
import { isSame } from '../../src/model/value.ts';
import { narrow } from '../../src/structures/scalar.ts';
import type { ColumnOrigin } from '../postgres/origin.ts';
import { clampMicros, textReaderOf } from '../postgres/text-cells.ts';
import { decimalReaderOf, PRECISE, scaleOf } from './decimals.ts';
import type { Encodings } from './settings.ts';
import { Digits, type Form } from './values.ts';

/** An infinite timestamp is a count this far from zero or further, in every unit. */
const INFINITE_COUNT = 9_223_372_036_825_200_000n;

/** Gives undefined for a value that is not in the form that it should have. */
export type CellReader = (value: unknown) => Cell | undefined;

/** Whether a value stands for a large one that an update left alone. What does depends on the type of the column. */
export function placeholderTestOf(text: string): (value: unknown) => boolean {
  const uuid = createHash('md5').update(text).digest();
  uuid[6] = (uuid[6] & 0x0f) | 0x30;
  uuid[8] = (uuid[8] & 0x3f) | 0x80;
  const lists = [
    [text],
    [...Buffer.from(text)],
    [uuid.toString('hex').replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')],
  ];
  return (value) => value === text || (Array.isArray(value) && lists.some((each) => isSame(each, value)));
}

/** Whether a value of the column could be read in two ways, when neither a schema nor a setting says which. */
export function isAmbiguous({ kind }: ColumnType, origin: ColumnOrigin): boolean {
  if (kind === 'range') return false;
  return (
    ['timestamp', 'money'].includes(origin.baseName) || (origin.baseName === 'numeric' && (scaleOf(origin) ?? 1) <= 0)
  );
}

/** What a schema would say under these settings. */
export function formUnder({ decimals, times, moneyScale }: Encodings, origin: ColumnOrigin): Form {
  const { baseName, modifier } = origin;
  if (baseName !== 'timestamp') {
    return { name: decimals === 'precise' ? PRECISE : undefined, scale: baseName === 'money' ? moneyScale : undefined };
  }
  const isMillis = times === 'connect' || (times.startsWith('adaptive') && modifier >= 0 && modifier <= 3);
  return { name: times === 'nanoseconds' ? 'NanoTimestamp' : isMillis ? 'Timestamp' : 'MicroTimestamp' };
}

export function cellReaderOf(type: ColumnType, origin: ColumnOrigin, form: Form | undefined): CellReader {
  const read = nonNullReaderOf(type, origin, form);
  return (value) => (value === null ? null : read(value));
}

function nonNullReaderOf(type: ColumnType, origin: ColumnOrigin, form: Form | undefined): CellReader {
  const fromText = textReaderOf(type, origin);
  const asText: CellReader = (value) => (typeof value === 'string' ? fromText(value) : undefined);
  if (type.kind === 'range') return asText;
  if (type.element) {
    const read = cellReaderOf(type.element, origin, form);
    return (value) => {
      const cells = Array.isArray(value) ? value.map(read) : [undefined];
      return cells.includes(undefined) ? undefined : (cells as Cell[]);
    };
  }
  const readers: Record<ColumnKind, CellReader> = {
    integer: (value) => (typeof value === 'number' ? value : undefined),
    bigint: (value) => (isInteger(value) ? narrow(BigInt(value)) : undefined),
    float: (value) => {
      if (typeof value === 'object' && !(value instanceof Digits)) return undefined;
      return (origin.baseName === 'float4' ? shortestSingle(Number(value)) : Number(value)) + 0;
    },
    decimal: decimalReaderOf(origin, form),
    boolean: (value) => (typeof value === 'boolean' ? value : undefined),
    text: asText,
    uuid: asText,
    json: asText,
    date: (value) =>
      typeof value === 'number' ? Math.max(-END_OF_TIME_DAYS, Math.min(value, END_OF_TIME_DAYS)) : asText(value),
    timestamp: (value) => (isInteger(value) ? microsOf(BigInt(value), form?.name ?? '') : asText(value)),
  };
  return readers[type.kind as ColumnKind];
}

function microsOf(count: bigint, unit: string): number | bigint {
  if (count >= INFINITE_COUNT) return END_OF_TIME_MICROS;
  if (count <= -INFINITE_COUNT) return -END_OF_TIME_MICROS;
  if (unit.endsWith('NanoTimestamp')) return clampMicros(count / 1000n);
  return clampMicros(unit.endsWith('MicroTimestamp') ? count : count * 1000n);
}

/** Postgres writes a `real` with the fewest digits that tell it from its neighbours. Avro sends its bits. */
function shortestSingle(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === Math.fround(value)) return short;
  }
  return Number(value.toPrecision(9));
}

function isInteger(value: unknown): value is number | bigint {
  return typeof value === 'bigint' || Number.isSafeInteger(value);
}
