import type { Progress } from '../catalog/checkpoint.ts';
import type { LiveCatalog } from '../catalog/live-catalog.ts';
import type { Transaction } from '../catalog/transaction.ts';
import type { Mapping } from '../mapping/compile.ts';
import { Pacer } from '../structures/pacer.ts';
import { Affected } from './affected.ts';
import type { Batch, Boundary } from './change-queue.ts';
import { Mirror } from './mirror.ts';
import { MirrorLayout, tupleOf } from './mirror-layout.ts';
import type { MirrorStore } from './mirror-store.ts';
import { Projector } from './projector.ts';
import { ALL_FIELDS, type FieldSet } from './reads.ts';
import { Refresh } from './refresh.ts';
import { mostlyRejected, Rejections } from './rejections.ts';
import type { RowChange } from './source.ts';

/** The way from rows to entities: a mapping at work on a mirror. */
export class Pipeline {
  readonly mirror: Mirror;
  readonly collections: readonly { readonly projector: Projector; readonly rejections: Rejections }[];

  constructor(
    readonly mapping: Mapping,
    readonly store: MirrorStore,
  ) {
    this.mirror = new Mirror(new MirrorLayout(mapping), store);
    this.collections = mapping.collections.map((collection, place) => ({
      projector: new Projector(place, collection, this.mirror),
      rejections: new Rejections(place, collection.schema, store),
    }));
  }

  /** Commits batches as one, from the first up to the one that ends a source transaction. */
  async commit(catalog: LiveCatalog, first: Batch, next: () => Promise<Batch>, signal: AbortSignal): Promise<Boundary> {
    const pacer = new Pacer(signal);
    const affected = this.collections.map(({ projector }) => new Affected(projector));
    let batch = first;
    await this.transact(catalog, async (transaction) => {
      for (; ; batch = await next()) {
        for (const change of batch.changes) {
          if (change.kind === 'truncate') await this.truncate(change, affected, pacer);
          else this.apply(change, affected);
          if (this.store.tower.isFull) await this.store.tower.spill();
          if (pacer.due()) await pacer.pause();
        }
        if (batch.end) break;
      }
      for (const [place, each] of affected.entries()) {
        await this.refresh(place, await each.find(this.mirror, pacer), transaction, pacer);
      }
      return batch.end.progress;
    });
    return batch.end as Boundary;
  }

  /** Works out every entity anew from the mirror, for a mapping whose functions have changed. */
  reproject(catalog: LiveCatalog, signal: AbortSignal): Promise<void> {
    const pacer = new Pacer(signal);
    return this.transact(catalog, async (transaction) => {
      for (const [place, { root }] of this.mapping.collections.entries()) {
        const stale = new Map<string, FieldSet>();
        for (const row of this.mirror.rowsOf(root.table)) {
          stale.set(tupleOf(row, root.table.key) as string, ALL_FIELDS);
          if (pacer.due()) await pacer.pause();
        }
        const { rejections } = this.collections[place];
        const tolerated = rejections.count + catalog.current.collections[place].index.keys.all.size / 2;
        await this.refresh(place, stale, transaction, pacer);
        if (rejections.count > tolerated) throw mostlyRejected(rejections.first(1)[0]);
      }
      this.store.setFact('code', this.mapping.code);
      return catalog.progress;
    });
  }

  private async transact(catalog: LiveCatalog, work: (transaction: Transaction) => Promise<Progress>): Promise<void> {
    await catalog.room();
    const transaction = catalog.begin();
    this.store.join(transaction);
    const progress = await work(transaction).catch((error) => {
      transaction.rollBack();
      throw error;
    });
    await transaction.commit(progress);
  }

  private apply(change: Exclude<RowChange, { kind: 'truncate' }>, affected: readonly Affected[]): void {
    const delta = this.mirror.apply(change);
    if (delta) for (const each of affected) each.note(change.table, delta);
  }

  private async truncate({ table }: RowChange, affected: readonly Affected[], pacer: Pacer): Promise<void> {
    const { tower } = this.store;
    // A scan does not outlast a spill, so it starts again after each, with what is left.
    for (let isDone = false; !isDone; ) {
      for (const old of this.mirror.rowsOf(table)) {
        this.apply({ kind: 'delete', table, old }, affected);
        if (tower.isFull) break;
        if (pacer.due()) await pacer.pause();
      }
      isDone = !tower.isFull;
      if (!isDone) await tower.spill();
    }
  }

  private async refresh(place: number, stale: Map<string, FieldSet>, transaction: Transaction, pacer: Pacer) {
    const { projector, rejections } = this.collections[place];
    if (stale.size > 0) await new Refresh(projector, rejections, this.mirror, transaction, stale).run(pacer);
  }
}
