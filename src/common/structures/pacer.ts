import { setImmediate } from 'node:timers/promises';

const TURN_MS = 4;

/** Lets a long loop share the thread with queries: `if (pacer.due()) await pacer.pause()`. */
export class Pacer {
  private turnEnd = performance.now() + TURN_MS;

  constructor(private readonly signal?: AbortSignal) {}

  due(): boolean {
    return performance.now() >= this.turnEnd;
  }

  /** Throws when the work was called off meanwhile. */
  async pause(): Promise<void> {
    await setImmediate();
    this.signal?.throwIfAborted();
    this.turnEnd = performance.now() + TURN_MS;
  }
}
