// What the two ways of putting the lanes' events in order have in common.
import { formatPosition, parsePosition } from '../../src/model/position.ts';
import type { Pacer } from '../../src/structures/pacer.ts';
import type { ChangeQueue } from '../../src/sync/change-queue.ts';
import type { Visibility } from './handover.ts';
import type { Lanes, Offsets } from './lanes.ts';
import type { Pulse } from './pulse.ts';

export interface Merging {
  readonly lanes: Lanes;
  readonly queue: ChangeQueue;
  readonly pulse: Pulse;
  readonly pacer: Pacer;
  /** What the warm-up's snapshot saw. */
  readonly seen: Visibility;
}

/** It is stored, so its fields are part of the format. */
export interface TopicCursor {
  readonly offsets: Offsets;
  /** All that was committed up to here is in the catalog. */
  readonly lsn: bigint;
}

/** Until the stream has passed the snapshot, the catalog holds more than the stream so far, and so has no position. */
export function endBatch({ queue, seen }: Merging, cursor: TopicCursor, committedAt: number): void {
  const position = cursor.lsn >= parsePosition(seen.until) ? formatPosition(cursor.lsn) : null;
  queue.endTransaction({ progress: { position, cursor }, committedAt });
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
