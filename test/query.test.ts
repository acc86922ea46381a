// What the naive model cannot say: errors, limits, plans, the cache and random order.
import { collection, column, table } from 'liveshelf';
import { expect, test } from 'vitest';
import { readQuery } from '../src/common/language/read-query.ts';
import { LiveshelfError } from '../src/common/model/errors.ts';
import { QueryCache } from '../src/reader/query/cache.ts';
import { UNSUPPORTED_KEYWORDS } from '../src/reader/query/keywords.ts';
import { randomQuery } from './model/queries.ts';
import { MAPPING, randomWorld } from './model/world.ts';
import { dice } from './support/dice.ts';
import { plainCatalog } from './support/plain-catalog.ts';

const integer = (name, flags) => ({ type: 'integer', ...flags, value: (row) => row[name] });
const ITEMS = {
  Item: collection(table('item', { id: column.integer }), {
    attributes: {
      weight: integer('weight', { filterable: true, sortable: true }),
      size: integer('size', { filterable: true }),
      note: integer('note'),
    },
    references: { next: { to: 'Item', value: ({ key }) => Array.from({ length: 20 }, (_, at) => (key + at) % 50) } },
    hierarchy: { parent: ({ key }) => (key > 0 && key < 100 ? key - 1 : null) },
  }),
};
const itemRows = (length = 3000) =>
  Array.from({ length }, (_, key) => ({ key, weight: (key * 7) % 1000, size: key % 900 }));

async function createItems(rows = itemRows(), options = {}) {
  const shop = await plainCatalog(ITEMS, { Item: rows }, options);
  const ask = (parts) => shop.query(`query(collection('Item'), ${parts})`);
  const plan = (filter, more = '') => ask(`filterBy(${filter}), require(queryTelemetry()${more})`).telemetry.plan;
  return Object.assign(shop, { ask, plan, keys: (parts) => ask(parts).entities.map(({ key }) => key) });
}

test('a mistake names its constraint, and the nearest right name', async () => {
  const shop = await plainCatalog(MAPPING, randomWorld(dice(1), 5));
  const mistakes = [
    [
      "filterBy(attributeEquals('ratng', 1))",
      'unknown_name',
      'attributeEquals: Product has no attribute "ratng". Did you mean "rating"?',
    ],
    ["filterBy(attributeEqals('rating', 1))", 'unknown_name', 'Did you mean "attributeEquals"?'],
    ["filterBy(attributeEquals('toString', 1))", 'unknown_name', 'has no attribute "toString"'],
    ['filterBy(constructor())', 'unknown_name', 'takes no constraint "constructor"'],
    ["filterBy(facetHaving('brands', entityPrimaryKeyInSet(1)))", 'unknown_name', 'Did you mean "brand"?'],
    ['require(facetSumary())', 'unknown_name', 'Did you mean "facetSummary"?'],
    [
      "filterBy(attributeEquals('rank', 'many'))",
      'invalid_value',
      'attributeEquals: Expected an integer for the attribute "rank" of Product, but got "many".',
    ],
    ["filterBy(attributeEquals('seen', '2026-02-30T00:00:00Z'))", 'invalid_value', 'a date-time with an offset'],
    ["filterBy(attributeEquals('seen', '2026-02-29T00:00:00Z'))", 'invalid_value', 'a date-time with an offset'],
    ["filterBy(attributeEquals('seen', '2026-13-01T00:00:00Z'))", 'invalid_value', 'a date-time with an offset'],
    ["filterBy(attributeEquals('seen', '2026-02-00T00:00:00Z'))", 'invalid_value', 'a date-time with an offset'],
    ["filterBy(attributeEquals('title', 'a'))", 'invalid_query', 'Add entityLocaleEquals'],
    ["filterBy(facetHaving('links', entityPrimaryKeyInSet(1)))", 'not_indexed', 'Mark it `faceted: true`'],
    ["orderBy(attributeNatural('tags'))", 'not_indexed', 'is not sortable'],
    ["require(spacing(gap(1, 'true')))", 'unknown_name', 'It belongs in page(...)'],
    ["require(page(1, 5, spacing(gap(1, 'process.exit()'))))", 'invalid_query', 'may hold only $pageNumber'],
    ["require(page(1, 5, spacing(gap(1, '$pageNumber =='))))", 'invalid_query', 'Cannot read'],
    ["orderBy(pin(0, attributeEquals('size', 1)))", 'invalid_query', 'the position, a whole number from 1'],
    ['orderBy(random(), segments(segment(orderBy(random()))))', 'invalid_query', 'only boost or bury may come before'],
    ['orderBy(segments(segment(limit(1))))', 'invalid_query', 'Expected orderBy(...)'],
    ["require(facetSummaryOfReference('colours', NONE))", 'invalid_query', 'evitaQL that Liveshelf does not support'],
    ['orderBy(facetCount())', 'unknown_name', "belongs in a facet summary's orderBy"],
    ['orderBy(priceNatural())', 'invalid_query', 'Add priceInCurrency and priceInPriceLists'],
    ["filterBy(or(priceInCurrency('EUR')))", 'invalid_query', 'cannot stand inside or()'],
    [
      'require(page(0, 5))',
      'invalid_query',
      'page: Expected the page number, a whole number from 1, but argument 1 is 0.',
    ],
    ['require(page(1, 1001))', 'limit_exceeded', 'the page size is 1000'],
    ["require(attributeHistogram(501, 'rank'))", 'limit_exceeded', 'buckets is 500'],
    ["filterBy(referenceReachable('links', entityPrimaryKeyInSet(1), 65))", 'limit_exceeded', 'steps is 64'],
    ...UNSUPPORTED_KEYWORDS.map((keyword) => [
      `require(${keyword}())`,
      'invalid_query',
      `${keyword} is evitaQL that Liveshelf does not support`,
    ]),
  ];
  for (const [parts, code, message] of mistakes) {
    const expected = expect.objectContaining({ code, message: expect.stringContaining(message) });
    expect(() => shop.query(`query(collection('Product'), ${parts})`), parts).toThrow(expected);
  }
  expect(() => shop.query("query(collection('Products'))")).toThrow('Did you mean "Product"?');
});

