import { setImmediate } from 'node:timers/promises';
import type { Progress } from './checkpoint.ts';
import type { LiveCatalog } from './live-catalog.ts';
import type { Transaction, Writable } from './transaction.ts';

interface Batch {
  readonly transaction: Transaction;
  readonly version: Promise<number>;
  members: number;
}

/**
 * Merges transactions that wait into one log entry and one sync. Each is applied as soon as it comes, on top of those
 * before it, so the next batch is built while the last one is being synced.
 */
export class CommitQueue {
  private batch: Batch | undefined;
  private readonly pending = new Set<Promise<unknown>>();

  constructor(
    private readonly catalog: LiveCatalog,
    private readonly progress: () => Progress,
  ) {}

  /** Gives the version that holds the changes. If `write` throws, it must not have applied anything, and fails alone. */
  submit(write: (target: Writable) => void): Promise<number> {
    const done = this.catalog.room().then(() => {
      this.batch ??= this.startBatch();
      write(this.batch.transaction);
      this.batch.members++;
      return this.batch.version;
    });
    const settled: Promise<unknown> = Promise.allSettled([done]).then(() => this.pending.delete(settled));
    this.pending.add(settled);
    return done;
  }

  async drain(): Promise<void> {
    await Promise.all(this.pending);
    await Promise.allSettled([this.batch?.version]);
  }

  private startBatch(): Batch {
    const transaction = this.catalog.begin();
    const seal = async () => {
      // Those whom the last sync has just released get a turn to come back.
      await this.catalog.quiet();
      await setImmediate();
      this.batch = undefined;
      if (batch.members > 0) return transaction.commit(this.progress());
      transaction.rollBack();
      return this.catalog.current.number;
    };
    const batch: Batch = { transaction, version: seal(), members: 0 };
    return batch;
  }
}
