import { collection, column, table } from 'liveshelf';
import { expect, test } from 'vitest';
import { readQuery } from '../../src/common/language/read-query.ts';
import { dice } from '../support/dice.ts';
import { plainCatalog } from '../support/plain-catalog.ts';
import { naiveSearch } from './naive.ts';

const WEIGHTS = [3, 1];
const MAPPING = {
  Item: collection(table('item', { id: column.integer }), {
    attributes: { name: { type: 'string', searchable: WEIGHTS[0], value: (item) => item.fields[0].join(' ') } },
    associatedData: {
      about: { searchable: WEIGHTS[1], value: (item) => item.fields[1].join(' ') },
      // The query has no locale, so this field must change neither the matches nor their order.
      translated: { searchable: 5, localized: true, value: (item) => ({ en: `${item.fields[1][0]} aab abba` }) },
    },
    references: { kind: { to: { key: 'integer' }, faceted: true, value: (item) => item.kind } },
  }),
};
const SEARCH = `query(collection('Item'), filterBy(fulltext(?)), orderBy(relevance()),
  require(page(1, 1000), facetSummary()))`;

test('matches, counts and order are those of brute force as items change, whatever order they came in', async () => {
  const d = dice(71);
  const letters = (least, most) => d.times(least, most, () => d.pick([...'aaabbbc'])).join('');
  const pool = d.times(60, 60, () => (d.chance(0.8) ? letters(2, 10) : String(d.between(10_000, 10_030))));
  // A few words are rare, so that they leave the vocabulary and their numbers are used again.
  const word = () => (d.chance(0.9) ? d.pick(pool) : letters(3, 10));
  const itemAt = (key) => ({ key, kind: d.below(3), fields: [d.times(0, 4, word), d.times(0, 8, word)] });
  const items = new Map(d.times(120, 120, (key) => [key, itemAt(key)]));
  const shop = await plainCatalog(MAPPING, { Item: [...items.values()] }, { checkpointBytes: 4000 });
  let matched = 0;

  for (let round = 0; round < 6; round++) {
    const afresh = await plainCatalog(MAPPING, { Item: [...items.values()].reverse() });
    for (let asked = 0; asked < 12; asked++) {
      const typed = [...new Set(d.times(1, 2, () => d.oneOf(word, word, () => word().slice(0, -1))))];
      const expected = new Map(naiveSearch([...items.values()], WEIGHTS, typed).map((match) => [match.key, match]));
      const { entities, facets } = shop.query(SEARCH, [typed.join(' ')]);
      expect(entities.map(({ key }) => key).toSorted(), typed.join(' ')).toEqual([...expected.keys()].toSorted());
      for (const [at, next] of entities.slice(1).entries()) {
        const [a, b] = [expected.get(entities[at].key), expected.get(next.key)];
        expect(b.distance - a.distance || a.score - b.score, typed.join(' ')).toBeGreaterThan(-1e-9);
      }
      for (const { key, count } of facets[0]?.values ?? [])
        expect(count).toBe(entities.filter((entity) => items.get(entity.key).kind === key).length);
      expect(afresh.query(SEARCH, [typed.join(' ')]).entities).toEqual(entities);
      matched += entities.length;
    }
    for (const key of d.times(25, 25, () => d.below(140))) {
      const item = d.orNull(0.8, () => itemAt(key));
      if (item && items.has(key) && d.chance(0.5)) item.fields[1] = items.get(key).fields[1];
      if (item) items.set(key, item);
      else items.delete(key);
      await shop.commit([['Item', key, item]]);
    }
    if (round % 2 === 1) await shop.reopen();
  }
  expect(matched).toBeGreaterThan(500);
});

// From its second use on, a word's best holders come from tiers in the cache, whatever else the filter says.
test('each page of a common word is that part of the whole order, also under a filter and after texts change', async () => {
  const d = dice(72);
  const pool = ['aab', 'aac', 'abb', 'abba', 'bab', 'bbc', 'cab', 'cc'];
  const word = () => d.pick(pool);
  const itemAt = (key) => ({ key, kind: d.below(5), fields: [d.times(0, 2, word), d.times(0, 5, word)] });
  // Keys that do not rise with the ids, as they break the ties.
  const items = d.times(900, 900, (at) => itemAt((at * 389) % 900));
  const shop = await plainCatalog(MAPPING, { Item: items });
  const keysOf = (typed, kinds, offset, limit, method) => {
    const query = `query(collection('Item'), filterBy(fulltext(?), facetHaving('kind', entityPrimaryKeyInSet(${kinds}))),
      orderBy(relevance()), require(strip(${offset}, ${limit})))`;
    return shop.catalog.query(readQuery(query, [typed]), undefined, { method }).entities.map(({ key }) => key);
  };

  for (let round = 0; round < 2; round++) {
    for (const typed of ['a', 'ab', 'cc']) {
      const expected = new Map(naiveSearch(items, WEIGHTS, [typed]).map((match) => [match.key, match]));
      for (const kinds of [[0, 1, 2, 3, 4], [1, 2], [3]]) {
        const whole = keysOf(typed, kinds, 0, 1000, 'scan');
        expect(whole).toHaveLength(items.filter(({ key, kind }) => expected.has(key) && kinds.includes(kind)).length);
        const isOutOfOrder = (a, b) => (b.distance - a.distance || a.score - b.score) < -1e-9;
        expect(whole.slice(1).filter((key, at) => isOutOfOrder(expected.get(whole[at]), expected.get(key)))).toEqual(
          [],
        );
        for (const offset of [0, 0, 3, 30, d.below(200), whole.length - 4])
          expect(keysOf(typed, kinds, offset, 6, 'index'), typed).toEqual(whole.slice(offset, offset + 6));
      }
    }
    for (let at = 0; at < 40; at++) items[at] = itemAt(items[at].key);
    await shop.commit(items.slice(0, 40).map((item) => ['Item', item.key, item]));
  }
});
