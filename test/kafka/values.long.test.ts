// Values as a real Debezium sends them. Each row equals what SQL gives, or the cause is named.
import { collection, column, table } from 'liveshelf';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createDatabase, majorVersionOf } from '../support/postgres.ts';
import { startPostgres, unsharedServer } from '../support/servers.ts';
import { repairsOf, startShelf } from '../support/shelf.ts';
import { ODD_CHANGES, ODD_IN_SQL, ODD_MAPPING, ODD_SCHEMA } from './odd-shop.ts';
import { startRegistry } from './registry.ts';
import { useKafka } from './rig.ts';
import { itemsWith, ORDERED, seenIn, UNORDERED } from './seen.ts';
import { insertTexts, TEXTS_IN_SQL, TEXTS_MAPPING, TEXTS_SCHEMA } from './texts.ts';

const { array, date, decimal, integer, nullable, text } = column;
const rig = useKafka();
const { register, registerTheirs, start } = rig;

async function useRegistry() {
  const registry = await startRegistry();
  onTestFinished(registry.stop);
  return registry;
}

// A repair reads Postgres itself, and so would hide a wrong reading of an event. These tests allow none.
describe('with no repair', () => {
  test.each([
    ['our own connector', () => null],
    ["JSON with schemas, in Debezium's default modes", () => ({ 'topic.creation.default.partitions': '3' })],
    [
      'Avro, with hstore as a map and a placeholder in hex',
      ({ converter }) => ({ ...converter, 'hstore.handling.mode': 'map', 'unavailable.value.placeholder': 'hex:3f3f' }),
    ],
  ])('texts, keys and joins equal SQL through %s', async (_, settingsWith) => {
    const registry = await useRegistry();
    const database = await createDatabase(TEXTS_SCHEMA + ODD_SCHEMA, await unsharedServer());
    const mapping = { ...TEXTS_MAPPING, ...ODD_MAPPING };
    const settings = settingsWith(registry);
    await insertTexts(database, 0);
    if (settings) await registerTheirs(database, { ...ORDERED, ...settings });
    else await register(database, mapping);
    const asksConnect = settings?.['unavailable.value.placeholder'] !== undefined;
    const shelf = await start(database, mapping, { asksConnect, schemaRegistryUrl: registry.url });

    await insertTexts(database, 100);
    await shelf.service.sync();
    expect(seenIn(shelf, 'Texts')).toEqual(await database.sql(TEXTS_IN_SQL));
    for (const change of ODD_CHANGES) {
      await shelf.apply(change);
      expect(seenIn(shelf, 'Product'), change).toEqual(await database.sql(ODD_IN_SQL));
    }
    expect(repairsOf(shelf)).toEqual([]);
  });

  test('a stored generated column is followed on Postgres 18, once the publication sends it', async () => {
    const postgres = await startPostgres({}, null);
    const database = await createDatabase(
      `create table item (id integer primary key, net numeric(8, 2) not null,
         gross numeric(8, 2) generated always as (net * 1.2) stored);
       insert into item values (1, 10)`,
      { serverUrl: postgres.url() },
    );
    const mapping = itemsWith({ gross: nullable(decimal) });
    const topicPrefix = `${database.name}_theirs`;
    await registerTheirs(database, ORDERED, topicPrefix);
    const startTheirs = () => start(database, mapping, { topicPrefix, asksConnect: true });
    await expect(startTheirs()).rejects.toThrow(/table "item".*SET \(publish_generated_columns = stored\)/);
    await database.sql('alter publication dbz_publication set (publish_generated_columns = stored)');
    const theirs = await startTheirs();
    await register(database, mapping);
    const ours = await start(database, mapping);

    await database.sql('update item set net = 102.88; insert into item values (2, 0.05)');
    for (const shelf of [theirs, ours]) {
      await shelf.service.sync();
      expect(seenIn(shelf)).toEqual(await database.sql('select id, gross from item order by id'));
      expect(repairsOf(shelf)).toEqual([]);
    }
  });
});

