// One change to a mapped table, as every connector reports it. Cells come in the form that src/mapping/cells.ts gives.
import type { Cell } from '../../mapping/cells.ts';
import type { MappedTable } from '../../mapping/tables.ts';

/** Undefined is a cell that the source did not send. */
export type SentCells = readonly (Cell | undefined)[];

/** Of `old`, only the key's cells count. In a table whose keys may repeat, it has to be the whole row. */
export type RowChange =
  | { readonly kind: 'insert'; readonly table: MappedTable; readonly row: SentCells }
  | { readonly kind: 'update'; readonly table: MappedTable; readonly old: SentCells; readonly row: SentCells }
  | { readonly kind: 'delete'; readonly table: MappedTable; readonly old: SentCells; readonly ifThere?: boolean }
  | { readonly kind: 'truncate'; readonly table: MappedTable; readonly xid?: number };

/** Whether two rows have identical cells in the columns. Lists never count as identical. */
export function agreeIn(a: SentCells, b: SentCells, columns: readonly number[]): boolean {
  for (let at = 0; at < columns.length; at++) if (a[columns[at]] !== b[columns[at]]) return false;
  return true;
}
