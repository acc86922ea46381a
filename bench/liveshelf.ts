// Our side of the benchmark.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Database } from '../connectors/postgres/database.ts';
import { openCatalog } from '../src/catalog/open.ts';
import { parseQuery } from '../src/language/parser.ts';
import type { Answer } from '../src/model/answer.ts';
import { Folder } from '../src/storage/folder.ts';
import { createProducts } from './products.ts';
import { ServerProcess, SMALLEST_QUERY } from './server-process.ts';
import { timeEach } from './timing.ts';
import { KINDS, type Times, type Workloads } from './workload.ts';
import { atRate, scatteredWrites } from './writes.ts';

const COMMITS = 2000;
const WRITES_A_SECOND = 500;

type Memory = Awaited<ReturnType<ServerProcess['memory']>>;

export interface ServerFigures {
  readonly warmUp: Memory & { readonly ms: number };
  readonly restart: Memory & { readonly ms: number };
  /** After all the queries. */
  readonly serving: Memory;
  readonly diskBytes: number;
  readonly times: Times;
}

async function timeKinds<T>({ warming, timed }: Workloads, prepare: (text: string) => T, ask: (query: T) => unknown) {
  const times = {} as Times;
  for (const kind of KINDS) await timeEach(warming[kind].map(prepare), ask);
  for (const kind of KINDS) times[kind] = await timeEach(timed[kind].map(prepare), ask);
  return times;
}

/** `check` gets a way to ask the server, before anything is timed on it. */
export async function measureServer(
  databaseUrl: string,
  dataDir: string,
  workloads: Workloads,
  check: (ask: (query: string) => Promise<Answer>) => Promise<void> = async () => {},
): Promise<ServerFigures> {
  const toBody = (query: string) => JSON.stringify({ query });
  async function start() {
    const started = performance.now();
    const server = await ServerProcess.start(databaseUrl, dataDir);
    await server.query(SMALLEST_QUERY);
    return { server, figures: { ms: performance.now() - started, ...(await server.memory()) } };
  }
  // The answers are checked on the first process, so that the second has seen none of the timed queries.
  const first = await start();
  await check(async (query) => JSON.parse(String(await first.server.query(query))));
  await first.server.stop();
  const diskBytes = readdirSync(dataDir).reduce((sum, name) => sum + statSync(join(dataDir, name)).size, 0);

  const { server, figures: restart } = await start();
  const times = await timeKinds(workloads, toBody, (body) => server.send('/v1/query', body));
  const serving = await server.memory();
  await server.stop();
  return { warmUp: first.figures, restart, serving, diskBytes, times };
}

/** The times of `listing` over HTTP, on an idle database and then under writes. */
export async function timeUnderWrites(databaseUrl: string, dataDir: string, workloads: Workloads) {
  const server = await ServerProcess.start(databaseUrl, dataDir);
  const time = (queries: readonly string[]) => timeEach(queries, (query) => server.query(query));
  const figures = await new Database(databaseUrl).using(async (client) => {
    const write = await scatteredWrites(client);
    async function whileWriting(queries: readonly string[]) {
      let isDone = false;
      const writing = atRate(WRITES_A_SECOND, () => !isDone, write);
      const busy = await time(queries);
      isDone = true;
      return { busy, writesPerSecond: await writing };
    }
    await whileWriting(workloads.warming.listing);
    await server.query(SMALLEST_QUERY, { fresh: true });
    return { idle: await time(workloads.timed.listing), ...(await whileWriting(workloads.underWrites.listing)) };
  });
  await server.stop();
  return figures;
}

export async function timeInProcess(dataDir: string, workloads: Workloads, cacheMb?: number): Promise<Times> {
  const folder = await Folder.acquire(dataDir);
  const catalog = await openCatalog(folder, { cacheMb });
  const times = await timeKinds(
    workloads,
    (text) => parseQuery(text),
    (query) => catalog.query(query),
  );
  await catalog.close();
  folder.release();
  return times;
}

/** A catalog that follows a database takes no other writes, so these go to one of the same size with no source. */
export async function commitsPerSecond(dataDir: string, size: number): Promise<number> {
  const { changeOnePrice } = await createProducts(await Folder.acquire(dataDir), size);
  const times = await timeEach(Array.from({ length: Math.min(size, COMMITS) }), changeOnePrice);
  return (1000 * times.length) / times.reduce((sum, ms) => sum + ms);
}
