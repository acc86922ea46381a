import { Database } from '../../connectors/postgres/database.ts';
import { PostgresSource } from '../../connectors/postgres/source.ts';
import { compileSchema } from '../library/schema.ts';
import type { Mapping } from '../mapping/compile.ts';
import { LiveshelfError } from '../model/errors.ts';
import type { Address } from '../server/server.ts';
import type { Disk } from '../storage/disk.ts';
import { LocalService } from '../sync/local-service.ts';
import type { Source } from '../sync/source.ts';
import { SyncService } from '../sync/sync-service.ts';
import { host, stopSignal } from './host.ts';
import { loadMapping } from './load-mapping.ts';
import { createReporter } from './log.ts';
import { parseJson, readText } from './text-files.ts';

export interface ServeFlags extends Address {
  readonly dataDir: string;
  readonly cacheMb: number;
}

export interface RunFlags extends ServeFlags {
  readonly mapping: string;
  readonly databaseUrl: string;
  readonly name: string;
  readonly mirrorMb: number;
  readonly kafkaBrokers?: string;
  readonly topicPrefix?: string;
}

export async function run(flags: RunFlags): Promise<void> {
  const signal = stopSignal();
  const reporter = createReporter();
  const mapping = await loadMapping(flags.mapping);
  const source = await sourceOf(flags, mapping);
  const { cacheMb, mirrorMb } = flags;
  await host({
    ...flags,
    reporter,
    signal,
    createService: (disk) => new SyncService({ disk, mapping, source, reporter, cacheMb, mirrorMb }),
  });
}

export async function serve(flags: ServeFlags & { readonly schema?: string }): Promise<void> {
  const reporter = createReporter();
  const schema = flags.schema === undefined ? undefined : compileSchema(readSchema(flags.schema));
  const createService = (disk: Disk) => new LocalService(disk, reporter, { schema, cacheMb: flags.cacheMb });
  await host({ ...flags, reporter, signal: stopSignal(), createService });
}

function readSchema(path: string): unknown {
  return parseJson(readText(path, 'the schema'), `The schema ${path}`);
}

async function sourceOf(
  { databaseUrl, name, kafkaBrokers, topicPrefix }: RunFlags,
  { tables }: Mapping,
): Promise<Source> {
  const database = new Database(databaseUrl);
  if (!kafkaBrokers && !topicPrefix) return new PostgresSource(database, tables, name);
  if (!kafkaBrokers || !topicPrefix) {
    const remedy = 'Give both to follow Debezium, or neither to follow Postgres directly.';
    throw new LiveshelfError('invalid_setting', `--kafka-brokers and --topic-prefix go together. ${remedy}`);
  }
  // Loaded only here, so that those without Kafka do not wait for its client.
  const { DebeziumSource } = await import('../../connectors/debezium/source.ts');
  const brokers = kafkaBrokers.split(',').map((broker) => broker.trim());
  return new DebeziumSource(database, tables, brokers, topicPrefix);
}
