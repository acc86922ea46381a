// What a connector has to do. Cells come in the one form that src/mapping/cells.ts gives.
import type { Progress } from '../catalog/checkpoint.ts';
import type { Cell, Cells } from '../mapping/cells.ts';
import type { MappedTable } from '../mapping/tables.ts';
import { LiveshelfError } from '../model/errors.ts';
import type { ChangeQueue } from './change-queue.ts';

/** Undefined is a cell that the source did not send. */
export type SentCells = readonly (Cell | undefined)[];

/** Of `old`, only the key's cells count. */
export type RowChange =
  | { readonly kind: 'insert'; readonly table: MappedTable; readonly row: SentCells }
  | { readonly kind: 'update'; readonly table: MappedTable; readonly old: SentCells; readonly row: SentCells }
  | { readonly kind: 'delete'; readonly table: MappedTable; readonly old: SentCells }
  | { readonly kind: 'truncate'; readonly table: MappedTable };

export interface SnapshotTarget {
  readonly signal: AbortSignal;
  /** What an interrupted warm-up of this folder claimed. */
  readonly earlierClaim: unknown;
  /** Notes durably what the source is about to make that outlives the process. */
  claim(claim: unknown): Promise<void>;
  /** About how many rows will come. */
  expect(rows: number): void;
  add(table: MappedTable, rows: readonly Cells[]): Promise<void>;
}

/** All rows of one moment have been delivered, and the changes after it are being held. */
export interface Snapshot {
  /** What the source was. It is stored, and given back whenever the stream is opened. */
  readonly origin: unknown;
  readonly progress: Progress;
  /** Holds the changes for good, and no longer only while this process lives. */
  keep(): Promise<void>;
}

export interface Stream {
  readonly origin: unknown;
  readonly cursor: unknown;
  readonly queue: ChangeQueue;
  readonly signal: AbortSignal;
  /** To be called once changes can flow. */
  onOpen(): void;
}

/** An error with the code `unreachable` is worth another try. Any other halts the sync. */
export interface Source {
  snapshot(target: SnapshotTarget): Promise<Snapshot>;
  /** Takes back all that `snapshot` made, whether it succeeded or not. */
  abandonSnapshot(): Promise<void>;
  /** Puts every transaction after the cursor in the queue, in commit order. It ends only by throwing. */
  stream(stream: Stream): Promise<never>;
  /** All up to the cursor is durable here, and need not be kept for us. */
  acknowledge(cursor: unknown): void;
  /** Commits a marker, which the stream will deliver after all that was committed before it. */
  mark(marker: string): Promise<void>;
  close(): Promise<void>;
}

export function cannotFollow(cause: string): LiveshelfError {
  const remedy = 'To warm up again, stop this server, run `liveshelf teardown`, and start with an empty --data-dir.';
  return new LiveshelfError('cannot_follow', `${cause} ${remedy}`);
}
