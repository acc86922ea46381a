// Queries take the one thread in turn. Left to the sockets' buffers, that line would have no end and no measure.
import { setImmediate } from 'node:timers/promises';
import { LiveshelfError } from '../model/errors.ts';

export const DEFAULT_QUEUE_MS = 1000;
/** Requests that are in line, or wait for the source. */
const MAX_UNANSWERED = 2000;
/** After so long, sync and new requests get the thread. */
const SLICE_MS = 10;

interface Waiting {
  readonly since: number;
  readonly run: (isLate: boolean) => void;
}

export class Turns {
  private readonly line: Waiting[] = [];
  private unanswered = 0;
  /** The clock of the line. It runs only during queries, so that one long commit is not taken for overload. */
  private busyMs = 0;

  constructor(private readonly maxWaitMs: number) {}

  /** Does the work when `ready` has resolved and its turn has come, unless it has waited too long for that turn. */
  async take<T>(ready: () => Promise<void>, work: () => T): Promise<T> {
    if (this.unanswered >= MAX_UNANSWERED) throw overloaded(`${MAX_UNANSWERED} requests are waiting`);
    this.unanswered++;
    try {
      await ready();
      return await new Promise((resolve, reject) => {
        const run = (isLate: boolean) => {
          try {
            if (isLate) throw overloaded(`the query waited over ${this.maxWaitMs} ms behind others`);
            resolve(work());
          } catch (error) {
            reject(error);
          }
        };
        if (this.line.push({ since: this.busyMs, run }) === 1) void this.serve();
      });
    } finally {
      this.unanswered--;
    }
  }

  private async serve(): Promise<void> {
    while (this.line.length > 0) {
      await setImmediate();
      for (const end = performance.now() + SLICE_MS; this.line.length > 0 && performance.now() < end; ) {
        const { since, run } = this.line.shift() as Waiting;
        const started = performance.now();
        run(this.busyMs - since > this.maxWaitMs);
        this.busyMs += performance.now() - started;
      }
    }
  }
}

function overloaded(cause: string): LiveshelfError {
  return new LiveshelfError('overloaded', `The server is overloaded: ${cause}. Try again, or add a replica.`);
}