test('a query with parts moved or swapped at random gives an answer or a coded error', async () => {
  const d = dice(8);
  const shop = await plainCatalog(MAPPING, randomWorld(d, 30));
  const listsIn = (list) => [
    list,
    ...list.flatMap((each) => (each?.constructor === Object ? listsIn(Object.values(each)[0]) : [])),
  ];
  const listsOf = ({ filterBy, orderBy, require }) => [filterBy, orderBy, require].flatMap(listsIn);
  const outcomes = { answers: 0, errors: 0 };
  for (let round = 0; round < 6000; round++) {
    const { query } = randomQuery(d, 30);
    const odd = [
      null,
      '',
      -1,
      0.5,
      2 ** 53 - 1,
      '1e400',
      [],
      [[]],
      '__proto__',
      true,
      ...listsOf(randomQuery(d, 30).query).flat(),
    ];
    const list = d.pick(listsOf(query));
    list.splice(d.below(list.length + 1), d.below(2), ...d.times(0, 1, () => d.pick(odd)));
    try {
      JSON.stringify(shop.query(query));
      outcomes.answers++;
    } catch (error) {
      if (!(error instanceof LiveshelfError))
        throw new Error(`Not a coded error for ${JSON.stringify(query)}`, { cause: error });
      outcomes.errors++;
    }
  }
  expect(Math.min(outcomes.answers, outcomes.errors)).toBeGreaterThan(1000);
});

test('an answer that would be too large, too deep or too late is refused', async () => {
  const shop = await createItems();
  const nested = (depth) => `entityFetch(${depth > 0 ? `referenceContent('next', ${nested(depth - 1)})` : ''})`;
  expect(() => shop.ask(`require(${nested(10)})`)).toThrow(/more than 100000 entities/);
  expect(() => shop.ask("require(hierarchyOfSelf(fromRoot('all')))")).toThrow(/more than 64 levels/);
  expect(() => shop.ask('filterBy(entityPrimaryKeyInSet(99)), require(entityFetch(hierarchyContent()))')).toThrow(
    /more than 64 levels/,
  );
  expect(() => shop.catalog.query(readQuery({ collection: 'Item' }), undefined, { deadline: 0 })).toThrow(
    /ran for more than 5000 ms/,
  );
  expect(() => shop.ask("filterBy(attributeEquals('note', 1))")).toThrow(/is not filterable/);
});