describe.each([
  ['real[]', 'real[]'],
  ['vector', 'vector(1536)'],
  ['halfvec', 'halfvec(1536)'],
])('a %s column', (name, type) => {
  const mapping = {
    Item: collection(table('item', { id: integer, note: text, embedding: nullable(array(column.float)) }), {
      attributes: {
        note: { type: 'string', value: (row) => row.note },
        embedding: { type: 'vector', dimensions: 1536, value: (row) => row.embedding },
      },
    }),
  };
  const insert = (from, to) =>
    `insert into item select id, 'new', array(select sin(id * at * at) from generate_series(1, 1536) at)::real[]
     from generate_series(${from}, ${to}) id`;
  const LENGTH = (row) => `sqrt((select sum(x::float8 * x) from unnest(${row}.embedding::real[]) x))`;
  const BY_COSINE = `select a.id as key, a.embedding::real[] as embedding from item a, item b where b.id = 1
    order by (select sum(x::float8 * y) from unnest(a.embedding::real[], b.embedding::real[]) pair(x, y)) / ${LENGTH('a')}
    desc nulls last, a.id`;
  const NEAREST = `query(collection('Item'), orderBy(nearestTo('embedding', entityPrimaryKeyInSet(1))),
    require(entityFetch(attributeContent('embedding'))))`;

  test('gives vectors through both sources, also where an update leaves a large one alone', async ({ skip }) => {
    const database = await createDatabase('', await unsharedServer());
    if (name !== 'real[]') {
      const isThere = (await database.sql("select from pg_available_extensions where name = 'vector'")).length > 0;
      // CI gives each version that it names pgvector.
      skip(!isThere && !process.env.POSTGRES_VERSION, 'This Postgres has no pgvector');
      await database.sql('create extension vector');
    }
    // Postgres keeps vectors of this size outside the row.
    await database.sql(`create table item (id integer primary key, note text not null, embedding ${type});
      ${insert(1, 5)}`);
    const direct = await startShelf(database, mapping, { name: `${database.name}_direct` });
    await database.sql(`update item set note = 'seen'`);
    await register(database, mapping);
    await expect(start(database, mapping)).rejects.toThrow(/REPLICA IDENTITY FULL/);
    await database.sql('alter table item replica identity full');
    const registry = await useRegistry();
    const topicPrefix = `${database.name}_avro`;
    await registerTheirs(database, { ...ORDERED, ...registry.converter }, topicPrefix);
    const avro = await start(database, mapping, { topicPrefix, schemaRegistryUrl: registry.url });
    const shelves = [direct, await start(database, mapping), avro];

    await database.sql(`${insert(6, 10)}; update item set note = 'changed'; update item set embedding = null where id = 2;
      update item set embedding = (select embedding from item where id = 9) where id = 3; delete from item where id = 9`);
    const expected = (await database.sql(BY_COSINE)).map(({ key, embedding }) => [key, embedding?.map(Math.fround)]);
    for (const shelf of shelves) {
      await shelf.service.sync();
      const { entities } = shelf.query(NEAREST);
      expect(entities.map(({ key, attributes }) => [key, attributes.embedding?.map(Math.fround)])).toEqual(expected);
      expect(repairsOf(shelf)).toEqual([]);
    }
  });
});

test("our connector's slot is a failover slot from Postgres 17 on", async () => {
  const database = await createDatabase('create table item (id integer primary key)');
  await register(database, itemsWith({}));
  const slots =
    "select to_jsonb(s) -> 'failover' as failover from pg_replication_slots s where database = current_database()";
  expect(await database.sql(slots)).toEqual([{ failover: (await majorVersionOf(database)) >= 17 ? true : null }]);
});

