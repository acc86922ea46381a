import { Client, type Stale } from '../src/client/client.ts';
import type { Connection } from './load.ts';
import type { ServerProcess } from './server-process.ts';

/** A shop's cache of pages. It makes a page again when that is announced, so all of them stay watched. */
export class PageCache {
  readonly stale = new Set<number>();
  announced = 0;
  private readonly waiting = new Map<number, (() => void)[]>();
  private readonly ending = new AbortController();

  constructor(
    private readonly server: ServerProcess,
    readonly pages: readonly string[],
  ) {}

  /** Resolves when it is subscribed. */
  subscribe(): Promise<void> {
    const client = new Client({ url: `http://127.0.0.1:${this.server.http.port}` });
    return new Promise((resolve) => {
      let isSubscribed = false;
      const onStale = ({ all, tags }: Stale) => {
        // Nothing handles this error, so it ends the benchmark.
        if (all && isSubscribed) throw new Error('All pages were announced at once. The watcher has lost them.');
        isSubscribed = true;
        resolve();
        this.onStale(tags.map(Number));
      };
      void client.watchStale(onStale, this.ending);
    });
  }

  bodyOf(page: number): string {
    this.stale.delete(page);
    return JSON.stringify({ query: this.pages[page], tag: String(page) });
  }

  /** Asks again for so many of the stale pages, the earliest first. */
  async remake(connection: Connection, count: number): Promise<void> {
    for (const page of [...this.stale].slice(0, count)) await connection.post('/v1/query', this.bodyOf(page));
  }

  untilStale(page: number): Promise<void> {
    return new Promise((resolve) => this.waiting.set(page, [...(this.waiting.get(page) ?? []), resolve]));
  }

  close(): void {
    this.ending.abort();
  }

  private onStale(pages: readonly number[]): void {
    this.announced += pages.length;
    for (const page of pages) {
      this.stale.add(page);
      for (const resolve of this.waiting.get(page) ?? []) resolve();
      this.waiting.delete(page);
    }
  }
}
