// One Postgres for all tests that leave the server itself alone. Each makes a database of its own in it.
import { EmbeddedPostgres } from '../../src/demo/embedded-postgres.ts';

export default async function setUp(project) {
  const postgres = await EmbeddedPostgres.start({
    fsync: 'off',
    max_replication_slots: 400,
    max_wal_senders: 100,
    max_connections: 200,
    max_slot_wal_keep_size: '100GB',
    // Unusual defaults, which no value may depend on.
    timezone: 'Asia/Kathmandu',
    datestyle: 'German',
  });
  project.provide('postgresUrl', postgres.url());
  return () => postgres.stop();
}
