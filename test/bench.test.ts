// Tiny runs, only to keep the benchmarks working. The first fails if Postgres gives other answers.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { scratch } from './support/folders.ts';

function bench(name, ...args) {
  const program = fileURLToPath(new URL(`../dist/bench/${name}.js`, import.meta.url));
  return promisify(execFile)(process.execPath, [program, ...args], { env: { ...process.env, EVITA_JARS: '' } });
}

test('the benchmark of queries runs, and says that it skips evitaDB', async () => {
  const { stdout, stderr } = await bench('main', '--products', '200', '--queries', '5', '--without-kafka');
  expect(stderr).toMatch(/Skipping evitaDB/);
  expect(stdout).toMatch(/listingCounts over HTTP \| [\d.]+ ms \| Postgres/);
});

test('the benchmark of scale runs', async () => {
  const { stdout } = await bench('scale', '--products', '100', '--queries', '2');
  expect(stdout).toMatch(/Products \| 100 \| 1000 \| Ratio.*Restart, s \| [\d.]+ \| [\d.]+/s);
});

test('the benchmark of search runs', async () => {
  const file = join(scratch(), 'parts.ndjson.gz');
  const lineOf = (name) => JSON.stringify({ category: 'Fan', product: { metadata: { name, manufacturer: 'Acme' } } });
  writeFileSync(file, gzipSync(['Silent tower cooler', 'Compact liquid radiator'].map(lineOf).join('\n')));
  expect((await bench('search', file, '--queries', '2')).stdout).toMatch(/In the top ten: 6 of 6/);
});
