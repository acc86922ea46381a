// What a connector has to do. Cells come in the one form that src/mapping/cells.ts gives.
import type { Progress } from '../catalog/checkpoint.ts';
import type { Cell, Cells } from '../mapping/cells.ts';
import type { MappedTable } from '../mapping/tables.ts';
import { LiveshelfError } from '../model/errors.ts';
import type { ChangeQueue } from './change-queue.ts';
import type { Notes } from './notes.ts';

/** Undefined is a cell that the source did not send. */
export type SentCells = readonly (Cell | undefined)[];

/** Of `old`, only the key's cells count. */
export type RowChange =
  | { readonly kind: 'insert'; readonly table: MappedTable; readonly row: SentCells }
  | { readonly kind: 'update'; readonly table: MappedTable; readonly old: SentCells; readonly row: SentCells }
  | { readonly kind: 'delete'; readonly table: MappedTable; readonly old: SentCells; readonly ifThere?: boolean }
  | { readonly kind: 'truncate'; readonly table: MappedTable };

export interface SnapshotTarget {
  readonly signal: AbortSignal;
  /** The origin of a catalog that goes on following meanwhile, if there is one. */
  readonly beside: unknown;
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
  /** With no position, the rows are of a moment that the stream has yet to pass. */
  readonly progress: Progress;
  /** Convergent, if the stream does not tell where transactions end. */
  readonly consistency: 'transactional' | 'convergent';
  /** Holds the changes for good, and no longer only while this process lives. */
  keep(): Promise<void>;
}

export interface Stream {
  readonly notes: Notes;
  readonly cursor: unknown;
  /** Another catalog's cursor, not to be passed. A source whose positions name exact states can ignore it. */
  readonly lastCursor: unknown;
  readonly queue: ChangeQueue;
  readonly signal: AbortSignal;
  /** To be called once changes can flow. */
  onOpen(): void;
}

/** An error with the code `unreachable` is worth another try. Any other halts the sync. */
export interface Source {
  /** Throws what keeps it from being followed, and gives what may go wrong later. It changes nothing. */
  check(signal: AbortSignal): Promise<string[]>;
  /** The same, going by the last events. Those may be older than a setting, so a warm-up sends one first. */
  checkEvents?(signal: AbortSignal): Promise<string[]>;
  snapshot(target: SnapshotTarget): Promise<Snapshot>;
  /** Takes back all that `snapshot` made, whether it succeeded or not. */
  abandonSnapshot(): Promise<void>;
  /** Puts every transaction after the cursor in the queue, in commit order. It ends only by throwing. */
  stream(stream: Stream): Promise<never>;
  /** All up to the cursor is durable here, and need not be kept for us. */
  acknowledge(cursor: unknown): void;
  /** Commits a marker. Gives a position that the stream will reach, after all that was committed before it. */
  mark(): Promise<string>;
  /** How much log Postgres keeps for this stream. Null if that is not known. */
  retainedBytes(origin: unknown, signal: AbortSignal): Promise<number | null>;
  /** Removes what was held for a catalog beside the one with this origin: its predecessor, or a failed successor. */
  removeSpare(origin: unknown, signal: AbortSignal): Promise<void>;
  close(): Promise<void>;
}

export function cannotFollow(cause: string): LiveshelfError {
  return new LiveshelfError('cannot_follow', `${cause} To build the catalog anew, run \`liveshelf reindex\`.`);
}
