// An error about a value names the attribute, key or price that the value was for.
import { Catalog } from 'liveshelf';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { scratch } from './support/folders.ts';

const indexed = (type, more) => ({ type, filterable: true, ...more });
const SCHEMA = {
  Tag: { hierarchy: true },
  Pair: { key: ['string', 'integer'] },
  Item: {
    attributes: {
      weight: indexed('integer', { sortable: true }),
      code: indexed('string'),
      ages: indexed('integer', { range: true }),
      sizes: indexed('integer', { array: true }),
    },
    associatedData: { specs: {} },
    references: {
      tags: {
        to: 'Tag',
        groupedBy: 'Tag',
        faceted: true,
        attributes: { rank: indexed('integer', { sortable: true }) },
      },
      sizes: { to: { key: 'integer' }, groupedBy: { key: 'integer' }, faceted: true },
    },
    prices: { scale: 2 },
    hierarchy: true,
  },
};

const cleanUps = [];
let catalog = null;
beforeAll(async () => {
  catalog = await Catalog.create(
    scratch((work) => cleanUps.push(work)),
    SCHEMA,
  );
  await catalog.goLive();
});
afterAll(async () => {
  await catalog.close();
  for (const work of cleanUps) work();
});

const errorWith = (text, code = 'invalid_value') =>
  expect.objectContaining({ code, message: expect.stringContaining(text) });
const WEIGHT = 'the attribute "weight" of Item';
const RANK = 'the attribute "rank" of reference "tags"';
const KEY = "entityPrimaryKeyInSet('x')";

test.each([
  ...['Equals', 'InSet', 'GreaterThan', 'GreaterThanEquals', 'LessThan', 'LessThanEquals'].map((ending) => [
    `filterBy(attribute${ending}('weight', 'x'))`,
    WEIGHT,
  ]),
  ["filterBy(userFilter(attributeBetween('weight', 1, 'x'))), require(attributeHistogram(5, 'weight'))", WEIGHT],
  ["orderBy(attributeSetExact('weight', 1, 'x'))", WEIGHT],
  ["filterBy(attributeInRange('ages', 'x'))", 'the attribute "ages" of Item'],
  ["filterBy(referenceHaving('tags', attributeEquals('rank', 'x')))", RANK],
  ["orderBy(referenceProperty('tags', attributeSetExact('rank', 'x')))", RANK],
  ["require(entityFetch(referenceContent('tags', filterBy(attributeLessThan('rank', 'x')))))", RANK],
  [`filterBy(${KEY})`, 'the key of Item'],
  ["filterBy(entityPrimaryKeyBetween(1, 'x'))", 'the key of Item'],
  ["orderBy(entityPrimaryKeyExact('x'))", 'the key of Item'],
  [`filterBy(hierarchyWithin('tags', ${KEY}))`, 'the key of Tag'],
  [`filterBy(referenceHaving('tags', ${KEY}))`, 'the key of reference "tags"'],
  [`filterBy(facetHaving('tags', ${KEY}))`, 'the key of reference "tags"'],
  [`filterBy(referenceHaving('sizes', groupHaving(${KEY})))`, 'the key of a group of reference "sizes"'],
  [`require(facetSummaryOfReference('tags', COUNTS, filterBy(${KEY})))`, 'the key of reference "tags"'],
  [`require(facetSummaryOfReference('tags', COUNTS, filterGroupBy(${KEY})))`, 'the key of a group of reference "tags"'],
  [`require(facetGroupsNegation('tags', filterBy(${KEY})))`, 'the key of a group of reference "tags"'],
  ["filterBy(priceInCurrency('EUR'), priceInPriceLists('basic'), priceBetween(1, 'x'))", 'a price of Item'],
  ["filterBy(priceValidIn('x'))", 'the moment at which prices are valid'],
])('%s names %s', (parts, field) => {
  expect(() => catalog.query(`query(collection('Item'), ${parts})`)).toThrow(errorWith(` for ${field}, but got "x".`));
});

test('a comparison of text names its attribute, and a composite key its collection', () => {
  for (const name of ['attributeStartsWith', 'attributeContains', 'attributeEndsWith']) {
    const message = `${name}: Expected text for the attribute "code" of Item, but argument 2 is 5.`;
    expect(() => catalog.query(`query(collection('Item'), filterBy(${name}('code', 5)))`)).toThrow(
      errorWith(message, 'invalid_query'),
    );
  }
  for (const filter of [KEY, "entityPrimaryKeyLessThan(['a', 'x'])"]) {
    expect(() => catalog.query(`query(collection('Pair'), filterBy(${filter}))`)).toThrow(
      errorWith(' for the key of Pair, but got "x".'),
    );
  }
});

const price = (fields) => ({ priceId: 1, priceList: 'basic', currency: 'EUR', withTax: 5, ...fields });

test.each([
  ['setAttribute', ['weight', 'x'], `Expected an integer for ${WEIGHT}, but got "x".`],
  ['setAttribute', ['sizes', 1], 'Expected a list for the attribute "sizes" of Item'],
  ['setAttribute', ['ages', [9, 3]], 'In the attribute "ages" of Item: The range from 9 to 3 ends before it starts.'],
  ['addToAttribute', ['weight', 'x'], WEIGHT],
  ['addToAttribute', ['weight', 1, { max: 'x' }], WEIGHT],
  ['setAssociatedData', ['specs', { watts: 1n }], 'for the associated value "specs" of Item'],
  ['setParent', ['x'], 'for the parent key of Item'],
  ['setPriceMode', ['x'], 'for the price mode of Item'],
  ['setPrice', [price({ withoutTax: 'x' })], 'for withoutTax in a price of Item'],
  ['setPrice', [price({ validTo: 'x' })], 'for validTo in a price of Item'],
  ['setPrice', [price({ currency: 5 })], 'as currency for a price of Item'],
  ['removePrice', [price({ priceList: 5 })], 'as priceList for a price of Item'],
  ['setReference', ['tags', 'x'], 'for the key of reference "tags"'],
  ['setReference', ['tags', null], 'for reference "tags"'],
  ['setReference', ['tags', { key: 1, group: 'x' }], 'for the key of a group of reference "tags"'],
  ['setReference', ['tags', { key: 1, attributes: { rank: 'x' } }], RANK],
  ['removeReference', ['tags', 'x'], 'for the key of reference "tags"'],
])('%s with %o says "%s"', (method, args, message) => {
  const transaction = catalog.begin();
  expect(() => transaction.patch('Item', 1)[method](...args)).toThrow(errorWith(message));
  transaction.rollBack();
});

test('a write to a wrong key names the collection', () => {
  const transaction = catalog.begin();
  for (const method of ['patch', 'remove']) {
    expect(() => transaction[method]('Item', 'x')).toThrow(
      errorWith('Expected an integer for the key of Item, but got "x".'),
    );
  }
  transaction.rollBack();
});
