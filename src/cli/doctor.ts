// Checks all that `run` needs, one thing at a time, so that one fault hides no other. It changes nothing.
import { checkTables, notReady, serverFaults } from '../../connectors/postgres/check.ts';
import { type Client, isPooled, POOLER } from '../../connectors/postgres/database.ts';
import { inspectServer } from '../../connectors/postgres/inspect.ts';
import { checkPublishing } from '../../connectors/postgres/publication.ts';
import {
  checkFreeSlots,
  checkReplication,
  inspectSlot,
  retentionRisks,
  slotsOf,
} from '../../connectors/postgres/slot.ts';
import { checkRedis } from '../jobs/check-redis.ts';
import type { MappedTable } from '../mapping/tables.ts';
import { LiveshelfError, show } from '../model/errors.ts';
import type { Source } from '../sync/source.ts';
import { databaseOf } from './database.ts';
import { printable } from './log.ts';
import { kafkaOf, loadSource, type SourceFlags } from './sources.ts';

/** It throws what is wrong, and may give what could go wrong later. */
type Check = () => Promise<unknown>;

class Report {
  faults = 0;

  /** Says whether it passed. */
  async check(subject: string, check: Check): Promise<boolean> {
    try {
      const found = await check();
      const risks: string[] = Array.isArray(found) ? found : [];
      for (const risk of risks) print('Warning:', risk);
      if (risks.length === 0) print('OK:', subject);
      return true;
    } catch (error) {
      if (!(error instanceof LiveshelfError) || error.code === 'invalid_setting') throw error;
      print('Fault:', error.message);
      this.faults++;
      return false;
    }
  }
}

export async function doctor(flags: SourceFlags & { readonly redisUrl?: string }): Promise<void> {
  const { mapping, source } = await loadSource(flags);
  const { kafkaBrokers, redisUrl } = flags;
  const report = new Report();
  try {
    await checkPostgres(report, flags, mapping.tables);
    if (kafkaBrokers) await checkDebezium(report, flags, kafkaBrokers, source);
    if (redisUrl) await report.check('Redis takes jobs.', () => checkRedis(redisUrl));
  } finally {
    await source.close();
  }
  console.log(
    report.faults === 0 ? 'Nothing keeps this mapping from being followed.' : 'Mend the faults, and run this again.',
  );
  if (report.faults > 0) process.exitCode = 1;
}

async function checkPostgres(report: Report, flags: SourceFlags, tables: readonly MappedTable[]): Promise<void> {
  const database = databaseOf(flags);
  const check = (subject: string, work: (client: Client) => Promise<unknown>) =>
    report.check(subject, () => database.using(work));
  const isReached = await check(`${database.title} answers, with no pooler in between.`, async (client) =>
    refuse((await isPooled(client)) ? [POOLER] : []),
  );
  if (!isReached) return;
  await check('It is a primary of version 14 or later, with wal_level = logical.', async (client) =>
    refuse([...serverFaults(await inspectServer(client))]),
  );
  const fits = await check(
    'The tables fit the mapping, may be read, hide no rows and have a replica identity.',
    async (client) => refuse((await checkTables(client, tables, await inspectServer(client))).faults),
  );
  if (!flags.kafkaBrokers) {
    await report.check('The user may replicate.', () => checkReplication(database));
    await check('There are free replication slots.', (client) => checkSlots(client, flags.name));
    if (fits)
      await check('The publication is there, or the user may make it.', (client) =>
        checkPublishing(client, flags.name, tables),
      );
  }
  await check('The log that a slot can keep has a limit.', retentionRisks);
}

async function checkSlots(client: Client, name: string): Promise<string[]> {
  for (const slot of slotsOf(name)) {
    if (!(await inspectSlot(client, slot))) continue;
    return [
      `The slot ${show(slot)} exists, so only the data folder that made it can run. For another, give another --name.`,
    ];
  }
  await checkFreeSlots(client);
  return [];
}

async function checkDebezium(report: Report, flags: SourceFlags, brokers: string, source: Source): Promise<void> {
  const { Kafka } = await import('../../connectors/debezium/kafka.ts');
  const { Connect } = await import('../../connectors/debezium/connect.ts');
  const { connectUrl, topicPrefix = '' } = flags;
  const { signal } = new AbortController();
  await report.check('Kafka answers.', () =>
    Kafka.using(kafkaOf(flags, brokers), { signal, mostSilentMs: 10_000 }, async () => {}),
  );
  if (connectUrl)
    await report.check('Kafka Connect runs the connector.', () => new Connect(connectUrl).checkRunning(topicPrefix));
  // These two would only repeat a fault from above.
  if (report.faults === 0)
    await report.check("The connector's settings and topics are sound.", () => source.check(signal));
  if (report.faults === 0) await report.check('Its last events can be read.', async () => source.checkEvents?.(signal));
}

function refuse(faults: readonly string[]): void {
  if (faults.length > 0) throw notReady(faults);
}

function print(label: string, text: string): void {
  for (const line of text.split('\n')) console.log(printable(`${label.padEnd(8)} ${line}`));
}
