/**
 * State of the catalog's owner that commits, recovers and checkpoints together with the entities.
 * Sync attaches its mirror this way. The catalog stores what it is given and does not look inside.
 */
export interface Attachment {
  /** Starts from what `save` gave at the last checkpoint. */
  open(saved: unknown): void;
  /** Applies something that `Transaction.attach` logged since then. */
  replay(item: unknown): void;
  /** The changes so far are durable. */
  commit(): void;
  /** The changes since the last commit are void. */
  rollBack(): void;
  /** Makes the committed state durable without the log. `release` is called once a checkpoint holds `saved`. */
  save(): Promise<{ saved: unknown; release(): void }>;
}
