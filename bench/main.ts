// Measures Liveshelf beside evitaDB and Postgres on the demo shop, in one run. docs/performance.md gives the method.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Database } from '../connectors/postgres/database.ts';
import { whatIsMissing } from '../rig/kafka.ts';
import { EmbeddedPostgres } from '../src/demo/embedded-postgres.ts';
import { fillShop } from '../src/demo/shop.ts';
import { parseQuery } from '../src/language/parser.ts';
import { checkAgainstEvita, checkAgainstPostgres } from './agreement.ts';
import { measureDebezium } from './debezium.ts';
import { EVITA_SETTINGS, type EvitaFigures, measureEvita, writeEntities } from './evita.ts';
import { INDEX, type Listing, listingSql, SETTINGS } from './listing-sql.ts';
import { commitsPerSecond, measureServer, timeInProcess, timeUnderWrites } from './liveshelf.ts';
import { chartOf, tablesOf } from './report.ts';
import { scratchFolder } from './scratch.ts';
import { outcomesOf } from './targets.ts';
import { timeEach } from './timing.ts';
import { KINDS, workloadsOf } from './workload.ts';

/** Postgres takes about a second for each. */
const IN_POSTGRES = { warming: 5, timed: 50 };

const { values } = parseArgs({
  options: {
    products: { type: 'string', default: '100000' },
    queries: { type: 'string', default: '1000' },
    chart: { type: 'string' },
    'without-kafka': { type: 'boolean' },
  },
});
const products = Number(values.products);
const workloads = workloadsOf(products, Number(values.queries));
const { warming, timed } = workloads;
const root = scratchFolder();

function timePostgres(database: Database): Promise<{ times: number[]; listings: Listing[] }> {
  return database.using(async (client) => {
    for (const sql of ['reset search_path', INDEX, 'vacuum analyze', 'checkpoint']) await client.query(sql);
    const statements = (texts: string[], count: number) =>
      texts.slice(0, count).map((text) => listingSql(parseQuery(text)));
    await timeEach(statements(warming.listingCounts, IN_POSTGRES.warming), (sql) => client.query(sql));
    const listings: Listing[] = [];
    const ask = async (sql: string) => listings.push((await client.query(sql)).rows[0]);
    return { times: await timeEach(statements(timed.listingCounts, IN_POSTGRES.timed), ask), listings };
  });
}

async function measureEachEvita(database: Database): Promise<EvitaFigures[]> {
  const jars = process.env.EVITA_JARS;
  if (!jars) {
    console.error('Skipping evitaDB. To measure it, set EVITA_JARS to a folder with its jars and their dependencies.');
    return [];
  }
  const entities = join(root, 'entities.ndjson');
  await writeEntities(database, entities);
  const figures: EvitaFigures[] = [];
  for (const setting of Object.keys(EVITA_SETTINGS) as (keyof typeof EVITA_SETTINGS)[]) {
    console.error(`Measuring evitaDB, ${setting}.`);
    figures.push(await measureEvita(jars, entities, setting, workloads));
  }
  return figures;
}

async function measureKafka(databaseUrl: string) {
  const hindrance = values['without-kafka'] ? '--without-kafka is given' : whatIsMissing();
  console.error(hindrance ? `Skipping Debezium: ${hindrance}.` : 'Measuring behind Debezium.');
  return hindrance ? undefined : measureDebezium(databaseUrl, join(root, 'behind-kafka'), products);
}

console.error(`Filling Postgres with ${products} products. At 100,000 this takes a minute or two.`);
const postgres = await EmbeddedPostgres.start(SETTINGS);
const database = new Database(postgres.url(), 600_000);
await fillShop(database, products);
const baseline = await timePostgres(database);
const evita = await measureEachEvita(database);

const dataDir = join(root, 'shop');
const server = await measureServer(postgres.url(), dataDir, workloads, async (ask) => {
  for (const [at, listing] of baseline.listings.entries())
    checkAgainstPostgres(await ask(timed.listingCounts[at]), listing, timed.listingCounts[at]);
  for (const kind of KINDS) {
    for (const [at, answer] of evita[0]?.answers[kind].entries() ?? [])
      checkAgainstEvita(await ask(timed[kind][at]), answer, timed[kind][at]);
  }
});

const figures = {
  server,
  evita,
  postgres: baseline.times,
  inProcess: await timeInProcess(dataDir, workloads),
  cacheOff: await timeInProcess(dataDir, workloads, 0),
  commitsPerSecond: await commitsPerSecond(join(root, 'commits'), products),
  underWrites: await timeUnderWrites(postgres.url(), dataDir, workloads),
  debezium: await measureKafka(postgres.url()),
};
await postgres.stop();
const outcomes = outcomesOf(figures);
if (values.chart) writeFileSync(values.chart, chartOf(outcomes));
process.stdout.write(`${tablesOf(figures, outcomes)}\n`, () => process.exit(0));
