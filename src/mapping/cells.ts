// A cell is a column's value as every source gives it and the mirror keeps it.
//
//   integer, bigint   an integer                date        days since 1970
//   float             a number                  timestamp   microseconds since 1970
//   boolean           true or false             array       a list of cells
//   the others        Postgres's text           range       [lower, upper, lowerIncluded, upperIncluded], or [] if empty
import { DAY_MS, END_OF_TIME_MS, formatDate } from '../common/model/time.ts';
import type { ColumnRange, ColumnType } from './columns.ts';

export type Cell = null | boolean | number | bigint | string | readonly Cell[];

/** A row's cells, in the order of its table's columns. */
export type Cells = readonly Cell[];

/** Postgres's `infinity`, and all that lies beyond what a Date can hold. */
export const END_OF_TIME_DAYS = END_OF_TIME_MS / DAY_MS;
export const END_OF_TIME_MICROS = BigInt(END_OF_TIME_MS) * 1000n;

type Reader = (cell: NonNullable<Cell>) => unknown;

/** Makes what a mapping's functions get from a cell. It is made anew each time, so they may change it. */
export function readerOf(type: ColumnType): (cell: Cell) => unknown {
  const read = nonNullReaderOf(type);
  return read ? (cell) => (cell === null ? null : read(cell)) : (cell) => cell;
}

/** Undefined for a type whose cells the functions get as they are. */
export function nonNullReaderOf({ kind, element }: ColumnType): Reader | undefined {
  if (element) return kind === 'array' ? arrayReaderOf(element) : rangeReaderOf(element);
  if (kind === 'bigint') return (cell) => BigInt(cell as number | bigint);
  if (kind === 'date') return (cell) => formatDate(cell as number);
  if (kind === 'timestamp') return (cell) => toDate(cell as number | bigint);
  if (kind === 'json') return (cell) => JSON.parse(cell as string);
  return undefined;
}

function arrayReaderOf(element: ColumnType): Reader {
  const read = readerOf(element);
  return (cell) => (cell as Cells).filter((each) => each !== null || element.nullable).map(read);
}

function rangeReaderOf(element: ColumnType): Reader {
  const read = readerOf(element);
  return (cell): ColumnRange<unknown> => {
    const [lower = null, upper = null, lowerIncluded, upperIncluded] = cell as Cells;
    const ends = { lower: read(lower), upper: read(upper) };
    return {
      empty: lowerIncluded === undefined,
      ...ends,
      lowerIncluded: !!lowerIncluded,
      upperIncluded: !!upperIncluded,
    };
  };
}

function toDate(micros: number | bigint): Date {
  if (typeof micros === 'number') return new Date((micros - (((micros % 1000) + 1000) % 1000)) / 1000);
  return new Date(Number((micros < 0n ? micros - 999n : micros) / 1000n));
}
