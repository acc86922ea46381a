import type { Cells } from '../mapping/cells.ts';
import type { MappedCollection } from '../mapping/compile.ts';
import { call } from '../mapping/fields.ts';
import { folded } from '../mapping/folds.ts';
import type { Entity } from '../model/entity.ts';
import { EntityEdit } from '../model/entity-edit.ts';
import { codeOf, isSystemError, messageOf } from '../model/errors.ts';
import { type Key, keyFromParts, partsOfKey } from '../model/key.ts';
import type { Scalar } from '../structures/scalar.ts';
import { type JoinTree, joinTreeOf } from './join-tree.ts';
import type { Mirror } from './mirror.ts';
import { keyOf, rowKeyOf, type TableLayout } from './mirror-layout.ts';
import { type FieldSet, Reads, WHERE } from './reads.ts';
import { JoinLoader, LoadedRow, RowViewer } from './row-view.ts';

const MAX_REASON_CHARACTERS = 300;

/** An entity, or the reason why it cannot be indexed. Neither for a row that fails `where`. */
export interface Projection {
  readonly edit?: EntityEdit;
  readonly reason?: string;
}

/** Makes one collection's entities from the mirror. Warm-up and sync both use it, so they cannot disagree. */
export class Projector {
  readonly tree: JoinTree;
  readonly rootLayout: TableLayout;
  readonly reads: Reads;
  readonly uniqueFields: FieldSet;
  private readonly loader: JoinLoader;
  private readonly viewers: RowViewer[];
  private readonly bits: FieldSet[];

  constructor(
    readonly collectionIndex: number,
    readonly collection: MappedCollection,
    private readonly mirror: Mirror,
  ) {
    const { root, fields } = collection;
    this.tree = joinTreeOf(root, mirror.layout);
    this.rootLayout = mirror.layout.of(root.table);
    this.reads = new Reads(`reads of ${collectionIndex}`, fields.length + 1, this.tree.slots, mirror.store);
    this.loader = new JoinLoader(mirror);
    this.bits = Array.from({ length: fields.length + 1 }, (_, number) => 1n << BigInt(number));
    this.viewers = this.bits.map((_, number) => new RowViewer(this.tree.root, this.reads.marksOf(number), this.loader));
    this.uniqueFields = fields.reduce((set, { isUnique }, at) => (isUnique ? set | this.bits[at + 1] : set), 0n);
  }

  keyOf(row: Cells): Key {
    const { columns, folds } = this.rootLayout.key;
    return keyFromParts(columns.map((column, at) => folded(row[column], folds[at]) as Scalar));
  }

  /** False for the key of a row whose decimal is no 64-bit integer. No entity has such a key. */
  isEntityKey(key: Key): boolean {
    const { folds } = this.rootLayout.key;
    if (!folds.includes('number')) return true;
    return partsOfKey(this.collection.schema.key, key).every(
      (part, at) => folds[at] !== 'number' || typeof part !== 'string',
    );
  }

  /** Works out the chosen fields anew, over the entity as it is. */
  project(cells: Cells, entity: Entity, chosen: FieldSet): Projection {
    const { root, fields } = this.collection;
    const reason = this.keyFault(cells);
    if (reason) return { reason };
    const row = new LoadedRow(cells);
    const isChosen = (number: number) => chosen < 0n || (chosen & this.bits[number]) !== 0n;
    let path = 'where';
    try {
      if (root.where && isChosen(WHERE) && !call(root.where, this.viewers[WHERE].view(row))) return {};
      const edit = new EntityEdit(entity);
      for (let at = 0; at < fields.length; at++) {
        path = fields[at].path;
        if (isChosen(at + 1)) fields[at].write(this.viewers[at + 1].view(row), edit);
      }
      return { edit };
    } catch (error) {
      if (isFaultOfTheDisk(error)) throw error;
      return { reason: `${path}: ${messageOf(error).slice(0, MAX_REASON_CHARACTERS).toWellFormed()}` };
    }
  }

  /** Ends a run of projections. It must be called before the mirror changes again. */
  finish(): void {
    this.loader.forget();
    this.reads.save();
  }

  private keyFault(row: Cells): string | undefined {
    const { table } = this.collection.root;
    const { key, mayRepeatKeys } = this.rootLayout;
    if (mayRepeatKeys && this.mirror.get(table, rowKeyOf(keyOf(row, key), 1)))
      return `key: Several rows of table ${table.title} have this key.`;
    if (key.folds.includes('number') && !this.isEntityKey(this.keyOf(row)))
      return "key: It is no whole number of 64 bits. Declare the key's column as text.";
    return undefined;
  }
}

/** Joins are loaded while a function runs, so not all that it throws is the entity's fault. */
function isFaultOfTheDisk(error: unknown): boolean {
  return codeOf(error) === 'damaged' || isSystemError(error);
}
