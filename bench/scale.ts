// Measures how the costs grow from one size of the demo shop to ten times that. docs/performance.md gives the method.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Database } from '../connectors/postgres/database.ts';
import { EmbeddedPostgres } from '../src/demo/embedded-postgres.ts';
import { fillShop } from '../src/demo/shop.ts';
import { SETTINGS } from './listing-sql.ts';
import { measureServer, type ServerFigures } from './liveshelf.ts';
import { megabytes, short, table } from './report.ts';
import { scratchFolder } from './scratch.ts';
import { median } from './timing.ts';
import { workloadsOf } from './workload.ts';

const MEASURES: Readonly<Record<string, (figures: ServerFigures) => number>> = {
  'Warm-up, s': ({ warmUp }) => warmUp.ms / 1000,
  'Restart, s': ({ restart }) => restart.ms / 1000,
  'Memory while serving, MB': ({ serving }) => megabytes(serving.resident),
  '`listing` over HTTP, ms': ({ times }) => median(times.listing),
  'Memory after a restart, MB': ({ restart }) => megabytes(restart.resident),
  'Peak of the warm-up, MB': ({ warmUp }) => megabytes(warmUp.peak),
  'On disk, MB': ({ diskBytes }) => megabytes(diskBytes),
};

const { values } = parseArgs({
  options: { products: { type: 'string', default: '100000' }, queries: { type: 'string', default: '500' } },
});
const sizes = [Number(values.products), 10 * Number(values.products)];
const root = scratchFolder();

async function fill(products: number): Promise<EmbeddedPostgres> {
  const postgres = await EmbeddedPostgres.start(SETTINGS);
  const database = new Database(postgres.url(), 3_600_000);
  await fillShop(database, products);
  await database.using(async (client) => {
    for (const sql of ['vacuum', 'checkpoint']) await client.query(sql);
  });
  return postgres;
}

console.error(`Filling Postgres with ${sizes.join(' and ')} products. A million take about ten minutes.`);
const shops = await Promise.all(sizes.map(fill));
const figures: ServerFigures[] = [];
for (const [at, products] of sizes.entries()) {
  const workloads = workloadsOf(products, Number(values.queries));
  figures.push(await measureServer(shops[at].url(), join(root, String(products)), workloads));
  await shops[at].stop();
}
const rows = Object.entries(MEASURES).map(([name, read]) => {
  const [small, large] = figures.map(read);
  return [name, ...[small, large, large / small].map(short)];
});
process.stdout.write(`${table(['Products', ...sizes.map(String), 'Ratio'], rows)}\n`, () => process.exit(0));
