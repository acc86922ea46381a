// What watching tagged pages costs the other queries, and how soon a change is announced.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../connectors/postgres/database.ts';
import { Client, type Stale } from '../src/client/client.ts';
import type { Answer } from '../src/common/model/answer.ts';
import { dice } from './dice.ts';
import { Connection } from './load.ts';
import { short, table, verdict } from './markdown.ts';
import type { Effort } from './page-times.ts';
import type { ServerProcess } from './server-process.ts';
import { storefront } from './storefront.ts';
import { median, percentile } from './timing.ts';
import { atRate, scatteredWrites } from './writes.ts';

const COMMITS_PER_SECOND = 100;
const MAX_SLOWDOWN = 1.3;
const PROBE_EVERY_MS = 250;
/** Each phase takes this many times `Effort.loadMs`. */
const PHASE_LENGTH = 8;
/** Every tile shows its product's stock. */
const RESTOCK = `update public.stock set quantity = quantity + 1
  where variant_id in (select id from public.variant where product_id = $1)`;

/** A shop's cache of pages. It makes a page again when that is announced, so all of them stay watched. */
class PageCache {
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

/** This changes the shop's prices and stock. */
export async function measureStaleness(server: ServerProcess, database: Database, count: number, effort: Effort) {
  const { categoryPage } = storefront(7);
  const cache = new PageCache(server, Array.from({ length: count }, categoryPage));
  const connection = new Connection(server.http.port);
  const phaseMs = PHASE_LENGTH * effort.loadMs;
  const gauge = async (name: string) =>
    Number(String(await server.http.send('/metrics')).match(new RegExp(`^liveshelf_${name} (.*)`, 'm'))?.[1]);

  /** One client asks without a pause. It makes stale pages again first, and those are not timed. */
  async function timeQueries(): Promise<number[]> {
    const times: number[] = [];
    for (const end = performance.now() + phaseMs; performance.now() < end; ) {
      for (const page of [...cache.stale].slice(0, 10)) await connection.post('/v1/query', cache.bodyOf(page));
      const body = JSON.stringify({ query: categoryPage() });
      const started = performance.now();
      await connection.post('/v1/query', body);
      times.push(performance.now() - started);
    }
    return times;
  }

  /** Changes what a random page shows, and times the way from that commit to the announcement. */
  const probe = (isWanted: () => boolean) =>
    database.using(async (client) => {
      const { below } = dice(8);
      const delays: Promise<number>[] = [];
      for (; isWanted(); await sleep(PROBE_EVERY_MS)) {
        const page = below(count);
        const [shown] = (await server.http.json<Answer>('/v1/query', cache.bodyOf(page))).entities;
        if (!shown) continue;
        const announced = cache.untilStale(page).then(() => performance.now());
        const started = performance.now();
        const { rowCount } = await client.query(RESTOCK, [shown.key]);
        if (rowCount) delays.push(announced.then((at) => at - started));
      }
      return Promise.all(delays);
    });

  const whileWriting = <T>(work: () => Promise<T>) =>
    database.using(async (client) => {
      const write = await scatteredWrites(client);
      let isWanted = true;
      const writing = atRate(COMMITS_PER_SECOND, () => isWanted, write);
      const result = await work().finally(() => {
        isWanted = false;
      });
      return { result, rate: await writing };
    });

  await timeQueries();
  const quiet = await timeQueries();
  const before = await whileWriting(timeQueries);
  const residentBefore = (await server.memory()).resident;
  await cache.subscribe();
  for (const page of cache.pages.keys()) await connection.post('/v1/query', cache.bodyOf(page));
  const watched = await whileWriting(async () => {
    let isTiming = true;
    const delays = probe(() => isTiming);
    const times = await timeQueries();
    isTiming = false;
    const [announced, size, suspects] = [
      cache.announced,
      await gauge('watched_queries'),
      await gauge('suspect_queries'),
    ];
    return { times, announced, size, suspects, delays: await delays };
  });
  const addedBytes = (await server.memory()).resident - residentBefore;
  cache.close();
  cache.stale.clear();
  const after = await whileWriting(timeQueries);
  connection.socket.destroy();

  const { times, delays, announced, size, suspects } = watched.result;
  const unwatched = [...before.result, ...after.result];
  const rowOf = (title: string, rate: number, ms: readonly number[]) => [
    title,
    ...[rate, median(ms), percentile(ms, 0.99), median(ms) / median(unwatched)].map(short),
  ];
  const queries = table(
    ['`categoryPage`', 'Commits a second', 'Median, ms', '99th percentile, ms', 'Over commits alone'],
    [
      rowOf('No commits', 0, quiet),
      rowOf('Commits alone, before', before.rate, before.result),
      rowOf(`Commits, and ${count} watched pages`, watched.rate, times),
      rowOf('Commits alone, after', after.rate, after.result),
    ],
  );
  return `${queries}

At most ${MAX_SLOWDOWN} times slower: ${verdict(median(times) / median(unwatched) <= MAX_SLOWDOWN)}.
From a commit to its announcement, in ${delays.length} probes: median ${short(median(delays))} ms, 90th percentile ${short(percentile(delays, 0.9))} ms, longest ${short(Math.max(...delays))} ms.
${short((1000 * announced) / phaseMs)} pages were announced a second. At the end ${size} were watched, of which ${suspects} waited to be run again. Resident memory grew by ${short(addedBytes / 1e6)} MB.`;
}
