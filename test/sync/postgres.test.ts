import { cpSync } from 'node:fs';
import { collection, column, table } from 'liveshelf';
import { describe, expect, test } from 'vitest';
import { PostgresSource } from '../../connectors/postgres/source.ts';
import { scratch } from '../support/folders.ts';
import { itemsIn, ITEMS_MAPPING as MAPPING, ITEMS_SCHEMA as SCHEMA } from '../support/items.ts';
import { createDatabase } from '../support/postgres.ts';
import { startShelf } from '../support/shelf.ts';
import { testAnySource } from './any-source.ts';

testAnySource(startShelf);

test('changes to unmapped columns and tables make no version', async () => {
  const shelf = await startShelf(await createDatabase(SCHEMA), MAPPING);
  await shelf.apply(
    `update item set note = 'x'; alter table item add more int, drop note; create table other as select 1; update item set more = 1`,
  );
  expect(shelf.status()).toMatchObject({ state: 'live', version: 1 });
  await shelf.apply(`update item set name = 'two'`);
  expect([shelf.status().version, ...itemsIn(shelf)]).toEqual([2, 'two']);
});

test('the slot moves on while only other tables change', async () => {
  const database = await createDatabase(SCHEMA);
  const shelf = await startShelf(database, MAPPING);
  const [{ lsn }] = await database.sql(
    'create table other as select generate_series(1, 999); select pg_current_wal_insert_lsn() as lsn',
  );
  const passed = 'select confirmed_flush_lsn >= $1 as passed from pg_replication_slots where slot_name = $2';
  await expect.poll(() => database.sql(passed, [lsn, database.name]), { interval: 250 }).toEqual([{ passed: true }]);
  await (await shelf.restart()).apply(`update item set name = 'two'`);
});

