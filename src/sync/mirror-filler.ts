import type { Cells } from '../mapping/cells.ts';
import type { MappedTable } from '../mapping/tables.ts';
import type { Slice } from '../storage/slice.ts';
import { SliceSorter } from '../storage/slice-sorter.ts';
import type { Pacer } from '../structures/pacer.ts';
import { entryKey, keyOf, type MirrorLayout, type RowIndex } from './mirror-layout.ts';
import type { MirrorStore } from './mirror-store.ts';
import { RowSorter } from './row-sorter.ts';

const ROWS_PER_STEP = 1000;

/** Fills an empty mirror during a warm-up. Each index is written straight into a slice of its own. */
export class MirrorFiller {
  private readonly sorters = new Map<RowIndex, SliceSorter>();
  private table: MappedTable | undefined;
  /** Rows that may share a key have no row key until all of them are known, so they are sorted first. */
  private duplicates: RowSorter | undefined;

  constructor(
    private readonly layout: MirrorLayout,
    private readonly store: MirrorStore,
    private readonly pacer: Pacer,
  ) {}

  /** All rows of one table come before those of the next. */
  async add(table: MappedTable, rows: readonly Cells[]): Promise<void> {
    const { key, mayRepeatKeys } = this.layout.of(table);
    if (table !== this.table) {
      await this.finishTable();
      this.table = table;
      if (mayRepeatKeys) this.duplicates = new RowSorter(key, this.store.tower.files, this.store.memoryBytes);
    }
    const keyOfRow = (row: Cells) => keyOf(row, key);
    await (this.duplicates?.add(rows, this.pacer) ?? this.index(table, rows, rows.map(keyOfRow)));
    if (this.pacer.due()) await this.pacer.pause();
  }

  async finish(): Promise<void> {
    await this.finishTable();
    const slices: Slice[] = [];
    for (const sorter of this.sorters.values()) slices.push(await sorter.finish(this.pacer));
    // Their keys lie apart, so any order will do. With the largest on top, the first few changes set off no merge of all.
    for (const slice of slices.sort((a, b) => a.bytes - b.bytes)) this.store.tower.add(slice);
  }

  private async finishTable(): Promise<void> {
    const { table, duplicates, pacer } = this;
    if (table && duplicates) {
      await duplicates.finish(pacer);
      const [rows, rowKeys]: [Cells[], string[]] = [[], []];
      for (const [rowKey, row] of duplicates.rows()) {
        rows.push(row);
        rowKeys.push(rowKey);
        if (rows.length === ROWS_PER_STEP) await this.index(table, rows.splice(0), rowKeys.splice(0));
        if (pacer.due()) await pacer.pause();
      }
      await this.index(table, rows, rowKeys);
      duplicates.discard();
      this.duplicates = undefined;
    }
    for (const sorter of this.sorters.values()) await sorter.spill(pacer);
  }

  private async index(table: MappedTable, rows: readonly Cells[], rowKeys: readonly string[]): Promise<void> {
    const { indexes } = this.layout.of(table);
    for (const index of indexes) {
      const sorter =
        this.sorters.get(index) ?? new SliceSorter(this.store.tower.files, this.store.memoryBytes / indexes.length);
      this.sorters.set(index, sorter);
      for (let at = 0; at < rows.length; at++) {
        const key = entryKey(index, rows[at], rowKeys[at]);
        if (key !== undefined) sorter.add(key, index.holdsRows ? rows[at] : true);
      }
      await sorter.spillIfFull(this.pacer);
    }
  }
}
