export const COLUMN_KINDS = [
  'integer',
  'bigint',
  'float',
  'decimal',
  'boolean',
  'text',
  'uuid',
  'date',
  'timestamp',
  'json',
] as const;

export type ColumnKind = (typeof COLUMN_KINDS)[number];

/** A column as a mapping declares it. `T` is what the mapping's functions get from it. */
export interface ColumnType<T = unknown> {
  readonly kind: ColumnKind | 'array' | 'range';
  readonly nullable: boolean;
  /** Of an array or a range. */
  readonly element?: ColumnType;
  /** Never there. It only carries the type. */
  readonly value?: T;
}

/** A Postgres range. An open end is null, and so are both ends of an empty range. */
export interface ColumnRange<T> {
  readonly empty: boolean;
  readonly lower: T | null;
  readonly upper: T | null;
  readonly lowerIncluded: boolean;
  readonly upperIncluded: boolean;
}

const plain = <T>(kind: ColumnKind): ColumnType<T> => ({ kind, nullable: false });

/** The types of columns. docs/mapping.md says which Postgres types each stands for. */
export const column = {
  integer: plain<number>('integer'),
  bigint: plain<bigint>('bigint'),
  float: plain<number>('float'),
  /** Its digits, so that none is lost. */
  decimal: plain<string>('decimal'),
  boolean: plain<boolean>('boolean'),
  text: plain<string>('text'),
  uuid: plain<string>('uuid'),
  /** Such as `2026-03-20`. */
  date: plain<string>('date'),
  /** One with no time zone is read as UTC. */
  timestamp: plain<Date>('timestamp'),
  json: <T = unknown>(): ColumnType<T> => plain('json'),
  /** Null elements are left out, unless the element is nullable. */
  array: <T>(element: ColumnType<T>): ColumnType<T[]> => ({ kind: 'array', nullable: false, element }),
  range: <T>(element: ColumnType<T>): ColumnType<ColumnRange<T>> => ({ kind: 'range', nullable: false, element }),
  nullable: <T>(type: ColumnType<T>): ColumnType<T | null> => ({ ...type, nullable: true }),
} as const;

/** As it would be written in a mapping. */
export function describeColumn({ kind, nullable, element }: ColumnType): string {
  const bare = element ? `${kind}(${describeColumn(element)})` : kind === 'json' ? 'json()' : kind;
  return nullable ? `nullable(${bare})` : bare;
}
