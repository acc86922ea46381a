// Where the mirror keeps what. It is one ordered map, and each key starts with the number of its index.
//
//   a table's rows        index, key                  the row
//   a join downward       index, join value, key      the row again, so that children are one range scan
//   a join upward         index, join value, key      nothing
//
// A join on the first columns of a key needs no index of its own.
import type { Mapping } from '../mapping/compile.ts';
import type { MappedJoin, MappedTable, TableUse } from '../mapping/tables.ts';
import type { Scalar } from '../structures/scalar.ts';
import { encodePart } from '../structures/tuple.ts';
import type { SentCells } from './source.ts';

/** The numbers below those of the tables' indexes. */
export const FACTS = encodePart(0);
export const REJECTED = encodePart(1);
export const WAITING = encodePart(2);
const FIRST_INDEX = 8;

export interface RowIndex {
  readonly prefix: string;
  /** None in a table's own index. */
  readonly columns: readonly number[];
  holdsRows: boolean;
}

/** How to find the rows of a table that match a row on the other side of a join. */
export interface Lookup {
  readonly index: RowIndex;
  /** The table's own index. */
  readonly rows: RowIndex;
  /** The other row's columns, in the order of the index. */
  readonly from: readonly number[];
  /** They make up the table's key, so there is at most one match. */
  readonly isKey: boolean;
}

/** The cells as a tuple. Undefined if one is null, which matches nothing. */
export function tupleOf(row: SentCells, columns: readonly number[]): string | undefined {
  let tuple = '';
  for (let at = 0; at < columns.length; at++) {
    const cell = row[columns[at]];
    if (cell === null || cell === undefined) return undefined;
    tuple += encodePart(typeof cell === 'boolean' ? Number(cell) : (cell as Scalar));
  }
  return tuple;
}

/** Where a row with the key stands in an index, if it does. */
export function entryKey({ prefix, columns }: RowIndex, row: SentCells, key: string): string | undefined {
  const value = tupleOf(row, columns);
  return value === undefined ? undefined : prefix + value + key;
}

export class MirrorLayout {
  private readonly indexes = new Map<MappedTable, RowIndex[]>();
  private readonly lookups = new Map<MappedJoin, { down: Lookup; up: Lookup }>();
  private nextIndex = FIRST_INDEX;

  constructor({ tables, collections }: Mapping) {
    for (const table of tables) this.indexes.set(table, [this.createIndex([], true)]);
    const uses: TableUse[] = collections.map(({ root }) => root);
    for (const above of uses) {
      for (const join of above.joins) {
        const down = this.lookup(join.table, join.columns, join.columnsAbove, true);
        const up = this.lookup(above.table, join.columnsAbove, join.columns, false);
        this.lookups.set(join, { down, up });
        uses.push(join);
      }
    }
  }

  /** The table's own index comes first. */
  indexesOf(table: MappedTable): readonly RowIndex[] {
    return this.indexes.get(table) as RowIndex[];
  }

  lookupsOf(join: MappedJoin): { down: Lookup; up: Lookup } {
    return this.lookups.get(join) as { down: Lookup; up: Lookup };
  }

  private lookup(table: MappedTable, columns: readonly number[], from: readonly number[], needsRows: boolean): Lookup {
    const indexes = this.indexes.get(table) as RowIndex[];
    const [rows] = indexes;
    const leading = table.key.slice(0, columns.length);
    if (leading.length === columns.length && leading.every((column) => columns.includes(column))) {
      const inKeyOrder = leading.map((column) => from[columns.indexOf(column)]);
      return { index: rows, rows, from: inKeyOrder, isKey: leading.length === table.key.length };
    }
    const index = indexes.find((each) => String(each.columns) === String(columns)) ?? this.createIndex(columns, false);
    if (!indexes.includes(index)) indexes.push(index);
    index.holdsRows ||= needsRows;
    return { index, rows, from, isKey: false };
  }

  private createIndex(columns: readonly number[], holdsRows: boolean): RowIndex {
    return { prefix: encodePart(this.nextIndex++), columns, holdsRows };
  }
}
