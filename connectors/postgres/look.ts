// When a look at the system catalog can stand for a later one.
import { hasReached } from '../../src/common/model/position.ts';
import type { Boundary } from '../../src/writer/sync/change-queue.ts';

/** A connector cannot stop, have its slot moved on and start again within this time. */
const MAX_AGE_MS = 100;

/** A look that found no fault. */
export interface Look {
  /** When it began, by `performance.now()`. */
  readonly at: number;
  readonly logEnd: string | null;
  isVisible(xid: number): boolean;
}

/**
 * Whether the look came after a batch's transactions were committed, and so saw every change of schema before them.
 * Events take some milliseconds through Kafka, so on a busy database that often holds before they have come.
 */
export function covers(look: Look | undefined, { progress, xids, lastXid }: Boundary, now: number): boolean {
  if (!look || lastXid === undefined || now - look.at > MAX_AGE_MS) return false;
  return hasReached(look.logEnd, progress.position) && look.isVisible(lastXid) && xids.every(look.isVisible);
}
