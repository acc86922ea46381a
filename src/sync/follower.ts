import type { Progress } from '../catalog/checkpoint.ts';
import type { LiveCatalog } from '../catalog/live-catalog.ts';
import { hasReached } from '../model/position.ts';
import { Backoff } from './backoff.ts';
import { ChangeQueue } from './change-queue.ts';
import type { Notes } from './notes.ts';
import type { Pipeline } from './pipeline.ts';
import type { Reporter } from './reporter.ts';
import type { Source, Stream } from './source.ts';

export interface Following {
  readonly signal: AbortSignal;
  /** Where to stop: at the first commit that reaches this. */
  readonly until?: Progress;
  onCommit(): void;
}

/** Commits what the source streams, and opens the stream again whenever it breaks. */
export class Follower {
  readonly backoff: Backoff;
  /** The moment from which the catalog may lack commits. Undefined while it has all that have come. */
  behindSince: number | undefined = Date.now();

  constructor(
    private readonly catalog: LiveCatalog,
    private readonly pipeline: Pipeline,
    private readonly notes: Notes,
    private readonly source: Source,
    private readonly reporter: Reporter,
  ) {
    this.backoff = new Backoff(reporter);
  }

  /** With no `until` it ends only by throwing: when it is called off, or when another try cannot help. */
  async run(following: Following): Promise<void> {
    while (!this.isAt(following.until)) {
      await this.followStream(following).catch((error) => {
        this.behindSince ??= Date.now();
        return this.backoff.after(error, following.signal);
      });
    }
  }

  private isAt(until: Progress | undefined): boolean {
    return until !== undefined && hasReached(this.catalog.progress.position, until.position);
  }

  private async followStream({ signal, until, onCommit }: Following): Promise<void> {
    const { catalog, pipeline, source, notes } = this;
    const queue = new ChangeQueue(until?.position);
    const closing = new AbortController();
    const close = () => {
      closing.abort();
      queue.fail(closing.signal.reason);
    };
    signal.throwIfAborted();
    signal.addEventListener('abort', close);
    const stream: Stream = {
      notes,
      cursor: catalog.progress.cursor,
      lastCursor: until?.cursor,
      queue,
      signal: closing.signal,
      onOpen: () => this.opened(),
    };
    const streaming = source.stream(stream).catch((error) => queue.fail(error));
    try {
      while (!this.isAt(until)) {
        const batch = await queue.take();
        this.behindSince = batch.end?.committedAt ?? Date.now();
        const boundary = await pipeline.commit(catalog, batch, () => queue.take(), signal);
        this.behindSince = undefined;
        this.backoff.reset();
        source.acknowledge(boundary.progress.cursor);
        onCommit();
      }
    } finally {
      signal.removeEventListener('abort', close);
      close();
      await streaming;
    }
  }

  private opened(): void {
    this.reporter.info(this.backoff.trouble ? 'Following changes again.' : 'Following changes.');
    this.backoff.trouble = undefined;
    this.behindSince = undefined;
  }
}
