import { LiveshelfError } from '../../common/model/errors.ts';
import { hasReached } from '../../common/model/position.ts';
import type { Progress } from '../catalog/checkpoint.ts';
import type { RowChange } from './row-change.ts';

const MAX_CHANGES = 10_000;
const MIN_BACKLOG = 200;
/** Closes the queue after its last transaction. Only a `take` beyond that one would throw it. */
const PAST_LAST = 'The stream has passed the position at which the two catalogs were to be compared. Try again.';

/** The end of one source transaction, or of several that have merged. */
export interface Boundary {
  readonly progress: Progress;
  /** When the source committed the earliest of them, in milliseconds. */
  readonly committedAt: number;
  /** The ids of those that changed a row. */
  readonly xids: readonly number[];
  /** The id of the one that ends at the position, whether it changed a row or not. Not every source gives it. */
  readonly lastXid?: number;
}

/** Without an end, it is a part of a large transaction, which later batches go on with. */
export interface Batch {
  readonly changes: readonly RowChange[];
  readonly end?: Boundary;
}

/** Stands between a source and the commits. Transactions that wait here merge, so a backlog costs few disk syncs. */
export class ChangeQueue {
  /**
   * A source's last word on each batch before it is applied. It may throw a doubt. If it says false, the catalog must
   * not be committed at the batch's end, and the transaction goes on into the next batch.
   */
  confirm: (batch: Batch) => Promise<boolean> = async () => true;
  private changes: RowChange[] = [];
  /** How many of the changes belong to transactions that have ended. */
  private ended = 0;
  private boundary: Boundary | undefined;
  private xids: number[] = [];
  private failure: { error: unknown } | undefined;
  private wakeTaker = () => {};
  private wakeSource = () => {};

  /** Nothing is accepted after the transaction that reaches `last`. */
  constructor(private readonly last?: string | null) {}

  add(change: RowChange): void {
    if (this.failure) return;
    this.changes.push(change);
    if (this.changes.length === MAX_CHANGES) this.wakeTaker();
  }

  endTransaction({ progress, committedAt, xids, lastXid }: Boundary): void {
    if (this.failure) return;
    for (const xid of xids) this.xids.push(xid);
    this.boundary = { progress, committedAt: this.boundary?.committedAt ?? committedAt, xids: this.xids, lastXid };
    this.ended = this.changes.length;
    if (this.last && hasReached(progress.position, this.last)) this.fail(new LiveshelfError('timed_out', PAST_LAST));
    this.wakeTaker();
  }

  /** The source should then read no more until there is room. */
  get isFull(): boolean {
    return this.changes.length >= MAX_CHANGES;
  }

  /** Whether so many changes are waiting that the source is ahead of us, and a transaction has ended among them. */
  get hasBacklog(): boolean {
    return this.boundary !== undefined && this.changes.length >= MIN_BACKLOG;
  }

  async room(): Promise<void> {
    while (this.isFull && !this.failure) {
      await new Promise<void>((resolve) => {
        this.wakeSource = resolve;
      });
    }
  }

  /** No more is accepted. Whole transactions can still be taken, and then `take` throws the error. */
  fail(error: unknown): void {
    this.failure ??= { error };
    this.wakeTaker();
    this.wakeSource();
  }

  async take(): Promise<Batch> {
    while (!this.boundary) {
      if (this.failure) throw this.failure.error;
      if (this.isFull) break;
      await new Promise<void>((resolve) => {
        this.wakeTaker = resolve;
      });
    }
    const batch = { changes: this.changes, end: this.boundary };
    this.changes = this.boundary ? this.changes.splice(this.ended) : [];
    this.boundary = undefined;
    this.xids = [];
    this.wakeSource();
    return (await this.confirm(batch)) ? batch : { changes: batch.changes };
  }
}
