import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { collection, column, table } from 'liveshelf';
import { expect, onTestFinished, test } from 'vitest';
import { openOrWarmUp } from '../src/catalog/open.ts';
import { Folder } from '../src/storage/folder.ts';
import { SliceSorter } from '../src/storage/slice-sorter.ts';
import { Tower } from '../src/storage/tower.ts';
import { Pacer } from '../src/structures/pacer.ts';
import { encodeTuple } from '../src/structures/tuple.ts';
import { dice } from './support/dice.ts';
import { scratch } from './support/folders.ts';
import { plainCatalog } from './support/plain-catalog.ts';

const MAPPING = {
  Item: collection(table('item', { id: column.integer }), {
    attributes: { round: { type: 'integer', filterable: true, value: (row) => row.round } },
  }),
};
const KEYS = [1, 2, 3];
const createItems = (options) => plainCatalog(MAPPING, { Item: KEYS.map((key) => ({ key, round: 0 })) }, options);
const commitRound = (shop, round) =>
  shop.commit(
    KEYS.map((key) => ['Item', key, { round }]),
    { position: `0/${round}`, cursor: null },
  );

/** The one round that all items and the position are at. */
function roundOf(shop) {
  const { entities, position } = shop.query("query(collection('Item'), require(entityFetch(attributeContentAll())))");
  const { round } = entities[0].attributes;
  expect(entities.map(({ attributes }) => attributes.round)).toEqual(KEYS.map(() => round));
  expect(position).toBe(round === 0 ? null : `0/${round}`);
  return round;
}

async function openFolder() {
  const folder = await Folder.acquire(scratch());
  onTestFinished(() => folder.release({ leaveNoTrace: false }));
  return folder;
}

test('a log that is cut at any byte gives the last whole commit, and takes new ones', async () => {
  const shop = await createItems();
  const path = join(shop.folder.path, 'log-1');
  const ends = [statSync(path).size];
  for (const round of [1, 2]) ends.push(await commitRound(shop, round).then(() => statSync(path).size));
  const whole = readFileSync(path);
  for (let size = ends[0]; size <= whole.length; size++) {
    await shop.reopen(() => writeFileSync(path, whole.subarray(0, size)));
    expect(roundOf(shop)).toBe(ends.findLastIndex((end) => end <= size));
    if (size % 50 !== 0) continue;
    await commitRound(shop, 7);
    await shop.reopen();
    expect(roundOf(shop)).toBe(7);
  }
});

test('whichever step of a commit or a checkpoint fails, what was acknowledged is there after a restart', async () => {
  let failures = 0;
  for (let isOver = false; !isOver; failures++) {
    let stepsLeft = Infinity;
    const failing = (target, names) => {
      const step =
        (name) =>
        (...args) => {
          if (--stepsLeft < 0) throw new Error('The disk is gone.');
          return target[name](...args);
        };
      return Object.assign(Object.create(target), Object.fromEntries(names.map((name) => [name, step(name)])));
    };
    const wrap = (folder) => {
      const disk = failing(folder, ['remove', 'syncNames']);
      return Object.assign(disk, { create: (name) => failing(folder.create(name), ['write', 'sync']) });
    };
    const shop = await createItems({ wrap });
    let acknowledged = 0;
    stepsLeft = failures;
    const work = async () => {
      for (const round of [1, 2]) {
        acknowledged = await commitRound(shop, round).then(() => round);
        await shop.catalog.checkpoint();
      }
    };
    const error = await work().catch((thrown) => thrown);
    isOver = error === undefined;
    if (!isOver) expect(error.message).toBe('The disk is gone.');
    expect(roundOf(shop)).toBe(acknowledged);
    stepsLeft = Infinity;
    await shop.reopen();
    expect([acknowledged, acknowledged + 1]).toContain(roundOf(shop));
  }
  expect(failures).toBeGreaterThan(20);
});

test.each(['log-1', 'entities', 'checkpoint-1'])('a flipped bit in %s is reported with its file', async (name) => {
  const shop = await createItems();
  for (const round of [1, 2, 3]) await commitRound(shop, round);
  const path = join(shop.folder.path, name);
  const flip = () =>
    writeFileSync(
      path,
      readFileSync(path).map((byte, at) => (at === 50 ? byte ^ 4 : byte)),
    );
  await expect(shop.reopen(flip)).rejects.toMatchObject({
    code: 'damaged',
    message: expect.stringContaining(`${path} fails its checksum at byte`),
  });
});

test("a folder with somebody else's files is refused and left alone", async () => {
  const folder = await openFolder();
  writeFileSync(join(folder.path, 'notes.txt'), 'mine');
  await expect(openOrWarmUp(folder, [])).rejects.toThrow(/is no Liveshelf data folder.*"notes.txt"/);
  expect(folder.list()).toEqual(['notes.txt']);
});

test('a tower equals a plain map through commits, rollbacks, flushes, merges and restarts', async () => {
  const d = dice(4);
  const folder = await openFolder();
  const randomKey = () => encodeTuple([d.below(30), d.below(200)]);
  let tower = new Tower(folder, []);
  let committed = new Map(d.times(3000, 3000, (at) => [randomKey(), [at, 'loaded']]));
  const sorter = new SliceSorter(tower.files, 20_000);
  for (const [key, value] of committed) {
    sorter.add(key, value);
    await sorter.spillIfFull(new Pacer());
  }
  tower.add(await sorter.finish(new Pacer()));

  for (let round = 0; round < 60; round++) {
    let model = new Map(committed);
    for (const key of d.times(1, 300, randomKey))
      tower.set(
        key,
        model
          .set(
            key,
            d.orNull(0.6, () => [round, 2n ** 60n]),
          )
          .get(key),
      );
    if (d.chance(0.2)) {
      tower.rollBack();
      model = committed;
    }
    tower.commit();
    committed = model;
    if (d.chance(0.7)) {
      const { names, release } = await tower.flush();
      release();
      await tower.merge();
      if (d.chance(0.15)) tower = await tower.close().then(() => new Tower(folder, names));
    }
    const prefix = d.chance(0.2) ? '' : encodeTuple([d.below(30)]);
    const scanned = [];
    for (const cursor = tower.scan(prefix); cursor.next(); ) scanned.push([cursor.key, cursor.value]);
    expect(scanned).toEqual(
      [...model].filter(([key, value]) => value && key.startsWith(prefix)).sort(([a], [b]) => (a < b ? -1 : 1)),
    );
    const keys = d.times(20, 20, randomKey);
    expect(keys.map((key) => tower.get(key))).toEqual(keys.map((key) => model.get(key) ?? undefined));
  }
  await tower.close();
  expect(readdirSync(folder.path).length).toBeLessThan(18);
});
