import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import demoVariants from '../mappings/demo-variants.ts';
import { LIMITS } from '../src/language/limits.ts';
import { TRANSACTION_LIMITS } from '../src/library/leases.ts';
import { UNSUPPORTED_KEYWORDS } from '../src/query/keywords.ts';
import { runProgram, startServer } from './cli/program.ts';
import { scratch } from './support/folders.ts';
import { uniqueName } from './support/postgres.ts';
import { startShelf } from './support/shelf.ts';
import { createShop } from './sync/demo-shop.ts';

const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url), 'utf8');
const reference = read('docs/queries.md');
const pages = reference + read('docs/search.md');
const examples = [...pages.matchAll(/```evitaql\n(.*?)```\n+```json\n(.*?)```/gs)].map(([, query, answer]) => ({
  query,
  answer,
}));

const cleanUps = [];
const cleanUp = (work) => cleanUps.unshift(work);
let database = null;
let shelf = null;

beforeAll(async () => {
  database = await createShop(5000, { cleanUp });
  shelf = await startShelf(database, demoVariants, { cleanUp });
});
afterAll(async () => {
  for (const work of cleanUps) await work();
});

test.for(examples)('example %# of the query reference gives the answer that it shows', ({ query, answer }) => {
  const { version: _, position: __, ...actual } = shelf.query(query.startsWith('{') ? JSON.parse(query) : query);
  expect(actual).toEqual(JSON.parse(answer));
});

test('the query reference has an answer for each example, every limit, and every keyword that is missing', () => {
  expect(examples).toHaveLength(pages.split('```evitaql').length - 1);
  const limits = reference.split('## Limits')[1].split('##')[0];
  expect(limits.match(/\d+(?= \|$)/gm).map(Number)).toEqual(Object.values(LIMITS));
  expect(UNSUPPORTED_KEYWORDS.filter((keyword) => !reference.includes(`\`${keyword}\``))).toEqual([]);
});

test.each([
  ['README.md', read('README.md').match(/liveshelf query "(.*?)"/s)[1]],
  ['docs/mapping.md', "query(collection('Product'), filterBy(priceInCurrency('EUR')), require(facetSummary()))"],
])('the mapping in %s runs on the demo shop', async (page, query) => {
  const [mapping, dataDir] = ['shop.ts', 'data'].map((name) => join(scratch(), name));
  writeFileSync(mapping, read(page).match(/```ts\n(.*?)```/s)[1]);
  const flags = ['--mapping', mapping, '--database-url', database.url, '--data-dir', dataDir, '--name', uniqueName()];
  const server = await startServer(['run', ...flags]);
  await server.ready();
  const { total, facets } = JSON.parse((await runProgram(['query', query, '--fresh', '--url', server.url])).stdout);
  expect(total).toBeGreaterThan(100);
  expect(facets.at(-1).values.map(({ key }) => key)).toContain('red');
  expect((await server.send('/v1/status')).body.rejected).toEqual([]);
});

test('the example of the library runs against the built package, and its limits are the real ones', () => {
  const [page, folder] = [read('docs/library.md'), scratch()];
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(new URL('..', import.meta.url), join(folder, 'node_modules/liveshelf'));
  writeFileSync(join(folder, 'example.mjs'), page.match(/```ts\n(.*?)```/s)[1]);
  const printed = execFileSync(process.execPath, ['example.mjs'], { cwd: folder, encoding: 'utf8', env: {} });
  expect(printed.trim()).toBe(page.match(/console\.log.*\/\/ (.*)/)[1]);
  expect(page.match(/\d+(?= \|$)/gm).map(Number)).toEqual(Object.values(TRANSACTION_LIMITS));
});
