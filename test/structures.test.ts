// Random edits hit a structure and a plain model. After each round both must agree, and all older versions still must.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatDecimal, parseDecimal } from '../src/common/model/decimal.ts';
import { bitsetToBitmap, createBitset } from '../src/common/structures/bitset.ts';
import { NO_NUMBERS } from '../src/common/structures/column.ts';
import { ExtendibleHash } from '../src/common/structures/extendible-hash.ts';
import { editLists, listOf } from '../src/common/structures/list-column.ts';
import { compareScalars, narrow } from '../src/common/structures/scalar.ts';
import { Tree } from '../src/common/structures/tree.ts';
import { AFTER_ALL, decodeTuple, encodeTuple } from '../src/common/structures/tuple.ts';
import { ValueTree } from '../src/common/structures/value-tree.ts';
import { dice } from './support/dice.ts';

const SEEDED = { seed: 1 + Number(process.env.SEED ?? 0), numRuns: 500 };
const ascending = (numbers) => [...new Set(numbers)].sort((a, b) => a - b);

function randomRange(d, limit) {
  const end = () => (d.chance(0.8) ? d.between(-5, limit) : undefined);
  const range = { from: end(), to: end(), fromExclusive: d.chance(0.3), toExclusive: d.chance(0.3) };
  const { from = -Infinity, to = Infinity } = range;
  const holds = (key) => (range.fromExclusive ? key > from : key >= from) && (range.toExclusive ? key < to : key <= to);
  return { range, holds };
}

test('a tree walks, weighs and sums any range as it grows to three levels and shrinks to nothing', () => {
  const d = dice(1);
  const versions = [{ tree: Tree.of([], [], (weight) => weight), model: new Map() }];
  for (let round = 0; round < 24; round++) {
    const [writer, model] = [versions.at(-1).tree.edit(), new Map(versions.at(-1).model)];
    for (const key of round === 22 ? [...model.keys()] : d.times(1, 4000, () => d.below(12_000))) {
      if (round !== 22 && d.chance(round < 12 ? 0.9 : 0.2)) writer.set(key, model.set(key, d.between(1, 5)).get(key));
      else if (model.delete(key) || d.chance(0.5)) writer.delete(key);
    }
    versions.push({ tree: writer.finish(), model });
    for (const { tree, model } of [versions.at(-1), d.pick(versions), d.pick(versions)]) {
      const { range, holds } = randomRange(d, 12_000);
      const expected = ascending(model.keys()).filter(holds);
      const walked = [];
      tree.walk(range, (keys, _, start, end) => walked.push(...keys.slice(start, end).reverse()) > 0, true);
      expect(walked.reverse()).toEqual(expected);
      expect(tree.weigh(range)).toBe(expected.reduce((sum, key) => sum + model.get(key), 0));
      expect(tree.sum(range)).toBe(BigInt(expected.reduce((sum, key) => sum + key * model.get(key), 0)));
    }
  }
  expect(Math.max(...versions.map(({ model }) => model.size))).toBeGreaterThan(64 * 64);
});

test('measuring a range looks at a few leaves, however wide it is', () => {
  let looks = 0;
  const keys = Array.from({ length: 300_000 }, (_, at) => at);
  const tree = Tree.of(keys, keys, () => ++looks && 1);
  tree.sum({});
  const writer = tree.edit();
  writer.set(150_000, 0);
  const changed = writer.finish();
  looks = 0;
  expect([changed.weigh({ from: 10, to: 290_000 }), changed.sum({ from: 0, to: 290_000 })]).toEqual([
    289_991,
    42_050_145_000n,
  ]);
  expect(looks).toBeLessThan(6 * 64);
});

test('postings give the same ids as they grow from one id to a bitmap and back', () => {
  const d = dice(2);
  const versions = [{ tree: ValueTree.EMPTY, model: new Map() }];
  for (let round = 0; round < 40; round++) {
    const [writer, model] = [versions.at(-1).tree.edit(), new Map(versions.at(-1).model)];
    for (const id of d.times(1, 400, () => d.below(1500) * 97)) {
      const values = d.chance(round % 10 < 6 ? 0.9 : 0)
        ? ascending(d.times(1, 2, () => d.below(d.pick([3, 20, 900]))))
        : [];
      writer.replace(id, model.get(id) ?? [], values);
      model.set(id, values);
    }
    versions.push({ tree: writer.finish(), model });
    for (const { tree, model } of [versions.at(-1), d.pick(versions)]) {
      const { range, holds } = randomRange(d, d.pick([20, 900]));
      expect(tree.idsIn(range).toArray()).toEqual(ascending(model.keys()).filter((id) => model.get(id).some(holds)));
      expect(tree.countIn(range)).toBe([...model.values()].flat().filter(holds).length);
    }
  }
});

