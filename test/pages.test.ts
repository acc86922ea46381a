// Whole pages as bytes: the writer, and what is cached for labels, orders and counts while the catalog changes.
// test/model also checks the bytes of its random queries.
import { collection, column, table } from 'liveshelf';
import { expect, test } from 'vitest';
import { readQuery } from '../src/common/language/read-query.ts';
import { formatDecimal } from '../src/common/model/decimal.ts';
import { formatDateTime } from '../src/common/model/time.ts';
import { QueryCache } from '../src/reader/query/cache.ts';
import { execute } from '../src/reader/query/execute.ts';
import { executeToJson } from '../src/reader/query/json.ts';
import { Fragment, JsonWriter } from '../src/reader/query/json-writer.ts';
import { dice } from './support/dice.ts';
import { plainCatalog } from './support/plain-catalog.ts';

const rowsOf = (name) => table(name, { id: column.integer });
const name = { type: 'string', localized: true, sortable: true, value: (row) => row.name };
const priceIn = (priceList) => ({ priceId: 1, priceList, currency: 'EUR', withTax: '1', withoutTax: '1' });
const MAPPING = {
  Brand: collection(rowsOf('brand'), { attributes: { name } }),
  Category: collection(rowsOf('category'), { attributes: { name }, hierarchy: { parent: (row) => row.parent } }),
  Item: collection(rowsOf('item'), {
    attributes: { name, size: { type: 'integer', filterable: true, value: (row) => row.size } },
    prices: { scale: 0, value: (row) => row.lists.map(priceIn) },
    references: {
      brand: { to: 'Brand', faceted: true, value: (row) => row.brand },
      categories: { to: 'Category', value: (row) => row.categories },
    },
  }),
};
const [BRANDS, CATEGORIES] = [40, 15];
const LABEL = "entityFetch(attributeContent('name'))";
const BRAND_LIST = `facetSummaryOfReference('brand', IMPACT, orderBy(attributeNatural('name')), ${LABEL})`;
const MENU = `hierarchyOfReference('categories', LEAVE_EMPTY, fromRoot('menu', ${LABEL}, statistics()))`;

const named = (key, text) => ({ key, name: { en: text, cs: `č ${text}` } });
const parentOf = (key) => (key < 3 ? null : Math.floor(key / 3) - 1);
/** Some of its categories do not exist. */
const randomItem = (d, key) => ({
  ...named(key, 'item'),
  size: d.below(100),
  brand: key % BRANDS,
  lists: ['basic', 'vip'].filter(() => d.chance(0.9)),
  categories: [...new Set(d.times(0, 3, () => d.below(CATEGORIES + 2)))],
});

async function createShop(items, cacheBytes = 1_000_000) {
  const shop = await plainCatalog(MAPPING, {
    Brand: Array.from({ length: BRANDS }, (_, key) => named(key, `brand ${key}`)),
    Category: Array.from({ length: CATEGORIES }, (_, key) => ({ ...named(key, `node ${key}`), parent: parentOf(key) })),
    Item: items,
  });
  const cache = new QueryCache(cacheBytes);
  const entityReads = () => shop.catalog.cacheStatistics.entities.hits + shop.catalog.cacheStatistics.entities.misses;
  /** Checks the bytes against objects that no cache had a part in. */
  function ask(require, filter = "entityLocaleEquals('en')", version = shop.catalog.current) {
    const query = readQuery(`query(collection('Item'), filterBy(${filter}), require(page(1, 0), ${require}))`);
    const before = entityReads();
    const text = Buffer.from(executeToJson(query, version, cache)).toString();
    const reads = entityReads() - before;
    expect(text).toBe(JSON.stringify(execute(query, version, new QueryCache(0), { method: 'index' })));
    return { query, answer: JSON.parse(text), reads };
  }
  return Object.assign(shop, { cache, ask });
}

const itemsOf = (d, length) => Array.from({ length }, (_, key) => randomItem(d, key));

test('the writer gives the bytes of JSON.stringify, as its buffer grows and shrinks', () => {
  const d = dice(1);
  const characters = ['a', ' ', '"', '\\', '\n', '~', '\x7f', 'ÿ', '\uffff', '😀', '\u{10ffff}', '\ud800'];
  const text = () => d.times(0, 20, () => d.pick(characters)).join('');
  const edges = [0, -0, 9, 10, 999_999_999, 1e9, 2 ** 31 - 1, 2 ** 31, -(2 ** 31), 2 ** 53 - 1, 0.5, null, true];
  const randomValue = () =>
    d.oneOf(
      text,
      () => d.pick(edges),
      () => d.between(-2000, 2000),
      () => [text(), 1],
    );
  const json = new JsonWriter();
  for (const values of [d.times(20_000, 20_000, randomValue), ['ž'.repeat(1_200_000), 1], [text(), 2]]) {
    for (const value of values) {
      if (value !== values[0] && d.chance(0.5)) json.fragment(new Fragment(JSON.stringify(value)));
      else json.value(value);
    }
    const expected = Buffer.from(values.map((value) => JSON.stringify(value)).join(''));
    expect(expected.equals(json.finish())).toBe(true);
  }
});

test('moments and decimals are formatted as JavaScript formats them', () => {
  const d = dice(2);
  for (let round = 0; round < 2000; round++) {
    const ms = d.between(-1e6, 1e6) * d.pick([1, 1001, 3_600_001, 400_000_003]);
    expect(formatDateTime(ms)).toBe(new Date(ms).toISOString());
    const [scaled, scale] = [d.between(-1000, 100_000), d.below(5)];
    expect(formatDecimal(scaled, scale)).toBe((scaled / 10 ** scale).toFixed(scale));
  }
});

