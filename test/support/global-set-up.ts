// One Postgres for all tests that leave the server itself alone. Each makes a database of its own in it.
import pg from 'pg';
import { EmbeddedPostgres } from '../../src/demo/embedded-postgres.ts';
import { SERVER_SETTINGS } from './server-settings.ts';

export default async function setUp(project) {
  const postgres = await EmbeddedPostgres.start(SERVER_SETTINGS);
  if (process.env.POSTGRES_VERSION) await checkVersion(postgres.url(), process.env.POSTGRES_VERSION);
  project.provide('postgresUrl', postgres.url());
  return () => postgres.stop();
}

/** A server on the PATH that cannot be run is passed over, and the tests would then pass on another version. */
async function checkVersion(url, wanted) {
  const client = new pg.Client(url);
  await client.connect();
  const { rows } = await client.query('show server_version').finally(() => client.end());
  const found = rows[0].server_version;
  if (!found.startsWith(`${wanted}.`))
    throw new Error(`The tests found Postgres ${found}. Put ${wanted} first on the PATH.`);
}