test('given keys are tested one by one, and a negation only sees what its siblings left', async () => {
  const { plan } = await createItems();
  const [not, range, keys] = plan(
    "not(attributeLessThan('size', 2)), attributeGreaterThan('weight', 10), entityPrimaryKeyInSet(1, 2, 3)",
  ).children;
  expect(keys).toMatchObject({ method: 'index', estimate: 3, matches: 3 });
  expect(range).toMatchObject({
    formula: 'attributeGreaterThan(weight)',
    method: 'scan',
    estimate: 2967,
    candidates: 3,
    matches: 2,
  });
  expect(not).toMatchObject({ formula: 'not', candidates: 2, matches: 2, ms: expect.any(Number) });
});

test('measures over a range of the attribute are found without running the filter', async () => {
  const { ask } = await createItems();
  const answer = ask(
    "filterBy(attributeBetween('weight', 10, 19)), require(page(1, 0), attributeMeasures('weight'), queryTelemetry())",
  );
  expect(answer).toMatchObject({
    total: 30,
    attributeMeasures: { weight: { count: 30, sum: 435, min: 10, max: 19, average: '14.5000' } },
  });
  expect(answer.telemetry.plan.method).toBeUndefined();
});

test('a formula is cached on its second use, whatever the order of its operands, until its own inputs change', async () => {
  // So many that a sweep of them costs more than a look in the cache.
  const shop = await createItems(itemRows(6000));
  const [a, b] = ["attributeLessThan('weight', 500)", "attributeLessThan('size', 400)"];
  const methods = [`or(${a}, ${b})`, `or(${b}, ${a})`, `or(${a}, ${b})`].map((filter) => shop.plan(filter).method);
  expect(methods).toEqual(['index', 'index', 'cache']);
  await shop.commit([['Item', 0, { key: 0, weight: 0, size: 0, note: 1 }]]);
  expect(shop.plan(`or(${b}, ${a})`).method).toBe('cache');
  await shop.commit([['Item', 0, { key: 0, weight: 0, size: 1 }]]);
  expect(shop.plan(`or(${a}, ${b})`)).toMatchObject({
    method: 'index',
    children: [{ method: 'cache' }, { method: 'index' }],
  });
});

test('the cache stays in its budget, keeps what is worth most, and forgets what is no longer used', () => {
  const cache = new QueryCache(50_000);
  const use = (key, cost) => {
    const lookup = cache.look(key);
    if (lookup.value === undefined) lookup.store(key, 1000, cost);
    expect(cache.statistics.bytes).toBeLessThanOrEqual(50_000);
    return lookup.value;
  };
  for (let round = 0; round < 500; round++) {
    for (const _ of [1, 2]) use(`cheap ${round}`, 10);
    if (use('dear', 1000) === undefined) expect(round).toBeLessThan(2);
  }
  for (let round = 0; round < 250_000; round++) cache.look('never stored');
  expect(cache.statistics).toMatchObject({ entries: 0, bytes: 0 });
});

test('with the cache off, nothing is kept', async () => {
  const { ask, catalog } = await createItems(itemRows(), { cacheMb: 0 });
  for (const _ of [1, 2, 3])
    ask("filterBy(attributeLessThan('weight', 500)), require(entityFetch(attributeContentAll()))");
  expect(catalog.cacheStatistics).toMatchObject({ queries: { hits: 0, bytes: 0 }, entities: { hits: 0, bytes: 0 } });
});

