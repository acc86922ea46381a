// What the two ways of putting the lanes' events in order have in common.
import { formatPosition } from '../../src/common/model/position.ts';
import type { Pacer } from '../../src/common/structures/pacer.ts';
import type { ChangeQueue } from '../../src/writer/sync/change-queue.ts';
import { endOf, type Visibility, wasSeen } from '../postgres/visibility.ts';
import type { RowEvent } from './events.ts';
import type { Lanes, Offsets } from './lanes.ts';
import type { Pulse } from './pulse.ts';

export interface Merging {
  readonly lanes: Lanes;
  readonly queue: ChangeQueue;
  readonly pulse: Pulse;
  readonly pacer: Pacer;
  /** What the last copy of all tables saw. */
  readonly seen: Visibility;
}

/** It is stored, so its fields are part of the format. */
export interface TopicCursor {
  readonly offsets: Offsets;
  /** All that was committed up to here is in the catalog. */
  readonly lsn: bigint;
  /** No record before the offsets was written later than this. */
  readonly newestAt?: number;
}

/** Until the stream has passed the snapshot, the catalog holds more than the stream so far, and so has no position. */
export function endBatch(
  { queue, seen, lanes }: Merging,
  reached: TopicCursor,
  committedAt: number,
  xids: number[],
  lastXid?: number,
): void {
  const cursor = { ...reached, newestAt: lanes.newestAt };
  const position = cursor.lsn >= endOf(seen) ? formatPosition(cursor.lsn) : null;
  queue.endTransaction({ progress: { position, cursor }, committedAt, xids, lastXid });
}

/** Whether the event's change is in the rows already: those of the last copy of all tables, or of its own table's repair. */
export function wasCopied({ seen, lanes }: Merging, { table, xid, lsn }: RowEvent): boolean {
  return wasSeen(seen, xid, lsn) || wasSeen(lanes.reading.tables.seenOf(table), xid, lsn);
}

export function mustPause({ queue, pacer }: Merging): boolean {
  return queue.isFull || pacer.due();
}

export async function pause({ queue, pacer }: Merging): Promise<void> {
  do {
    await queue.room();
    await pacer.pause();
  } while (queue.isFull);
}