test('a label is read again only when its own entity has changed', async () => {
  const d = dice(3);
  const shop = await createShop(itemsOf(d, 100));
  const reads = (...more) => shop.ask(`${BRAND_LIST}, ${MENU}`, ...more).reads;
  expect([reads(), reads(), reads()]).toEqual([BRANDS + CATEGORIES, BRANDS + CATEGORIES, 0]);
  const { version: earlier } = shop.catalog.hold();

  await shop.commit([['Item', 1, randomItem(d, 1)]]);
  expect(reads()).toBe(0);
  await shop.commit([['Brand', 7, named(7, 'a name that sorts first')]]);
  expect([reads(), reads(), reads()]).toEqual([1, 0, 0]);
  expect(reads(undefined, earlier)).toBe(1);
  expect(reads("entityLocaleEquals('cs')")).toBe(BRANDS + CATEGORIES);

  // The new brand takes the id of the removed one.
  await shop.commit([['Brand', 8, null]]);
  await shop.commit([['Brand', BRANDS, named(BRANDS, 'new')]]);
  expect(shop.ask(BRAND_LIST).answer.facets[0].values.at(-1)).not.toHaveProperty('entity');
});

test('labels that do not fit in the cache are fetched each time', async () => {
  const shop = await createShop(itemsOf(dice(4), 100), 30_000);
  const reads = Array.from({ length: 30 }, () => shop.ask(BRAND_LIST).reads);
  expect(Math.min(...reads)).toBeGreaterThan(0);
  expect(Math.min(...reads)).toBeLessThan(BRANDS);
  expect(shop.cache.statistics.bytes).toBeLessThan(15_000);
});

test('a caller may change the objects of an answer', async () => {
  const shop = await createShop(itemsOf(dice(5), 100));
  const [, , { query, answer }] = [1, 2, 3].map(() => shop.ask(`${BRAND_LIST}, ${MENU}`));
  const spoil = (value) => {
    for (const field of typeof value === 'object' && value ? Object.keys(value) : []) {
      spoil(value[field]);
      value[field] = 'spoilt';
    }
  };
  for (const _ of [1, 2, 3]) {
    const objects = execute(query, shop.catalog.current, shop.cache);
    expect(objects).toStrictEqual(answer);
    spoil(objects);
  }
  expect(shop.ask(`${BRAND_LIST}, ${MENU}`).answer).toEqual(answer);
});

test('results with the same size and the same first and last entity do not share their counts', async () => {
  const shop = await createShop(itemsOf(dice(6), 100));
  for (const middle of [10, 10, 10, 11, 11, 10]) {
    shop.ask(`${BRAND_LIST}, ${MENU}`, `entityLocaleEquals('en'), entityPrimaryKeyInSet(0, ${middle}, 99)`);
  }
});

test('customers who lack a price for a few entities get their own counts, of entities and of products', async () => {
  const d = dice(8);
  const shop = await createShop(itemsOf(d, 300));
  for (const collapse of ['', ", collapseBy('size')", '']) {
    for (const lists of ["'basic'", "'vip'", "'vip', 'basic'", "'basic'", "'basic'"]) {
      shop.ask(BRAND_LIST + collapse, `entityLocaleEquals('en'), priceInCurrency('EUR'), priceInPriceLists(${lists})`);
    }
    await shop.commit([['Item', 1, { ...randomItem(d, 1), brand: d.below(BRANDS) }]]);
  }
});

test('a menu counts each match once under a node, as pages of entities change', async () => {
  const d = dice(7);
  const items = new Map(itemsOf(d, 1000).map((item) => [item.key, item]));
  const shop = await createShop([...items.values()]);
  const isUnder = (key, top) => key !== null && key < CATEGORIES && (key === top || isUnder(parentOf(key), top));
  const flatten = (nodes) => nodes.flatMap((node) => [node, ...flatten(node.children)]);

  for (let round = 0; round < 8; round++) {
    for (const limit of [10, 90, 100]) {
      const { answer } = shop.ask(MENU, `entityLocaleEquals('en'), attributeLessThan('size', ${limit})`);
      const matches = [...items.values()].filter(({ size }) => size < limit);
      for (const { key, count } of flatten(answer.hierarchies.categories.menu)) {
        expect(count).toBe(matches.filter(({ categories }) => categories.some((each) => isUnder(each, key))).length);
      }
    }
    const keys = new Set(d.times(1, d.pick([1, 40]), () => d.below(1500)));
    const changes = [...keys].map((key) => ['Item', key, d.orNull(0.8, () => randomItem(d, key))]);
    for (const [, key, item] of changes) {
      if (item) items.set(key, item);
      else items.delete(key);
    }
    await shop.commit(changes);
  }
});

test('a key that is now in demand pushes out those that were in demand earlier', () => {
  const cache = new QueryCache(50_000);
  const use = (key) => {
    const lookup = cache.look(key);
    if (lookup.value === undefined) lookup.store(key, 15_000, 1);
    return lookup.value;
  };
  for (let round = 0; round < 1000; round++) for (const key of ['a', 'b', 'c']) use(key);
  for (let round = 0; round < 40; round++) for (const key of ['d', 'e']) use(key);
  expect([use('d'), use('e')]).toEqual(['d', 'e']);
});
