// Tiny runs to keep the benchmarks working, and the rules by which they pass or fail.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { checkListings } from '../bench/agreement.ts';
import { flatnessOf } from '../bench/flatness.ts';
import { warmUntilSteady } from '../bench/warming.ts';
import { scratch } from './support/folders.ts';

// Four runs share the machine, so each takes longer than it would alone.
vi.setConfig({ testTimeout: 600_000 });

const TINY = ['--queries', '2', '--seconds', '0.02'];

function bench(name, ...args) {
  const program = fileURLToPath(new URL(`../dist/bench/${name}.js`, import.meta.url));
  // On a busy machine, a query must not fail for having waited. Readers would only slow the many starts.
  const env = { ...process.env, EVITA_JARS: '', LIVESHELF_QUEUE_MS: '60000', LIVESHELF_QUERY_THREADS: '0' };
  return promisify(execFile)(process.execPath, [program, ...args], { env });
}

test.concurrent('the benchmark of queries agrees with Postgres, and says that it skips evitaDB', async () => {
  const sizes = ['--products', '200', '--queries', '20', '--warm-seconds', '0.05'];
  const { stdout, stderr } = await bench('main', ...sizes, '--only', 'postgres,evita,writes');
  expect(stderr).toMatch(/Skipping evitaDB/);
  expect(stdout).toMatch(/listingCounts over HTTP \| [\d.]+ ms \| Postgres.*All 20 answers.*listing under writes/s);
});

test.concurrent('the benchmark of scale runs', async () => {
  const { stdout } = await bench('scale', '--products', '100', ...TINY, '--only', 'sizing');
  expect(stdout).toMatch(/Products \| 100 \| 1000 \| Ratio.*Restart, s \| [\d.]+ \| [\d.]+/s);
});

test.concurrent('the benchmark of pages runs', async () => {
  const { stdout } = await bench(
    'pages',
    '--products',
    '100',
    '--price-lists',
    '3',
    '--watched',
    '20',
    ...TINY,
    '--only',
    'pages,apis,b2b,stale,tokens',
  );
  expect(stdout).toMatch(
    /`typeAhead` \| \d.*gRPC \| \d.*`b2bPage` \| \d.*Watching 20 pages.*a tenth \| \d.*Delay.*a tenth \| only stale pages \| \d.*a tenth \| pages with no pause \| \d.*under a new filter \| \d/s,
  );
});

test.concurrent('the soak benchmark gets through its reindex with no failed query', async () => {
  const { stdout } = await bench(
    'soak',
    '--products',
    '100',
    '--minutes',
    '0.04',
    '--bulk-seconds',
    '0.5',
    '--query-threads',
    '2',
  );
  expect(stdout).toMatch(/Of [1-9]\d* queries, 0 failed and 0 went back.*The reindex ended/);
});

test('a part that does not exist is refused', async () => {
  await expect(bench('pages', '--only', 'page')).rejects.toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/Choose from: pages/),
  });
});

test('the benchmark of search scores a top ten by its labels', async () => {
  const file = join(scratch(), 'set.json.gz');
  const products = ['Silent tower cooler', 'Compact liquid radiator'].map((title, id) => ({
    id,
    title,
    brand: 'Acme',
    text: '',
  }));
  const queries = [
    { text: 'tower', gains: { 0: 1 } },
    { text: 'tower', gains: { 1: 1 } },
  ];
  writeFileSync(file, gzipSync(JSON.stringify({ products, queries })));
  const { stdout } = await bench('search', file, '--rounds', '1', '--warming', '5');
  expect(stdout).toContain('| Liveshelf, `PARTIAL_MATCHES` | 0.500 | 0.0 |');
});

test('a peer that shows another price or count fails the run', () => {
  const ours = {
    total: 1,
    entities: [{ key: 7, priceForSale: { withTax: '19.99' } }],
    facets: [{ reference: 'brand', values: [{ key: 3, count: 1 }] }],
  };
  const theirs = { total: 1, page: [{ id: 7, price: 1999 }], brands: [{ key: 3, count: 1 }] };
  const check = (change) => () => checkListings('Peer', [ours], [{ ...theirs, ...change }], ['the query']);
  expect(check({})()).toBe(1);
  expect(check({ total: 2 })).toThrow(/disagree at total/);
  expect(check({ page: [{ id: 7, price: 2000 }] })).toThrow(/disagree at page/);
  expect(check({ brands: [{ key: 3, count: 2 }] })).toThrow(/disagree at brands/);
});

test('warming goes on past a short plateau, until the times stop falling', async () => {
  const times = [100, 50, 51, 50, 30, 30, 31, 29.9, 1];
  expect(await warmUntilSteady(async () => times.shift(), Infinity)).toMatchObject({ isSteady: true });
  expect(times).toEqual([1]);
  expect(await warmUntilSteady(async () => 1, 0)).toMatchObject({ isSteady: false });
});

test('a sawtooth is flat, and growth is not, even if the reindex resets it', () => {
  const verdicts = (bytesAt) => {
    const sampleAt = (_, at) => ({ progress: at / 100, residentBytes: bytesAt(at), diskBytes: bytesAt(at) });
    return flatnessOf(Array.from({ length: 100 }, sampleAt)).map(({ isFlat }) => isFlat);
  };
  expect(verdicts((at) => 100 + 10 * (at % 10))).toEqual([true, true]);
  expect(verdicts((at) => 100 + at / 2)).toEqual([false, false]);
  expect(verdicts((at) => (at < 50 ? 100 + 3 * at : 100))).toEqual([false, false]);
  expect(flatnessOf([]).map(({ isFlat }) => isFlat)).toEqual([false, false]);
});