test('columns keep their old versions, and share the pages that an edit left alone', () => {
  const d = dice(3);
  const versions = [{ numbers: NO_NUMBERS, lists: [], model: new Map() }];
  for (let round = 0; round < 20; round++) {
    const last = versions.at(-1);
    const [numbers, lists, model] = [last.numbers.edit(), editLists(last.lists), new Map(last.model)];
    for (const id of d.times(1, d.pick([3, 3000]), () => d.below(5000))) {
      model.set(
        id,
        d.times(0, 4, () => d.below(99)),
      );
      numbers.set(id, model.get(id).length);
      lists.set(id, model.get(id));
    }
    versions.push({ numbers: numbers.finish(), lists: lists.finish(), model });
  }
  const ids = d.times(300, 300, () => d.below(6000));
  for (const { numbers, lists, model } of versions) {
    expect(ids.map((id) => [numbers.get(id), listOf(lists, id)])).toEqual(
      ids.map((id) => [model.get(id)?.length ?? NaN, model.get(id) ?? []]),
    );
  }
  const { numbers } = versions.at(-1);
  const writer = numbers.edit();
  writer.set(0, 77);
  expect(writer.finish().pages.filter((page, at) => page !== numbers.pages[at])).toHaveLength(1);
});

test.each([0, 1, 4096, 4097, 65_536, 150_000])('a bitset of %i ids becomes the same bitmap', (count) => {
  const ids = Array.from({ length: count }, (_, at) => (count === 65_536 ? at : 65_536 + 3 * at));
  const words = createBitset(600_000);
  for (const id of ids) words[id >>> 5] |= 1 << id;
  expect(bitsetToBitmap(words).toArray().join()).toBe(ids.join());
});

test('encoded tuples sort as the tuples do, decode again, and keep prefixes together', () => {
  const integer = fc.oneof(
    fc.integer({ min: -300, max: 300 }),
    fc.integer(),
    fc.bigInt(-(2n ** 70n), 2n ** 70n).map(narrow),
  );
  const text = fc.string({ unit: fc.constantFrom('a', 'b', '\x01', '\x7f', 'é', '😀', '\uffff'), maxLength: 3 });
  const tuple = fc.tuple(integer, text, integer);
  const property = fc.property(tuple, tuple, fc.nat(2), (a, other, shared) => {
    const b = [...a.slice(0, shared), ...other.slice(shared)];
    expect(compareScalars(encodeTuple(a), encodeTuple(b))).toBe(
      a.reduce((order, part, at) => order || compareScalars(part, b[at]), 0),
    );
    expect(decodeTuple(encodeTuple(a))).toEqual([...a]);
    const prefix = encodeTuple(a.slice(0, 2));
    expect(encodeTuple(b) >= prefix && encodeTuple(b) < prefix + AFTER_ALL).toBe(a[0] === b[0] && a[1] === b[1]);
  });
  fc.assert(property, SEEDED);
});

test('decimals go to text and back without loss', () => {
  const scaled = fc.oneof(fc.integer(), fc.bigInt().map(narrow));
  fc.assert(
    fc.property(
      scaled,
      fc.nat(18),
      (value, scale) => parseDecimal(formatDecimal(value, scale), scale, 'down') === value,
    ),
    SEEDED,
  );
});

test.each([
  ['1.005', [100, 101, 101]],
  ['-1.005', [-101, -100, -101]],
  ['-0.001', [-1, 0, 0]],
  ['1e-7', [0, 1, 0]],
  ['.5e1', [500, 500, 500]],
  ['1,5', [undefined, undefined, undefined]],
  ['.', [undefined, undefined, undefined]],
])('%s rounds down, up and to the nearest cent', (text, expected) => {
  expect(['down', 'up', 'nearest'].map((rounding) => parseDecimal(text, 2, rounding))).toEqual(expected);
});

test('an extendible hash equals a Map as it splits, and as runs of keys lose members', () => {
  const d = dice(12);
  const [hash, model] = [new ExtendibleHash(2), new Map()];
  const randomKey = () => 1 + d.below(20_000) * d.pick([1, 1024, 2 ** 32]);
  for (let round = 0; round < 20; round++) {
    for (const key of d.times(10_000, 10_000, randomKey)) {
      if (d.chance(round < 10 ? 0.8 : 0.2)) hash.set(key, 1, model.set(key, d.below(99)).get(key));
      else if (model.delete(key) || d.chance(0.5)) hash.delete(key);
    }
    expect([hash.size, hash.keys().sort().join()]).toEqual([model.size, ascending(model.keys()).join()]);
    const keys = [...model.keys(), ...d.times(500, 500, randomKey)];
    expect(keys.map((key) => [hash.get(key, 0), hash.get(key, 1)]).join()).toBe(
      keys.map((key) => (model.has(key) ? [0, model.get(key)] : [NaN, NaN])).join(),
    );
  }
});
