import type { Cells } from '../mapping/cells.ts';
import type { MappedTable } from '../mapping/tables.ts';
import { show } from '../model/errors.ts';
import { isSame } from '../model/value.ts';
import { entryKey, type Lookup, type MirrorLayout, tupleOf } from './mirror-layout.ts';
import type { MirrorStore } from './mirror-store.ts';
import { cannotFollow, type RowChange, type SentCells } from './source.ts';

/** A whole row before and after a change. One of the two may be missing. */
export interface RowDelta {
  readonly before?: Cells;
  readonly after?: Cells;
}

/**
 * Our copy of the mapped columns. A change event says too little to be used alone: a delete has only the key, an
 * update has no old values, and a large value that stayed the same is left out. The mirror knows the rest.
 */
export class Mirror {
  constructor(
    readonly layout: MirrorLayout,
    readonly store: MirrorStore,
  ) {}

  get(table: MappedTable, key: string): Cells | undefined {
    return this.store.get(this.layout.indexesOf(table)[0].prefix + key) as Cells | undefined;
  }

  /** All rows, in the order of their keys. The current one may be changed or deleted meanwhile. */
  *rowsOf(table: MappedTable): Generator<Cells> {
    const cursor = this.store.scan(this.layout.indexesOf(table)[0].prefix);
    while (cursor.next()) yield cursor.value as Cells;
  }

  /** The rows that match a join value, in the order of their keys. */
  *matches({ index, rows, isKey }: Lookup, value: string): Generator<Cells> {
    const prefix = index.prefix + value;
    if (isKey) {
      const row = this.store.get(prefix);
      if (row) yield row as Cells;
      return;
    }
    for (const cursor = this.store.scan(prefix); cursor.next(); ) {
      yield (index.holdsRows ? cursor.value : this.store.get(rows.prefix + cursor.key.slice(prefix.length))) as Cells;
    }
  }

  /** Undefined if the change touched no mapped column. */
  apply(change: Exclude<RowChange, { kind: 'truncate' }>): RowDelta | undefined {
    const { table } = change;
    const before = change.kind === 'insert' ? undefined : this.get(table, tupleOf(change.old, table.key) ?? '');
    if (change.kind === 'delete' && change.ifThere && !before) return undefined;
    if (change.kind !== 'insert' && !before)
      throw outOfStep(table, change.old, `${change.kind}d, but was never inserted`);

    // Postgres omits a large value that an update left alone, so the mirror's copy stands.
    const after =
      change.kind === 'delete' ? undefined : change.row.map((cell, at) => (cell === undefined ? before?.[at] : cell));
    if (after?.includes(undefined)) throw outOfStep(table, after, 'inserted without one of its values');
    if (isSame(before, after)) return undefined;
    this.write(table, before, after as Cells | undefined);
    return { before, after: after as Cells | undefined };
  }

  private write(table: MappedTable, before: Cells | undefined, after: Cells | undefined): void {
    const oldKey = before && (tupleOf(before, table.key) as string);
    const newKey = after && (tupleOf(after, table.key) as string);
    if (after && newKey !== oldKey && this.get(table, newKey as string))
      throw outOfStep(table, after, 'inserted twice');
    for (const index of this.layout.indexesOf(table)) {
      const was = before && entryKey(index, before, oldKey as string);
      const is = after && entryKey(index, after, newKey as string);
      if (was !== undefined && was !== is) this.store.set(was, null);
      if (after && is !== undefined && (index.holdsRows || is !== was))
        this.store.set(is, index.holdsRows ? after : true);
    }
  }
}

function outOfStep(table: MappedTable, row: SentCells, happened: string): Error {
  const key = table.key.map((column) => show(row[column])).join(', ');
  return cannotFollow(`The row (${key}) of table ${table.title} was ${happened}, so a change was lost or repeated.`);
}