describe('it halts, says why and keeps serving', () => {
  async function expectHalt(shelf, message) {
    await expect
      .poll(shelf.status)
      .toMatchObject({ state: 'halted', error: { message: expect.stringMatching(message) } });
    await expect(shelf.service.sync()).rejects.toMatchObject({ code: 'cannot_follow' });
    expect(itemsIn(shelf)).toEqual(['one']);
  }

  test.each([
    ['dropped', 'alter table item drop name; insert into item values (2)'],
    ['given another type', 'alter table item alter name type int using 0; update item set name = 1'],
  ])('when a mapped column is %s', async (_, sql) => {
    const database = await createDatabase(SCHEMA);
    const shelf = await startShelf(database, MAPPING);
    await shelf.service.sync();
    await database.sql(sql);
    await expectHalt(shelf, /Column "name" of table "item" was dropped.*liveshelf reindex/);
  });

  test('when the slot goes just before the stream starts', async () => {
    const database = await createDatabase(SCHEMA);
    const createSource = (reached, tables) => {
      const connect = reached.connect.bind(reached);
      reached.connect = async (options) => {
        if (options?.replication) await database.sql('select pg_drop_replication_slot($1)', [database.name]);
        return connect(options);
      };
      return new PostgresSource(reached, tables, database.name);
    };
    const first = await startShelf(database, MAPPING);
    await first.stop();
    await expect
      .poll(() => database.sql('select from pg_replication_slots where active and slot_name = $1', [database.name]))
      .toEqual([]);
    await expectHalt(await first.restart(MAPPING, { createSource }), /slot .* is gone/);
  });

  test.each([
    ["select pg_drop_replication_slot('NAME')", /slot .* is gone/],
    [
      `update item set name = 'lost'; commit; select pg_replication_slot_advance('NAME', pg_current_wal_lsn())`,
      /is ahead of this catalog/,
    ],
    ['alter publication NAME drop table item', /leaves out table "item"/],
    [`drop table item; ${SCHEMA}`, /"item" was dropped, renamed or made anew/],
    ['alter table item drop name, add name text', /Column "name"/],
    ['alter publication NAME drop table item; alter publication NAME add table item', /left a table out for a time/],
  ])('when, while it was down: %s', async (sql, message) => {
    const database = await createDatabase(SCHEMA);
    const shelf = await startShelf(database, MAPPING);
    await shelf.stop();
    await expect
      .poll(() => database.sql('select from pg_replication_slots where active and slot_name = $1', [database.name]))
      .toEqual([]);
    await database.sql(sql.replaceAll('NAME', database.name));
    await expectHalt(await shelf.restart(), message);
  });

  test('when the data folder is an old copy', async () => {
    const database = await createDatabase(SCHEMA);
    const first = await startShelf(database, MAPPING);
    await first.stop();
    const copy = scratch();
    cpSync(first.dataDir, copy, { recursive: true });
    const second = await first.restart();
    await second.apply(`update item set name = 'two'`);
    const confirmed = 'select from pg_replication_slots where confirmed_flush_lsn >= $1 and slot_name = $2';
    await expect.poll(() => database.sql(confirmed, [second.status().position, database.name])).toHaveLength(1);
    await expectHalt(await second.restart(MAPPING, { dataDir: copy }), /old copy/);
  });

  test('when it is pointed at another database', async () => {
    const shelf = await startShelf(await createDatabase(SCHEMA), MAPPING, { name: 'same_name' });
    await shelf.stop();
    const options = { name: 'same_name', dataDir: shelf.dataDir };
    await expectHalt(await startShelf(await createDatabase(SCHEMA), MAPPING, options), /not the database/);
  });

  test('when the mapping has other fields, and it resumes with the old ones', async () => {
    const shelf = await startShelf(await createDatabase(SCHEMA), MAPPING);
    const changed = await shelf.restart({ Item: { ...MAPPING.Item, attributes: {} } });
    await expectHalt(changed, /not those that this catalog was made with/);
    const resumed = await changed.restart(MAPPING);
    await resumed.apply(`update item set name = 'two'`);
    expect(itemsIn(resumed)).toEqual(['two']);
  });

  test('when the disk fails, and a restart loses nothing', async () => {
    const database = await createDatabase(SCHEMA);
    let isFull = false;
    const failing = (file) => ({
      ...file,
      write: (...args) => (isFull ? expect.unreachable('no space left') : file.write(...args)),
    });
    const wrap = (disk) => Object.assign(Object.create(disk), { create: (name) => failing(disk.create(name)) });
    const shelf = await startShelf(database, MAPPING, { wrap });
    isFull = true;
    await database.sql(`update item set name = 'two'`);
    await expectHalt(shelf, /no space left/);
    const restarted = await shelf.restart(MAPPING, { wrap: undefined });
    await restarted.service.sync();
    expect(itemsIn(restarted)).toEqual(['two']);
  });
});

test.each([
  ['alter table item alter cost type numeric(10, 1)', 'halted'],
  ['alter table item alter seen type timestamp(3)', 'halted'],
  ["alter type mood rename value 'fine' to 'good'", 'halted'],
  ['alter table item alter cost type numeric(12, 4), alter name type text', 'live'],
  ["alter type mood add value 'bad'", 'live'],
])('after %s, which sends no event, it is %s', async (sql, state) => {
  const database = await createDatabase(`
    create type mood as enum ('fine');
    create table item (id integer primary key, cost numeric(10, 4) not null, seen timestamp not null, mood mood not null, name varchar(9) not null)`);
  const { integer, decimal, timestamp, text } = column;
  const item = table('item', { id: integer, cost: decimal, seen: timestamp, mood: text, name: text });
  const before = await startShelf(database, { Item: collection(item, {}) });
  await before.stop();
  await database.sql(sql);
  const after = await before.restart();
  await after.apply("insert into item values (1, 1, now(), enum_first(null::mood), '')").catch(() => {});
  expect(after.status().state).toBe(state);
});
