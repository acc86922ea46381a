import { randomUUID } from 'node:crypto';
import { LiveshelfError } from '../model/errors.ts';
import { parsePosition } from '../model/position.ts';
import type { Boundary } from './change-queue.ts';
import type { Source } from './source.ts';

const MOST_WAIT_MS = 60_000;

interface Waiter {
  isMetBy(boundary: Boundary): boolean;
  settle(error?: unknown): void;
}

export function hasReached(position: string | null, wanted: string): boolean {
  return position !== null && parsePosition(position) >= parsePosition(wanted);
}

/** Those who wait for the catalog to catch up. */
export class Waiters {
  private readonly waiters = new Set<Waiter>();
  private failure: unknown;
  /** The wait for a marker that has not been sent yet. Whoever comes now can share it. */
  private nextSync: Promise<void> | undefined;
  private sending: Promise<unknown> = Promise.resolve();

  constructor(private readonly source: Pick<Source, 'mark'>) {}

  /** Resolves once all that the database committed before this call is visible. */
  sync(): Promise<void> {
    if (this.nextSync) return this.nextSync;
    const marker = randomUUID();
    const { waiter, done } = this.add(({ markers }) => markers.includes(marker), 'the database');
    this.nextSync = done;
    this.sending = this.sending
      .then(() => {
        this.nextSync = undefined;
        return this.waiters.has(waiter) ? this.source.mark(marker) : undefined;
      })
      .catch(waiter.settle);
    return done;
  }

  /** For a position that the catalog has not reached. */
  reach(position: string): Promise<void> {
    const { done } = this.add(({ progress }) => hasReached(progress.position, position), `position ${position}`);
    // It may be the position of a commit that we never see. A marker gives the stream a later one.
    this.sync().catch(() => {});
    return done;
  }

  notify(boundary: Boundary): void {
    for (const waiter of this.waiters) if (waiter.isMetBy(boundary)) waiter.settle();
  }

  /** Nothing more will be committed. */
  fail(error: unknown): void {
    this.failure ??= error;
    for (const waiter of this.waiters) waiter.settle(error);
  }

  private add(isMetBy: Waiter['isMetBy'], goal: string): { waiter: Waiter; done: Promise<void> } {
    const waiter: Waiter = { isMetBy, settle() {} };
    const done = new Promise<void>((resolve, reject) => {
      const late = `The index did not catch up with ${goal} in ${MOST_WAIT_MS / 1000} s. /v1/status shows its lag.`;
      const timer = setTimeout(() => waiter.settle(new LiveshelfError('timed_out', late)), MOST_WAIT_MS);
      waiter.settle = (error) => {
        clearTimeout(timer);
        this.waiters.delete(waiter);
        if (error) reject(error);
        else resolve();
      };
    });
    if (this.failure) waiter.settle(this.failure);
    else this.waiters.add(waiter);
    return { waiter, done };
  }
}
