import type { Cells } from '../mapping/cells.ts';
import type { MappedTable } from '../mapping/tables.ts';
import { isSame } from '../model/value.ts';
import type { Pacer } from '../structures/pacer.ts';
import { type JoinedNode, type JoinNode, meetsConstants } from './join-tree.ts';
import type { Mirror, RowDelta } from './mirror.ts';
import { joinValueOf, keyOf } from './mirror-layout.ts';
import type { Projector } from './projector.ts';
import { ALL_FIELDS, type FieldSet } from './reads.ts';

/**
 * Finds the entities of a collection that changed rows may have changed, and which of their fields.
 *
 * The walk up the joins starts from a row's old and new join values, and uses the mirror as it is after all the
 * changes. That misses nothing: if a row on the way has moved meanwhile, that move starts a walk of its own.
 */
export class Affected {
  /** For a joined node, the values by which it hangs in its parent. For the root, the keys of its rows. */
  private readonly marked = new Map<JoinNode, Map<string, FieldSet>>();

  constructor(readonly projector: Projector) {}

  note(table: MappedTable, { before, after }: RowDelta): void {
    const { root, joined } = this.projector.tree;
    if (root.use.table === table) {
      const { key } = this.projector.rootLayout;
      const isSameRow = before && after && keyOf(before, key) === keyOf(after, key);
      this.markBoth(root, before, after, isSameRow ? this.readersOfChange(root, before, after) : ALL_FIELDS);
    }
    for (const node of joined) {
      if (node.use.table !== table) continue;
      const { reads } = this.projector;
      const fields = before && after ? this.readersOfChange(node, before, after) : reads.readersOf(node.presenceSlot);
      this.markBoth(node, before, after, fields);
    }
  }

  /** Marks every field of every entity. */
  async noteAll(mirror: Mirror, pacer: Pacer): Promise<void> {
    const { root } = this.projector.tree;
    for (const row of mirror.rowsOf(root.use.table)) {
      this.mark(root, row, ALL_FIELDS);
      if (pacer.due()) await pacer.pause();
    }
  }

  /** The fields to work out again, by the key of the entity's row. */
  async find(mirror: Mirror, pacer: Pacer): Promise<Map<string, FieldSet>> {
    const { root, joined } = this.projector.tree;
    for (const node of joined.toReversed()) {
      for (const [value, fields] of this.marked.get(node) ?? []) {
        for (const above of mirror.matches(node.up, value)) {
          this.mark(node.parent, above, fields);
          if (pacer.due()) await pacer.pause();
        }
      }
    }
    return this.marked.get(root) ?? new Map();
  }

  private readersOfChange({ firstSlot }: JoinNode, before: Cells, after: Cells): FieldSet {
    let fields = 0n;
    for (let column = 0; column < before.length; column++) {
      if (!isSame(before[column], after[column])) fields |= this.projector.reads.readersOf(firstSlot + column);
    }
    return fields;
  }

  private markBoth(node: JoinNode, before: Cells | undefined, after: Cells | undefined, fields: FieldSet): void {
    if (fields === 0n) return;
    if (before) this.mark(node, before, fields);
    if (after) this.mark(node, after, fields);
  }

  private mark(node: JoinNode | JoinedNode, row: Cells, fields: FieldSet): void {
    if ('up' in node && !meetsConstants(node, row)) return;
    const value = 'up' in node ? joinValueOf(row, node.up.from) : keyOf(row, this.projector.rootLayout.key);
    if (value === undefined) return;
    const marked = this.marked.get(node) ?? new Map<string, FieldSet>();
    this.marked.set(node, marked.set(value, (marked.get(value) ?? 0n) | fields));
  }
}
