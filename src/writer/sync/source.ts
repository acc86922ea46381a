// What a connector has to do.

import type { TableTraits } from '../../mapping/matching.ts';
import type { MappedTable } from '../../mapping/tables.ts';
import type { Progress } from '../catalog/checkpoint.ts';
import type { ChangeQueue } from './change-queue.ts';
import type { Doubt } from './doubt.ts';
import type { PackedRows } from './packed-rows.ts';

export type Consistency = 'transactional' | 'convergent';

/** Where copied rows go. */
export interface CopyTarget {
  readonly signal: AbortSignal;
  /** Says what holds the copy up, such as "the transaction of process 42". Undefined when the wait is over. */
  waitFor(what: string | undefined): void;
  /** About how many rows will come, and the traits of every mapped table. To be called before the first row. */
  expect(rows: number, traits: readonly TableTraits[]): void;
  /** All rows of one table come before those of the next. The source may reuse their memory once this is done. */
  add(table: MappedTable, rows: PackedRows): Promise<void>;
}

export interface SnapshotTarget extends CopyTarget {
  /** The origin of a catalog that goes on following meanwhile, if there is one. */
  readonly beside: unknown;
  /** What an interrupted warm-up of this folder claimed. */
  readonly earlierClaim: unknown;
  /** Notes durably what the source is about to make that outlives the process. */
  claim(claim: unknown): Promise<void>;
}

/** All rows of one moment have been delivered, and the changes after it are being held. */
export interface Snapshot {
  /** What the source was. It is stored, and given back whenever the stream is opened. */
  readonly origin: unknown;
  /** With no position, the rows are of a moment that the stream has yet to pass. */
  readonly progress: Progress;
  /** Convergent, if the stream does not tell where transactions end. */
  readonly consistency: Consistency;
  /** Holds the changes for good, and no longer only while this process lives. */
  keep(): Promise<void>;
}

export interface RecopyTarget extends CopyTarget {
  readonly doubts: readonly Doubt[];
  readonly origin: unknown;
  readonly cursor: unknown;
  /** The copy should stop as soon as one of the shop's statements waits for its locks. */
  readonly givesWay: boolean;
}

/** A stream that is opened with these leaves out the changes that the copied rows have already. */
export interface Recopy {
  readonly origin: unknown;
  readonly cursor: unknown;
  /** Given where it may have changed. */
  readonly consistency?: Consistency;
}

/** What a stream finds out beside the changes. */
export interface StreamNotes {
  /** A new value is stored with the next commit. */
  origin: unknown;
  /** Settings under which some change would go wrong. They stand until the next call. */
  setRisks(risks: readonly string[]): void;
}

export interface Stream {
  readonly notes: StreamNotes;
  readonly cursor: unknown;
  /** Another catalog's cursor, not to be passed. A source whose positions name exact states can ignore it. */
  readonly lastCursor: unknown;
  readonly queue: ChangeQueue;
  readonly signal: AbortSignal;
  /** The doubts that follow if the mirror compares rows in another way than a database with these traits does. */
  doubtsAbout(traits: readonly TableTraits[]): Doubt[];
  /** To be called once changes can flow. */
  onOpen(): void;
}

/**
 * An error with the code `unreachable` is worth another try, and a DoubtError starts a repair.
 * Any other halts the sync.
 */
export interface Source {
  /**
   * Throws what keeps it from being followed, and gives what may go wrong later. It changes nothing.
   * With `isFollowed` a catalog follows these tables already, and what that one puts up with is no fault.
   */
  check(signal: AbortSignal, isFollowed?: boolean): Promise<string[]>;
  /** The same, going by the last events. Those may be older than a setting, so a warm-up sends one first. */
  checkEvents?(signal: AbortSignal): Promise<string[]>;
  snapshot(target: SnapshotTarget): Promise<Snapshot>;
  /** Takes back all that `snapshot` or `holdChanges` made, whether it succeeded or not. */
  abandonSnapshot(): Promise<void>;
  /** Copies the doubted tables again. If it finds that more are in doubt, it throws that instead. */
  recopy(target: RecopyTarget): Promise<Recopy>;
  /** For a replica: holds all changes from now on, so that a peer's later backup can follow from here. */
  holdChanges?(target: Omit<SnapshotTarget, 'expect' | 'add' | 'beside'>): Promise<void>;
  /** Turns the origin in that backup into one of this source. */
  adopt?(origin: unknown): unknown;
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
