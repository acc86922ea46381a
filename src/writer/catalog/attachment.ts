/**
 * State of the catalog's owner that commits, recovers and checkpoints together with the entities.
 * Sync attaches its mirror this way. The catalog stores what it is given and does not look inside.
 */
export interface Attachment {
  /** The files that it has open. The catalog removes the others once no checkpoint needs them. */
  readonly filesInUse: readonly string[];
  /** Starts from what `save` gave at the last checkpoint. */
  open(saved: unknown): void;
  /** Applies things that `Transaction.attach` logged since then. */
  replay(items: readonly unknown[]): Promise<void>;
  /** The changes so far are durable. */
  commit(): void;
  /** The changes since the last commit are void. */
  rollBack(): void;
  /** Makes the state at this call durable without the log. It is called between transactions, and they go on. */
  save(): Promise<{ saved: unknown; files: readonly string[] }>;
  /** Housekeeping after a checkpoint, in the background. */
  tidy(): Promise<void>;
}
