// Folders that a release wrote. Every later one must open them whole. A new format adds a folder, and changes none.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { Catalog } from 'liveshelf';
import { expect, onTestFinished, test } from 'vitest';
import { readQuery } from '../../src/common/language/read-query.ts';
import { Folder } from '../../src/common/storage/folder.ts';
import { compileMapping } from '../../src/mapping/compile.ts';
import { openCatalog } from '../../src/writer/catalog/open.ts';
import { check } from '../../src/writer/catalog/restore.ts';
import { MirrorStore } from '../../src/writer/sync/mirror-store.ts';
import { Pipeline } from '../../src/writer/sync/pipeline.ts';
import { scratch } from '../support/folders.ts';
import definition from './1/mapping.ts';

function copyOf(name) {
  const copy = scratch();
  cpSync(new URL(name, import.meta.url), copy, { recursive: true });
  return copy;
}

test('a synced folder of format 1 gives the answers that it gave, and goes on following', async () => {
  const folder = await Folder.acquire(copyOf('1/synced-data'));
  expect(await check(folder)).toEqual([]);
  const mirror = new MirrorStore(folder, 1_000_000);
  const catalog = await openCatalog(folder, { attachment: mirror });
  onTestFinished(() =>
    catalog
      .close()
      .then(() => mirror.close())
      .then(() => folder.release()),
  );
  const ask = (query) => catalog.query(readQuery(query));
  for (const { query, answer } of JSON.parse(readFileSync(new URL('1/answers.json', import.meta.url), 'utf8'))) {
    expect(ask(query)).toMatchObject(answer);
  }

  const mapping = compileMapping(definition);
  expect(mirror.fact('structure')).toBe(mapping.structure);
  const [item, , offer] = mapping.tables;
  const changes = [
    { kind: 'delete', table: item, old: [undefined, 39] },
    { kind: 'delete', table: offer, old: [undefined, 'c4ca4238-a0b9-2382-0dcc-509a6f75849b'] },
  ];
  await new Pipeline(mapping, mirror).commit(catalog, (edit) => edit.apply(changes).then(() => catalog.progress));
  expect(ask("query(collection('Item'), filterBy(attributeEquals('code', 'c39')))").entities[0].key).toBe(40);
  expect(ask("query(collection('Item'), require(entityFetch(priceContentAll())))").entities[0].prices).toHaveLength(5);
});

const keysIn = (catalog, parts, params) =>
  catalog.query(`query(collection('Item'), ${parts})`, params).entities.map(({ key }) => key);

// Its checkpoint has the first four names, and a fifth that its log replaces. The log also adds the sixth.
test('a folder of format 1 gets the new words from its entities, and stores them', async () => {
  const path = copyOf('1-search/data');
  const expected = { '1/4 wrench': [1], '14': [2], 'c++': [3], '27 inch': [4], mueller: [5], skal: [6], alt: [] };
  const checkpoints = [];
  for (let start = 0; start < 2; start++) {
    const catalog = await Catalog.open(path);
    const found = Object.keys(expected).map((text) => [
      text,
      keysIn(catalog, "filterBy(entityLocaleEquals('de'), fulltext(?))", [text]),
    ]);
    await catalog.close();
    expect(Object.fromEntries(found)).toEqual(expected);
    checkpoints.push(readdirSync(path).filter((name) => name.startsWith('checkpoint')));
  }
  expect(checkpoints).toEqual(Array(2).fill(['checkpoint-1', 'checkpoint-2']));
});

// Item n has the vector sin(n), sin(4n), sin(9n) and so on. They are enough to be ordered by their sketches.
test('a folder of format 2 has its vectors, its sketches and its HTML', async () => {
  const catalog = await Catalog.open(copyOf('2/data'));
  onTestFinished(() => catalog.close());
  for (const key of [5, 1234, 2100]) {
    const vector = Array.from({ length: 16 }, (_, at) => Math.sin(key * (at + 1) * (at + 1)));
    expect(keysIn(catalog, "orderBy(nearestTo('embedding', ?)), require(page(1, 1))", [vector])).toEqual([key]);
  }
  expect(['creme 1/2', 'strong'].map((text) => keysIn(catalog, 'filterBy(fulltext(?))', [text]))).toEqual([[7], []]);
});

test('a folder of format 1 with no source has its commits and its sequence', async () => {
  const catalog = await Catalog.open(copyOf('1/local-data'));
  onTestFinished(() => catalog.close());
  expect(catalog.query("query(collection('Item'), filterBy(attributeEquals('stock', 7)))").entities).toEqual([
    { type: 'Item', key: 1001 },
  ]);
  expect(await catalog.nextKey('Item')).toBe(2001);
});