describe("Avro without Kafka Connect's names", () => {
  const SCHEMA = `create table item (id integer primary key, cost numeric(8, 2), ratio numeric, costs numeric(5, 1)[],
      day date, made timestamp(3), seen timestamp);
    alter table item replica identity full`;
  const INSERT = `insert into item values (1, 123.45, -0.125, '{1.5,-20}', '2026-03-20', '2026-03-20 12:00:00.5',
    '1969-12-31 23:59:59.000001')`;
  const DECIMALS = { cost: nullable(decimal), ratio: nullable(decimal), costs: nullable(array(decimal)) };

  test('is read by its logical types, and a column whose form stays unclear is named', async () => {
    const registry = await useRegistry();
    const database = await createDatabase(SCHEMA);
    await registerTheirs(database, { ...ORDERED, ...registry.converter });
    const follow = (columns, options) =>
      start(database, itemsWith(columns), { schemaRegistryUrl: registry.url, ...options });
    const TIMES = { day: nullable(date), made: nullable(text), seen: nullable(text) };

    // This is what Confluent's converter writes with connect.meta.data=false.
    registry.state.hiddenProperties = /^connect\./;
    const [decimals, times, unitless] = await Promise.all([
      follow(DECIMALS),
      follow(TIMES, { asksConnect: true }),
      follow(TIMES),
    ]);
    await database.sql(INSERT);
    await Promise.all([decimals.service.sync(), times.service.sync()]);
    const inserted = await database.sql('select id, cost, ratio, costs::text[] from item');
    expect(seenIn(decimals)).toEqual(inserted);
    expect(seenIn(times)).toEqual(
      await database.sql('set datestyle = ISO; select id, day::text, made::text, seen::text from item'),
    );
    expect([...repairsOf(decimals), ...repairsOf(times)]).toEqual([]);
    await expect(unitless.service.sync()).rejects.toThrow(/column "made".*no unit of time.*--connect-url/);

    registry.state.hiddenProperties = /^(connect\.|logicalType$)/;
    const bare = await follow(DECIMALS);
    await expect(bare.apply('update item set cost = 9')).rejects.toThrow(/column "cost".* as "bytes"/);
    expect(seenIn(bare)).toEqual(inserted);
  });
});

test('an array of several dimensions, which Debezium garbles, is read from Postgres by a repair', async () => {
  const database = await createDatabase('create table item (id integer primary key, sizes integer[], names text[])');
  const mapping = itemsWith({ sizes: nullable(array(integer)), names: nullable(array(nullable(text))) });
  const FLAT = `select id, array(select unnest(sizes)) as sizes, array(select unnest(names)) as names from item order by id`;
  await register(database, mapping);
  const shelf = await start(database, mapping);
  for (const [values, repairs] of [
    [`1, '{1}', '{NULL}'`, 0],
    [`2, '{{1,2},{3,4}}', '{a}'`, 1],
    [`3, '{1}', '{{a,b}}'`, 2],
  ]) {
    await shelf.apply(`insert into item values (${values})`);
    expect(seenIn(shelf)).toEqual(await database.sql(FLAT));
    expect(repairsOf(shelf)).toHaveLength(repairs);
  }
});

describe('what the events cannot give is refused by name', () => {
  test('the text of these types', async () => {
    const types = ['interval', 'timetz', 'real', 'money', 'bit(3)', 'point', 'int4multirange', 'pair', 'integer[]'];
    const database = await createDatabase(`create type pair as (a integer, b text);
      create table item (id integer primary key, ${types.map((type, at) => `odd${at} ${type} not null`)})`);
    const mapping = itemsWith(Object.fromEntries(types.map((_, at) => [`odd${at}`, text])));
    const { message } = await start(database, mapping).catch((error) => error);
    expect(message.split('\n')).toEqual(
      types.map((_, at) => expect.stringMatching(`^Column "odd${at}" of table "item" .*whose text .* do not give`)),
    );
  });

  test('a text that a mode spoils, and rows that share a key with no transaction metadata', async () => {
    const database = await createDatabase(`
      create table item (id integer primary key, opens time not null, icon bytea not null, ratio numeric not null);
      create table tag (id integer not null); alter table tag replica identity full`);
    await registerTheirs(database, { ...UNORDERED, 'time.precision.mode': 'isostring', 'binary.handling.mode': 'hex' });
    await expect(
      start(database, itemsWith({ opens: text, icon: text, ratio: text }), { asksConnect: true }),
    ).rejects.toThrow(/"icon".*mode=hex.*\n.*isostring, 24:00 in column "opens".*\n.*"ratio".* loses digits/);

    const tags = { Tag: collection(table('tag', { id: integer }), {}) };
    await expect(start(database, tags)).rejects.toThrow(/"tag" may share a key.*provide.transaction.metadata=true/);

    const unknowing = await start(database, itemsWith({ opens: text, icon: text }));
    await expect(unknowing.apply(`insert into item values (1, '24:00', 'ab', 1)`)).rejects.toThrow(
      /column "icon".*cannot read.*\n.*column "opens".*cannot read/,
    );
    expect(seenIn(unknowing)).toEqual([]);
  });
});
