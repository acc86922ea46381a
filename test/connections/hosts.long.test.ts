import { execFileSync } from 'node:child_process';
import { appendFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Database, hangUp } from '../../connectors/postgres/database.ts';
import { EmbeddedPostgres } from '../../src/demo/embedded-postgres.ts';
import { ITEMS_MAPPING, ITEMS_SCHEMA, itemsIn } from '../support/items.ts';
import { createDatabase, runSql } from '../support/postgres.ts';
import { startShelf } from '../support/shelf.ts';
import { ask, useEmptyHome } from './servers.ts';

useEmptyHome();

const PORT = 'select inet_server_port()';

/** A primary, and a standby that streams from it. `url` names the standby first. */
async function startPair() {
  const start = async () => {
    const postgres = await EmbeddedPostgres.start({ fsync: 'off' });
    onTestFinished(() => postgres.stop());
    const [{ data_directory: data }] = await runSql(postgres.url(), 'show data_directory');
    return Object.assign(postgres, { data });
  };
  const [primary, standby] = [await start(), await start()];
  const database = await createDatabase(ITEMS_SCHEMA, { serverUrl: primary.url() });
  for (const postgres of [primary, standby]) await postgres.interrupt('SIGINT');
  rmSync(standby.data, { recursive: true });
  execFileSync('cp', ['-a', primary.data, standby.data]);
  writeFileSync(join(standby.data, 'standby.signal'), '');
  appendFileSync(join(standby.data, 'postgresql.auto.conf'), `primary_conninfo = '${primary.url()}'\n`);
  for (const postgres of [primary, standby]) await postgres.resume();
  const standbyUrl = database.url.replace(`:${primary.port}/`, `:${standby.port}/`);
  const url = database.url.replace('@', `@127.0.0.1:${standby.port},`);
  return { primary, standby, database, standbyUrl, url };
}

async function replicationPortOf(database) {
  const client = await database.connect({ replication: true });
  const { rows } = await client.query(PORT).finally(() => hangUp(client));
  return rows[0].inet_server_port;
}

test('a catalog follows the primary behind a standby, and waits for it while it is down', async () => {
  const { primary, standby, database, url } = await startPair();
  const shelf = await startShelf(database, ITEMS_MAPPING, { url });
  await shelf.apply("update item set name = 'two'");
  expect(itemsIn(shelf)).toEqual(['two']);

  await primary.interrupt('SIGQUIT');
  await expect.poll(() => shelf.log.join('\n')).toContain(`127.0.0.1:${standby.port}: It is a standby.`);
  await primary.resume();
  await database.sql("update item set name = 'three'");
  await expect.poll(() => itemsIn(shelf)).toEqual(['three']);
});

test('after a failover both kinds of connection reach the new primary, also once the old one is back as a standby', async () => {
  const { primary, standby, standbyUrl, url } = await startPair();
  const [database, unused] = [new Database(url), new Database(url)];
  for (const each of [database, unused]) expect(await replicationPortOf(each)).toBe(primary.port);
  expect(await ask(standbyUrl, PORT), 'a single host may be a standby').toBe(standby.port);

  await primary.interrupt('SIGINT');
  expect(await ask(database, PORT)).toMatch(/Cannot connect to a primary.*ECONNREFUSED.*It is a standby/s);
  await runSql(standbyUrl, 'select pg_promote()');
  expect(await ask(database, PORT)).toBe(standby.port);
  expect(database.address.port).toBe(standby.port);

  writeFileSync(join(primary.data, 'standby.signal'), '');
  await primary.resume();
  expect(await replicationPortOf(unused)).toBe(standby.port);
});

test('target_session_attrs=read-write leaves an old primary that was only made read-only', async () => {
  const { primary, standby, database, standbyUrl, url } = await startPair();
  const readWrite = new Database(`${url}?target_session_attrs=read-write`);
  expect(await ask(readWrite, PORT)).toBe(primary.port);
  await database.sql('alter system set default_transaction_read_only = on');
  await database.sql('select pg_reload_conf()');
  await expect.poll(() => ask(readWrite, PORT)).toMatch(/read-only by default.*target_session_attrs=primary/);
  expect(await ask(`${url}?target_session_attrs=primary`, PORT)).toBe(primary.port);
  expect(await ask(`${database.url}?target_session_attrs=read-write`, PORT)).toBe(primary.port);

  await runSql(standbyUrl, 'select pg_promote()');
  expect(await replicationPortOf(readWrite)).toBe(standby.port);
});
