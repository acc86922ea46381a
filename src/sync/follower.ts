import { setTimeout as sleep } from 'node:timers/promises';
import type { LiveCatalog } from '../catalog/live-catalog.ts';
import { codeOf, messageOf } from '../model/errors.ts';
import { type Boundary, ChangeQueue } from './change-queue.ts';
import type { Pipeline } from './pipeline.ts';
import type { Reporter } from './reporter.ts';
import type { Source } from './source.ts';

const FIRST_RETRY_MS = 100;
const LAST_RETRY_MS = 10_000;

/** Commits what the source streams, and opens the stream again whenever it breaks. */
export class Follower {
  /** Why the stream is broken, for as long as it is. */
  trouble: unknown;
  /** The moment from which the catalog may lack commits. Undefined while it has all that have come. */
  behindSince: number | undefined = Date.now();
  private retryMs = FIRST_RETRY_MS;

  constructor(
    private readonly catalog: LiveCatalog,
    private readonly pipeline: Pipeline,
    private readonly source: Source,
    private readonly reporter: Reporter,
    private readonly onCommit: (boundary: Boundary) => void,
  ) {}

  /** Ends only by throwing: when it is called off, or when another try cannot help. */
  async run(signal: AbortSignal): Promise<never> {
    for (;;) {
      const error = await this.followStream(signal).catch((thrown: unknown) => thrown);
      this.behindSince ??= Date.now();
      signal.throwIfAborted();
      if (codeOf(error) !== 'unreachable') throw error;
      if (messageOf(error) !== messageOf(this.trouble)) this.reporter.warn(`${messageOf(error)} Trying again.`);
      this.trouble = error;
      await sleep(this.retryMs, undefined, { signal });
      this.retryMs = Math.min(2 * this.retryMs, LAST_RETRY_MS);
    }
  }

  private async followStream(signal: AbortSignal): Promise<never> {
    const { catalog, pipeline, source } = this;
    const queue = new ChangeQueue();
    const closing = new AbortController();
    const close = () => {
      closing.abort();
      queue.fail(closing.signal.reason);
    };
    signal.throwIfAborted();
    signal.addEventListener('abort', close);
    const origin = JSON.parse(pipeline.store.fact('origin') as string);
    const stream = {
      origin,
      cursor: catalog.progress.cursor,
      queue,
      signal: closing.signal,
      onOpen: () => this.opened(),
    };
    const streaming = source.stream(stream).catch((error) => queue.fail(error));
    try {
      for (;;) {
        const batch = await queue.take();
        this.behindSince = batch.end?.committedAt ?? Date.now();
        const boundary = await pipeline.commit(catalog, batch, () => queue.take(), signal);
        this.behindSince = undefined;
        this.retryMs = FIRST_RETRY_MS;
        source.acknowledge(boundary.progress.cursor);
        this.onCommit(boundary);
      }
    } finally {
      signal.removeEventListener('abort', close);
      close();
      await streaming;
    }
  }

  private opened(): void {
    this.reporter.info(this.trouble ? 'Following changes again.' : 'Following changes.');
    this.trouble = undefined;
    this.behindSince = undefined;
  }
}
