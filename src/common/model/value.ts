// Values as the engine holds them, and their way in and out.
//
//   string, uuid   a string       decimal    an integer, scaled
//   boolean        0 or 1         date       days since 1970
//   integer        an integer     datetime   milliseconds since 1970
//   vector         a string, as vector.ts makes it
import type { Scalar } from '../structures/scalar.ts';
import { formatDecimal, parseDecimal, type Rounding } from './decimal.ts';
import { LiveshelfError, show } from './errors.ts';
import type { AttributeSchema, ScalarType, ValueType } from './schema.ts';
import { DAY_MS, formatDate, formatDateTime, parseDate, parseDateTime } from './time.ts';
import { decodeVector, encodeVector, shortestFloat32, toVector } from './vector.ts';

/** Both ends are included. An open end is infinite. */
export type Range = readonly [from: Scalar, to: Scalar];

/** An array is never empty: that is an absent value. */
export type Value = Scalar | Range | readonly Scalar[] | readonly Range[];

export type Json = null | boolean | number | string | readonly Json[] | { readonly [name: string]: Json | undefined };

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

const EXPECTED: Record<ScalarType, string> = {
  string: 'a string',
  boolean: 'true or false',
  integer: 'an integer',
  decimal: 'a decimal number',
  date: 'a date such as 2026-03-20',
  datetime: 'a date-time with an offset, such as 2026-03-20T12:00:00Z',
  uuid: 'a UUID',
  vector: 'a list of numbers',
};

export function isRecord(input: unknown): input is Record<string, unknown> {
  return typeof input === 'object' && input !== null && !Array.isArray(input) && !(input instanceof Date);
}

/** Keeps the parts of its message, so that a caller can add what the value was for. */
class UnexpectedValue extends LiveshelfError {
  readonly #expected: string;
  readonly #input: unknown;

  constructor(expected: string, input: unknown) {
    super('invalid_value', `Expected ${expected}, but got ${show(input)}.`);
    this.#expected = expected;
    this.#input = input;
  }

  withField(field: string): LiveshelfError {
    return new LiveshelfError(this.code, `Expected ${this.#expected} for ${field}, but got ${show(this.#input)}.`);
  }
}

export function invalidValue(expected: string, input: unknown): LiveshelfError {
  return new UnexpectedValue(expected, input);
}

/**
 * Runs a conversion. If it refuses the value, the error names the field, such as `the attribute "weight" of Product`.
 * The name is a function, so that valid values do not pay for building it.
 */
export function forField<T>(field: () => string, convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    if (error instanceof UnexpectedValue) throw error.withField(field());
    throw error instanceof LiveshelfError ? new LiveshelfError(error.code, `In ${field()}: ${error.message}`) : error;
  }
}

/** An attribute as an error message names it. The owner is a collection or a reference. */
export function attributeTitle(name: string, owner: string): string {
  return `the attribute ${show(name)} of ${owner}`;
}

/** Reads a caller's value. One that lies between two values of the type goes the way of the rounding. */
export function toScalar(type: ValueType, input: unknown, rounding: Rounding): Scalar {
  const scalar = convert(type, input, rounding);
  if (scalar === undefined) throw invalidValue(EXPECTED[type.type], input);
  return scalar;
}

function convert({ type, scale, dimensions = 0 }: ValueType, input: unknown, rounding: Rounding): Scalar | undefined {
  switch (type) {
    case 'string':
      // Half a surrogate pair would not survive the disk.
      return typeof input === 'string' ? input.toWellFormed() : undefined;
    case 'uuid':
      return typeof input === 'string' && UUID.test(input) ? input.toLowerCase() : undefined;
    case 'vector':
      return encodeVector(toVector(input, dimensions));
    case 'boolean':
      return typeof input === 'boolean' ? Number(input) : undefined;
    case 'integer':
    case 'decimal':
      // Adding zero turns -0 into 0.
      if (scale === 0 && Number.isSafeInteger(input)) return (input as number) + 0;
      if (typeof input !== 'string' && typeof input !== 'number' && typeof input !== 'bigint') return undefined;
      return parseDecimal(String(input), scale, rounding);
    case 'date':
      if (isDate(input)) return Math.floor(input.getTime() / DAY_MS);
      return typeof input === 'string' ? parseDate(input) : undefined;
    case 'datetime':
      if (isDate(input)) return input.getTime();
      return typeof input === 'string' ? parseDateTime(input) : undefined;
  }
}

function isDate(input: unknown): input is Date {
  return input instanceof Date && !Number.isNaN(input.getTime());
}

export function scalarToJson({ type, scale }: ValueType, scalar: Scalar): string | number | boolean {
  if (typeof scalar === 'string') return scalar;
  if (type === 'decimal') return formatDecimal(scalar, scale);
  if (typeof scalar === 'bigint') return String(scalar);
  if (type === 'date') return formatDate(scalar);
  if (type === 'datetime') return formatDateTime(scalar);
  return type === 'boolean' ? scalar === 1 : scalar;
}

export function rangeToJson(type: ValueType, range: Range): Json {
  return range.map((end) => (end === Infinity || end === -Infinity ? null : scalarToJson(type, end)));
}

export function valueToJson(attribute: AttributeSchema, value: Value): Json {
  if (attribute.type === 'vector') return Array.from(decodeVector(value as string), shortestFloat32);
  const one = (element: Value) =>
    attribute.range ? rangeToJson(attribute, element as Range) : scalarToJson(attribute, element as Scalar);
  return attribute.array ? (value as readonly Value[]).map(one) : one(value);
}

/** The scalars or ranges that a value consists of. */
export function elementsOf(attribute: AttributeSchema, value: Value | null): readonly Value[] {
  if (value === null) return [];
  return attribute.array ? (value as readonly Value[]) : [value];
}

/** Compares scalars, and lists of them to any depth. */
export function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (!Array.isArray(a) || !Array.isArray(b)) return Number.isNaN(a) && Number.isNaN(b);
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at] && !isSame(a[at], b[at])) return false;
  return true;
}
