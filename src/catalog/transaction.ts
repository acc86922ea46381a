import type { EntityChange } from '../model/mutation.ts';
import type { Progress } from './checkpoint.ts';
import type { CollectionDraft, Draft } from './collection.ts';

/** An entity's change, or an item of the attachment in a list of its own. */
export type LogItem = EntityChange | readonly [attached: unknown];

export interface TransactionHost {
  log(item: LogItem): void;
  commit(draft: Draft | undefined, progress: Progress): Promise<void>;
  rollBack(): void;
}

/** Changes that become durable and visible together. They are logged as they come, so the log holds the bulk. */
export class Transaction {
  private changesEntities = false;

  constructor(
    private readonly draft: Draft,
    private readonly host: TransactionHost,
  ) {}

  /** The collection with this transaction's changes so far. */
  collection(place: number): Pick<CollectionDraft, 'get' | 'holders'> {
    return this.draft.collection(place);
  }

  apply(change: EntityChange): void {
    this.draft.collection(change.collection).apply(change.key, change.mutations);
    this.host.log(change);
    this.changesEntities = true;
  }

  /** Logs an item for the attachment, which has applied it already. */
  attach(item: unknown): void {
    this.host.log([item]);
  }

  /** Resolves when the changes and the progress are durable and visible. */
  commit(progress: Progress): Promise<void> {
    return this.host.commit(this.changesEntities ? this.draft : undefined, progress);
  }

  rollBack(): void {
    this.host.rollBack();
  }
}