test('a seeded random order pages without gaps, and does not depend on the order of arrival', async () => {
  const [shop, reversed] = [await createItems(), await createItems(itemRows().reverse())];
  const shuffled = ({ keys }, order) =>
    [1, 2, 3].flatMap((page) => keys(`orderBy(${order}), require(page(${page}, 1000))`));
  const order = shuffled(shop, 'randomWithSeed(1)');
  expect(new Set(order).size).toBe(3000);
  expect(order.filter((key, at) => key > order[at - 1]).length / 3000).toBeCloseTo(0.5, 1);
  expect(shuffled(reversed, 'randomWithSeed(1)')).toEqual(order);
  expect(shuffled(shop, 'randomWithSeed(2)')).not.toEqual(order);
  expect(shop.keys('orderBy(random())')).not.toEqual(shop.keys('orderBy(random())'));
});

test("an order can follow the filter's own list", async () => {
  const { keys } = await createItems();
  expect(keys('filterBy(entityPrimaryKeyInSet(9, 5000, 2, 7)), orderBy(entityPrimaryKeyInFilter())')).toEqual([
    9, 2, 7,
  ]);
  expect(keys("filterBy(attributeInSet('weight', 14, 7)), orderBy(attributeSetInFilter('weight'))")).toEqual([
    2, 1002, 2002, 1, 1001, 2001,
  ]);
});

test('a small query cannot stand for a vast one', async () => {
  const shop = await plainCatalog(MAPPING, randomWorld(dice(1), 5));
  const ask = (parts, params) => () => shop.query(`query(collection('Product'), ${parts})`, params);
  const repeated = (text, count) => Array(count).fill(text).join();
  const nested = (depth, inner) => `entityFetch(${depth > 0 ? inner(nested(depth - 1, inner)) : ''})`;
  expect(
    ask(`require(page(1, 0), ${nested(8, (fetch) => `referenceContent(${repeated("'links'", 8)}, ${fetch})`)})`),
  ).not.toThrow();
  expect(ask(`require(entityFetch(${repeated('referenceContentAll()', 400)}))`)).toThrow(
    /more than 2000 uses of references/,
  );
  expect(ask(`filterBy(attributeInSet('code', ${repeated('@s', 10_000)}))`, { s: 'x'.repeat(900_000) })).toThrow(
    /more than 1048576 characters/,
  );
  const terms = "filterBy(priceInCurrency('EUR'), priceInPriceLists('basic'))";
  expect(ask(`${terms}, orderBy(${repeated("priceDiscount('vip')", 900)})`)).toThrow(
    /more than 32 sets of price lists/,
  );
});

test('plain keys with a group in them are ordered and searched by their labels', async () => {
  const sizes = ['128 GB', '16 GB', '2.5 GB', '2.25 GB', '1,024 GB', '-5 GB', 'M10', 'M8'];
  const specs = {
    to: { key: ['string', 'string'] },
    faceted: true,
    value: () => sizes.map((size) => ({ key: ['memory', size] })),
  };
  const shop = await plainCatalog(
    { Part: collection(table('part', { id: column.integer }), { references: { specs } }) },
    { Part: [{ key: 1 }] },
  );
  const labels = (part) =>
    shop
      .query(`query(collection('Part'), require(facetSummaryOfReference('specs', COUNTS, ${part})))`)
      .facets.flatMap(({ values }) => values.map(({ key }) => key[1]));
  expect(labels('orderBy(entityPrimaryKeyAlphanumeric())')).toEqual([
    '-5 GB',
    '2.25 GB',
    '2.5 GB',
    '16 GB',
    '128 GB',
    '1,024 GB',
    'M8',
    'M10',
  ]);
  expect(labels("filterBy(fulltext('16'))")).toEqual(['16 GB']);
  expect(labels("filterBy(fulltext('memory'))")).toEqual([]);
});

test('the labels of a head come back in the telemetry', async () => {
  const shop = await plainCatalog({ Part: collection(table('part', { id: column.integer }), {}) }, {});
  const { telemetry } = shop.query(
    "query(head(collection('Part'), label('page', ?), label('try', 2)), require(queryTelemetry()))",
    ['/a'],
  );
  expect(telemetry.labels).toEqual({ page: '/a', try: 2 });
  expect(() => shop.query("query(collection('Part'), label('a', 1))")).toThrow(/Put it inside head/);
});
