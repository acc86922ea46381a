// Measures Liveshelf beside Postgres on the demo shop, in one run. docs/performance.md gives the method.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Database } from '../connectors/postgres/database.ts';
import { openCatalog } from '../src/catalog/open.ts';
import { EmbeddedPostgres } from '../src/demo/embedded-postgres.ts';
import { DEMO_MAPPING, fillShop } from '../src/demo/shop.ts';
import { parseQuery } from '../src/language/parser.ts';
import { Folder } from '../src/storage/folder.ts';
import { checkAgreement } from './agreement.ts';
import { INDEX, type Listing, listingSql, SETTINGS } from './listing-sql.ts';
import { ServerProcess } from './server-process.ts';
import { median, percentile, timeEach } from './timing.ts';
import { KINDS, type Kind, workload } from './workload.ts';

const QUERIES_PER_KIND = 1000;
/** Postgres takes about a second for each. */
const COMPARED = { warming: 10, timed: 50 };

type Times = Record<Kind, number[]>;

const { values } = parseArgs({ options: { products: { type: 'string', default: '100000' } } });
const products = Number(values.products);
const warming = workload(products, QUERIES_PER_KIND, 1);
const timed = workload(products, QUERIES_PER_KIND, 2);
const dataDir = mkdtempSync(join(tmpdir(), 'liveshelf-bench-'));
process.once('exit', () => rmSync(dataDir, { recursive: true, force: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

async function timeKinds<T>(prepare: (text: string) => T, ask: (query: T) => unknown): Promise<Times> {
  const times: Partial<Times> = {};
  for (const kind of KINDS) await timeEach(warming[kind].map(prepare), ask);
  for (const kind of KINDS) times[kind] = await timeEach(timed[kind].map(prepare), ask);
  return times as Times;
}

async function timeInProcess(cacheMb?: number): Promise<Times> {
  const folder = await Folder.acquire(dataDir);
  const catalog = await openCatalog(folder, { cacheMb });
  const times = await timeKinds(
    (text) => parseQuery(text),
    (query) => catalog.query(query),
  );
  await catalog.close();
  folder.release();
  return times;
}

async function startServer(title: string, databaseUrl: string): Promise<ServerProcess> {
  const started = performance.now();
  const server = await ServerProcess.start([
    '--mapping',
    DEMO_MAPPING,
    '--database-url',
    databaseUrl,
    '--data-dir',
    dataDir,
  ]);
  console.log(`${title}: ${((performance.now() - started) / 1000).toFixed(1)} s, ${await server.memory()}`);
  return server;
}

function timePostgres(database: Database): Promise<{ times: number[]; listings: Listing[] }> {
  return database.using(async (client) => {
    await client.query('reset search_path');
    const statements = (texts: string[], count: number) =>
      texts.slice(0, count).map((text) => listingSql(parseQuery(text)));
    await timeEach(statements(warming.listingCounts, COMPARED.warming), (sql) => client.query(sql));
    const listings: Listing[] = [];
    const ask = async (sql: string) => listings.push((await client.query(sql)).rows[0]);
    return { times: await timeEach(statements(timed.listingCounts, COMPARED.timed), ask), listings };
  });
}

console.error(`Filling Postgres with ${products} products. At 100,000 this takes a minute or two.`);
const postgres = await EmbeddedPostgres.start(SETTINGS);
const database = new Database(postgres.url());
await fillShop(database, products);
await database.using(async (client) => {
  for (const sql of ['reset search_path', INDEX, 'vacuum analyze', 'checkpoint']) await client.query(sql);
});
const baseline = await timePostgres(database);

await (await startServer('Warm-up', postgres.url())).stop();
const server = await startServer('Restart', postgres.url());
const toBody = (query: string) => JSON.stringify({ query });
const overHttp = await timeKinds(toBody, (body) => server.send('/v1/query', body));
console.log(`After all queries: ${await server.memory()}`);
for (const [at, listing] of baseline.listings.entries()) {
  const query = timed.listingCounts[at];
  checkAgreement(JSON.parse(String(await server.send('/v1/query', toBody(query)))), listing, query);
}
await server.stop();
await postgres.stop();

const columns = Object.entries({
  'in process': await timeInProcess(),
  'cache off': await timeInProcess(0),
  'over HTTP': overHttp,
});
console.log(`\n| Median (99th percentile), ms | ${columns.map(([title]) => title).join(' | ')} |\n|---|---|---|---|`);
for (const kind of KINDS) {
  const cells = columns.map(
    ([, times]) => `${median(times[kind]).toFixed(2)} (${percentile(times[kind], 0.99).toFixed(1)})`,
  );
  console.log(`| \`${kind}\` | ${cells.join(' | ')} |`);
}

console.log(
  `\nThe same ${COMPARED.timed} listingCounts queries, with the same answers. Postgres: ${median(baseline.times).toFixed(0)} ms.`,
);
for (const [title, times] of columns) {
  const ours = median(times.listingCounts.slice(0, COMPARED.timed));
  console.log(`Liveshelf, ${title}: ${ours.toFixed(2)} ms, ${Math.round(median(baseline.times) / ours)} times faster.`);
}
