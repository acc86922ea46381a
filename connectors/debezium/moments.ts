// Dates, times and timestamps come as ISO text, or as a count of some unit.
import { END_OF_TIME_DAYS, END_OF_TIME_MICROS } from '../../src/mapping/cells.ts';
import { clampMicros, readDays, readMicros } from '../postgres/text-cells.ts';
import type { Form } from './forms.ts';

/** An infinite timestamp is a count this far from zero or further, in every unit. */
const INFINITE_COUNT = 9_223_372_036_825_200_000n;
const ISO_TIME = /^(\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?Z?$/;

export function isInteger(value: unknown): value is number | bigint {
  return typeof value === 'bigint' || Number.isSafeInteger(value);
}

/** Days since 1970. Undefined for a value in another form. */
export function daysOf(value: unknown, form: Form | undefined): number | undefined {
  if (typeof value === 'string') return readDays(value);
  const countsDays = form === undefined || form.kind === 'days' || form.kind === 'plain';
  if (typeof value !== 'number' || !countsDays) return undefined;
  return Math.max(-END_OF_TIME_DAYS, Math.min(value, END_OF_TIME_DAYS));
}

/** Microseconds since 1970. Undefined for a count whose unit is not known. */
export function microsOf(value: unknown, form: Form | undefined): number | bigint | undefined {
  if (typeof value === 'string') return readMicros(value);
  if (!isInteger(value)) return undefined;
  const count = BigInt(value);
  if (count >= INFINITE_COUNT) return END_OF_TIME_MICROS;
  if (count <= -INFINITE_COUNT) return -END_OF_TIME_MICROS;
  if (form?.kind === 'nanos') return clampMicros(count / 1000n);
  if (form?.kind === 'micros') return clampMicros(count);
  return form?.kind === 'millis' ? clampMicros(count * 1000n) : undefined;
}

/** Microseconds since midnight. */
export function timeOfDayOf(value: unknown, form: Form | undefined): number | bigint | undefined {
  if (typeof value !== 'string') return microsOf(value, form);
  const [, hours, minutes, seconds = 0, fraction = ''] = ISO_TIME.exec(value) ?? [];
  if (hours === undefined) return undefined;
  const wholeSeconds = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return wholeSeconds * 1e6 + Number(fraction.padEnd(6, '0').slice(0, 6));
}
