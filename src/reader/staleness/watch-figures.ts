const [REQUESTS, WATCHED, SUSPECTS] = [0, 1, 2];

/** Counters that the server and the watcher share, across threads. */
export class WatchFigures {
  constructor(readonly memory: Int32Array = new Int32Array(new SharedArrayBuffer(12))) {}

  /** It wraps around, so it only tells whether requests have come since it was last read. */
  get requests(): number {
    return Atomics.load(this.memory, REQUESTS);
  }

  get watched(): number {
    return Atomics.load(this.memory, WATCHED);
  }

  get suspects(): number {
    return Atomics.load(this.memory, SUSPECTS);
  }

  countRequest(): void {
    Atomics.add(this.memory, REQUESTS, 1);
  }

  setCounts(watched: number, suspects: number): void {
    Atomics.store(this.memory, WATCHED, watched);
    Atomics.store(this.memory, SUSPECTS, suspects);
  }
}
