// Reads values in Postgres's text form, which COPY and pgoutput both send.
import { parse as parseArray } from 'postgres-array';
import { type Cell, END_OF_TIME_MICROS } from '../../src/mapping/cells.ts';
import type { ColumnKind, ColumnType } from '../../src/mapping/columns.ts';
import { show } from '../../src/model/errors.ts';
import { DAY_MS } from '../../src/model/time.ts';
import { narrow } from '../../src/structures/scalar.ts';
import { cannotFollow } from '../../src/sync/source.ts';
import type { ColumnOrigin } from './origin.ts';

export type TextReader = (text: string) => Cell;

/** Postgres's ISO style, and ISO 8601 itself. */
const MOMENT =
  /^([+-]?\d+)-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?(?:Z|([+-])(\d\d)(?::(\d\d))?(?::(\d\d))?)?|Z)?( BC)?$/;
const RANGE = /^([[(])"?([^",]*)"?,"?([^",]*)"?([\])])$/;
const DAY_MICROS = BigInt(DAY_MS) * 1000n;

const asItIs: TextReader = (text) => text;

const READERS: Record<ColumnKind, TextReader> = {
  integer: Number,
  bigint: (text) => (text.length <= 15 ? Number(text) : narrow(BigInt(text))),
  // Adding zero turns -0 into 0, which is all that the disk keeps of it.
  float: (text) => Number(text) + 0,
  decimal: asItIs,
  boolean: (text) => text === 't',
  text: asItIs,
  uuid: asItIs,
  json: asItIs,
  date: (text) => Number(BigInt(readMicros(text)) / DAY_MICROS),
  timestamp: readMicros,
};

export function textReaderOf({ kind, element }: ColumnType, origin: ColumnOrigin): TextReader {
  if (!element && origin.baseName === 'money') return (text) => readMoney(text, origin.modifier);
  if (!element) return READERS[kind as ColumnKind];
  const read = textReaderOf(element, origin);
  return kind === 'array' ? (text) => readArray(text, read) : (text) => readRange(text, read);
}

export function clampMicros(micros: bigint): number | bigint {
  return narrow(
    micros > END_OF_TIME_MICROS ? END_OF_TIME_MICROS : micros < -END_OF_TIME_MICROS ? -END_OF_TIME_MICROS : micros,
  );
}

/** An integer with its last digits after the point, as Postgres would write that decimal. */
export function decimalText(unscaled: bigint, scale: number): string {
  if (scale <= 0) return String(unscaled * 10n ** BigInt(-scale));
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** The locale decides on symbols, separators and where the sign goes. The digits are all there in each. */
function readMoney(text: string, scale: number): string {
  const amount = BigInt(text.replace(/\D/g, ''));
  return decimalText(/[-(]/.test(text) ? -amount : amount, scale);
}

/** Several dimensions become one. */
function readArray(text: string, read: TextReader): Cell {
  const elements = (parseArray(text) as unknown[]).flat(Infinity) as (string | null)[];
  return elements.map((element) => (element === null ? null : read(element)));
}

function readRange(text: string, read: TextReader): Cell {
  if (text === 'empty') return [];
  const [, open, lower, upper, close] = RANGE.exec(text) ?? unreadable(text, 'range');
  return [lower === '' ? null : read(lower), upper === '' ? null : read(upper), open === '[', close === ']'];
}

function readMicros(text: string): number | bigint {
  if (text.endsWith('infinity')) return text === 'infinity' ? END_OF_TIME_MICROS : -END_OF_TIME_MICROS;
  const [, year, month, day, hour = 0, minute = 0, second = 0, fraction = '', sign, ...rest] =
    MOMENT.exec(text) ?? unreadable(text, 'date or a timestamp');
  const [offsetHours = 0, offsetMinutes = 0, offsetSeconds = 0, era] = rest;
  const midnight = new Date(0).setUTCFullYear(era ? 1 - Number(year) : Number(year), Number(month) - 1, Number(day));
  if (Number.isNaN(midnight)) return Number(year) < 0 ? -END_OF_TIME_MICROS : END_OF_TIME_MICROS;
  const offset = (sign === '-' ? -1 : 1) * secondsOf(offsetHours, offsetMinutes, offsetSeconds);
  const micros = (secondsOf(hour, minute, second) - offset) * 1e6 + Number(fraction.padEnd(6, '0').slice(0, 6));
  return clampMicros(BigInt(midnight) * 1000n + BigInt(micros));
}

function secondsOf(hours: string | number, minutes: string | number, seconds: string | number): number {
  return Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
}

function unreadable(text: string, what: string): never {
  throw cannotFollow(`The source sent ${show(text)} as a ${what}, which cannot be read.`);
}
