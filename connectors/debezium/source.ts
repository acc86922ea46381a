import type { MappedTable } from '../../src/mapping/tables.ts';
import { show } from '../../src/model/errors.ts';
import { formatPosition, parsePosition } from '../../src/model/position.ts';
import type { Snapshot, SnapshotTarget, Source, Stream } from '../../src/sync/source.ts';
import { notReady } from '../postgres/check.ts';
import { copyTables } from '../postgres/copy.ts';
import type { Client, Database } from '../postgres/database.ts';
import { MarkerWriter } from '../postgres/marker.ts';
import { checkOrigin, checkRoute, ignoreUnreachable, type Origin, originOf, watch } from '../postgres/origin.ts';
import { inspectPublication } from '../postgres/publication.ts';
import { checkForDebezium } from './check.ts';
import { EventReader } from './events.ts';
import { findStart } from './find-start.ts';
import { beginSnapshot, type Visibility, waitForEarlierTransactions, wasSeen } from './handover.ts';
import { Topic, type TopicRecord } from './kafka.ts';
import { type Names, namesOf } from './names.ts';
import { Pulse } from './pulse.ts';
import { Assembler } from './transactions.ts';

const SET_UP = 'Run `liveshelf debezium-config` with --connect-url and the same --topic-prefix first.';

/** It is stored, so its fields are part of the format. */
interface TopicCursor {
  /** Of the first record that is not in the catalog. */
  readonly offset: string;
  /** Of the last commit that is. */
  readonly position: string;
  /** Null once the stream has passed the warm-up's snapshot. */
  readonly seen: Visibility | null;
}

/** Follows Debezium's events in Kafka. The rows of the warm-up come from Postgres itself, which is much faster. */
export class DebeziumSource implements Source {
  private readonly names: Names;
  private readonly route: string;
  private readonly topic: Topic;
  private readonly pulse: Pulse;
  private readonly markers: MarkerWriter;

  constructor(
    private readonly database: Database,
    private readonly tables: readonly MappedTable[],
    brokers: readonly string[],
    topicPrefix: string,
    mostSilentMs?: number,
  ) {
    this.names = namesOf(topicPrefix);
    this.pulse = new Pulse(this.names, mostSilentMs);
    this.route = `the topic ${show(this.names.topic)}`;
    this.topic = new Topic(brokers, this.names.topic);
    this.markers = new MarkerWriter(database);
  }

  snapshot(target: SnapshotTarget): Promise<Snapshot> {
    const { database, tables } = this;
    return database.using(async (client) => {
      const facts = await checkForDebezium(client, tables);
      await this.checkPublication(client);
      const origin = await originOf(client, this.route, this.names.name, tables, facts);
      const start = await findStart({
        topic: this.topic,
        events: new EventReader([], origin),
        signal: target.signal,
        remedy: `Check the connector ${show(this.names.name)} in Kafka Connect. ${SET_UP}`,
        mark: (marker) => this.mark(marker),
      });
      await waitForEarlierTransactions(client, target.signal);
      const cursor: TopicCursor = { ...start, seen: await beginSnapshot(client) };
      await copyTables(client, tables, facts, target);
      return { origin, progress: { position: start.position, cursor }, keep: async () => {} };
    }, target.signal);
  }

  async abandonSnapshot(): Promise<void> {}

  async stream({ queue, signal, onOpen, ...stored }: Stream): Promise<never> {
    const { database, tables } = this;
    const origin = stored.origin as Origin;
    let cursor = stored.cursor as TopicCursor;
    checkRoute(origin, this.route);
    const check = (client: Client) => checkOrigin(client, origin, tables, cursor.position);
    await database.using(check, signal).catch(ignoreUnreachable);

    const events = new EventReader(tables, origin);
    const assembler = new Assembler(parsePosition(cursor.position));
    const take = async (records: readonly TopicRecord[]) => {
      for (const { offset, value } of records) {
        const event = events.read(value, offset);
        const whole = event && assembler.add(event);
        if (!whole) continue;
        const { changes, markers } = whole.read();
        const { seen } = cursor;
        for (const change of seen && wasSeen(seen, whole.xid, whole.lsn) ? [] : changes) {
          queue.add(change);
          if (queue.isFull) await queue.room();
        }
        const isPast = seen !== null && whole.lsn > parsePosition(seen.until);
        cursor = { offset: String(offset + 1n), position: formatPosition(whole.lsn), seen: isPast ? null : seen };
        queue.endTransaction({
          progress: { position: cursor.position, cursor },
          markers,
          committedAt: whole.committedAt,
        });
      }
    };
    const { pulse } = this;
    const reading = this.topic.read(
      BigInt(cursor.offset),
      signal,
      (records) => pulse.beat(() => take(records), onOpen),
      () => pulse.open(onOpen),
    );
    return Promise.race([reading, pulse.watch(signal), watch(database, check, signal)]);
  }

  /** Kafka keeps events by time, and not for any reader. */
  acknowledge(): void {}

  mark(marker: string): Promise<void> {
    return this.markers.write(marker);
  }

  close(): Promise<void> {
    return this.markers.close();
  }

  private async checkPublication(client: Client): Promise<void> {
    const { name } = this.names;
    const gaps = (await inspectPublication(client, name, this.tables))?.gaps;
    if (!gaps)
      throw notReady([`Postgres has no publication ${show(name)}, so no connector is sending changes. ${SET_UP}`]);
    if (gaps.length > 0) throw notReady([`The publication ${show(name)} leaves out ${gaps.join(', ')}. ${SET_UP}`]);
  }
}
