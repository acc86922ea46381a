import type { Scalar } from '../structures/scalar.ts';
import { ScalarColumn } from '../structures/scalar-column.ts';
import { ValueTree } from '../structures/value-tree.ts';

/** At most one scalar for each id, both ways: the tree filters and walks in order, and the column looks up. */
export interface ScalarIndex {
  readonly values: ValueTree;
  readonly column: ScalarColumn;
}

export const EMPTY_SCALAR_INDEX: ScalarIndex = { values: ValueTree.EMPTY, column: ScalarColumn.EMPTY };

export class ScalarIndexWriter {
  private readonly values;
  private readonly column;

  constructor(base: ScalarIndex) {
    this.values = base.values.edit();
    this.column = base.column.edit();
  }

  add(id: number, value: Scalar): void {
    this.values.add(value, id);
    this.column.set(id, value);
  }

  remove(id: number, value: Scalar): void {
    this.values.remove(value, id);
    this.column.set(id, undefined);
  }

  finish(): ScalarIndex {
    return { values: this.values.finish(), column: this.column.finish() };
  }
}
