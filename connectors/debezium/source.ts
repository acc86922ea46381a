import type { MappedTable } from '../../src/mapping/tables.ts';
import { codeOf, messageOf, show } from '../../src/model/errors.ts';
import { formatPosition, parsePosition } from '../../src/model/position.ts';
import { Pacer } from '../../src/structures/pacer.ts';
import type { Notes } from '../../src/sync/notes.ts';
import type { Snapshot, SnapshotTarget, Source, Stream } from '../../src/sync/source.ts';
import { type Facts, notReady } from '../postgres/check.ts';
import { copyTables } from '../postgres/copy.ts';
import type { Database } from '../postgres/database.ts';
import { checkDrift, ignoreUnreachable, watch } from '../postgres/drift.ts';
import { inspectTables } from '../postgres/inspect.ts';
import { MarkerWriter } from '../postgres/marker.ts';
import { checkRoute, type Origin, originOf } from '../postgres/origin.ts';
import { retainedBytesOf } from '../postgres/slot.ts';
import { SchemaRegistry } from './avro.ts';
import { checkForDebezium } from './check.ts';
import { Convergence, type ConvergentCursor } from './convergence.ts';
import { findStart } from './find-start.ts';
import { beginSnapshot, waitForEarlierTransactions } from './handover.ts';
import { Kafka, type KafkaSettings } from './kafka.ts';
import { Lanes, type Reading } from './lanes.ts';
import type { TopicCursor } from './merge.ts';
import { type Names, namesOf, topicOfTable, topicsByTable } from './names.ts';
import { checkDefaults, checkSettings, type Layout, type TopicOrigin } from './origin.ts';
import { Pulse } from './pulse.ts';
import { checkSamples } from './samples.ts';
import type { Settings } from './settings.ts';
import { type Survey, survey } from './survey.ts';
import { FollowedTables, nameOf } from './tables.ts';
import { absentTopics, checkTopics } from './topics.ts';
import { type TransactionCursor, Transactions } from './transactions.ts';

const FRESH_START =
  'The connector has started afresh. If it lost its slot too, changes are missing. Run `liveshelf verify` to find out, or `liveshelf reindex`.';

export interface DebeziumOptions {
  readonly kafka: KafkaSettings;
  readonly topicPrefix: string;
  /** For a connector that sends its events to other topics than Debezium's own. */
  readonly topics?: readonly string[];
  readonly schemaRegistryUrl?: string;
  /** The connector's settings as they are now, where there is a way to know. */
  readSettings?(signal: AbortSignal): Promise<Settings>;
}

/** Follows Debezium's events in Kafka. The rows of the warm-up come from Postgres itself, which is much faster. */
export class DebeziumSource implements Source {
  private readonly names: Names;
  private readonly route: string;
  private readonly registry: SchemaRegistry;
  private readonly pulse: Pulse;
  private readonly markers: MarkerWriter;

  constructor(
    private readonly database: Database,
    private readonly tables: readonly MappedTable[],
    private readonly options: DebeziumOptions,
  ) {
    this.names = namesOf(options.topicPrefix);
    this.route = options.topics
      ? `the topics ${options.topics.toSorted().join(', ')}`
      : `the prefix ${show(this.names.prefix)}`;
    this.registry = new SchemaRegistry(options.schemaRegistryUrl);
    this.markers = new MarkerWriter(database);
    this.pulse = new Pulse(() => this.mark(), 0.75 * database.mostSilentMs);
  }

  async check(signal: AbortSignal): Promise<string[]> {
    return [...(await this.inspect(signal)).found.risks];
  }

  async checkEvents(signal: AbortSignal): Promise<string[]> {
    const { layout } = await this.inspect(signal);
    const sampling = this.reading(layout, signal, (reading) =>
      checkSamples(reading, this.options.readSettings !== undefined),
    );
    const habits = await sampling.catch((error) => {
      if (codeOf(error) !== 'database_not_ready') throw error;
      throw notReady([
        `${messageOf(error)} This goes by the last event. If you have mended it since, \`run\` will start.`,
      ]);
    });
    return habits ? [] : ['There is no change event to look at yet, so `run` may find more.'];
  }

  async snapshot(target: SnapshotTarget): Promise<Snapshot> {
    const { database, tables, names } = this;
    const { signal } = target;
    // A slot that a reindex left behind would keep the log for ever.
    const beside = target.beside as Origin | undefined;
    if (beside && !('topics' in beside)) checkRoute(beside, this.route);
    const { facts, found, layout } = await this.inspect(signal);
    const { endTopic, cursor, habits } = await this.reading(layout, signal, async (reading) => {
      const remedy = found.isOurs
        ? `Check the connector ${show(names.name)} in Kafka Connect.`
        : `Check that a connector with topic.prefix=${names.prefix} is running, and give --topics if it renames its topics. To make one, run \`liveshelf debezium-config\`.`;
      const mark = () => this.markers.write();
      const start = await findStart({ reading, signal, mostWaitMs: database.mostSilentMs, remedy, mark });
      return { ...start, habits: await checkSamples(reading, this.options.readSettings !== undefined) };
    });
    if (!endTopic && found.keyFaults.length > 0) throw notReady(found.keyFaults);
    return database.using(async (client) => {
      await waitForEarlierTransactions(client, signal);
      const seen = await beginSnapshot(client);
      await copyTables(client, tables, facts, target);
      const origin: TopicOrigin = {
        ...layout,
        endTopic,
        hasSchemas: habits?.forms !== undefined,
        fillsNulls: habits?.fillsNulls ?? false,
        seen,
      };
      const consistency = endTopic ? 'transactional' : 'convergent';
      return { origin, progress: { position: null, cursor }, consistency, keep: async () => {} };
    }, signal);
  }

  async abandonSnapshot(): Promise<void> {}

  async stream({ notes, cursor: stored, lastCursor, queue, signal, onOpen }: Stream): Promise<never> {
    const origin = notes.origin as TopicOrigin;
    const cursor = stored as TopicCursor;
    checkRoute(origin, this.route);
    const check = (lanes?: Lanes) => this.checkAgain(notes, formatPosition(cursor.lsn), signal, lanes);
    await check().catch(ignoreUnreachable);
    return this.reading(origin, signal, async (reading) => {
      const { pulse, names } = this;
      const { seen, endTopic, topics } = origin;
      const onFreshStart = (lsn: bigint) => lsn > parsePosition(seen.until) && notes.addDoubt(FRESH_START);
      const lanes = await new Lanes({ ...reading, onFreshStart }, cursor.offsets, signal).open();
      const merging = {
        lanes,
        queue,
        pulse,
        seen,
        pacer: new Pacer(signal),
      };
      const topicOf = (table: string) => (topics ? undefined : topicOfTable(names, table));
      const merge = endTopic
        ? new Transactions(merging, cursor as TransactionCursor, endTopic, topicOf)
        : new Convergence(merging, cursor as ConvergentCursor, lastCursor as TopicCursor | undefined);
      pulse.open(onOpen, cursor.lsn < parsePosition(seen.until));
      return Promise.race([merge.run(), watch(() => check(lanes), this.database.mostSilentMs / 2, signal)]);
    });
  }

  /** Kafka keeps events by time, and not for any reader. */
  acknowledge(): void {}

  async mark(): Promise<string> {
    return (await this.markers.write()).position;
  }

  async retainedBytes(origin: unknown, signal: AbortSignal): Promise<number | null> {
    const { slot } = origin as Origin;
    return slot ? retainedBytesOf(this.database, slot, signal) : null;
  }

  /** Any number of catalogs read the same topics. */
  async removeSpare(): Promise<void> {}

  close(): Promise<void> {
    return this.markers.close();
  }

  private async inspect(signal: AbortSignal): Promise<{ facts: Facts; found: Survey; layout: Layout }> {
    const { tables, names, route, options } = this;
    const settings = await options.readSettings?.(signal);
    const { facts, found } = await this.database.using(async (client) => {
      const facts = await checkForDebezium(client, tables);
      return { facts, found: await survey(client, names, tables, facts, settings) };
    }, signal);
    if (found.faults.length > 0) throw notReady(found.faults);
    const { slot, publication, encodings, isByLeaf, seesTruncates, isOurs } = found;
    const topics = options.topics ?? (isOurs ? [names.topic] : null);
    const whole = tables.filter((table) => !publication?.facts.byLeaf.includes(table));
    const usual = isOurs ? [names.topic] : topicsByTable(names, whole.map(nameOf));
    const listed = options.topics ?? null;
    const risks = await this.usingKafka(signal, (kafka) =>
      checkTopics(kafka, listed, usual, isOurs ? undefined : settings),
    );
    const origin = originOf({ route, slot, publication: publication?.name ?? null }, tables, facts, publication?.facts);
    return {
      facts,
      found: { ...found, risks: [...found.risks, ...risks] },
      layout: { ...origin, topics, encodings, isByLeaf, seesTruncates },
    };
  }

  /** Kafka Connect and Postgres may each be down while the events still come. */
  private async checkAgain(notes: Notes, position: string, signal: AbortSignal, lanes?: Lanes): Promise<void> {
    const { tables, names, database } = this;
    const watched = {
      tables,
      notes,
      position,
      needs: 'rows',
      seesTruncates: (notes.origin as TopicOrigin).seesTruncates,
    } as const;
    const facts = await database.using((client) => checkDrift(client, watched), signal);
    checkDefaults(notes.origin as TopicOrigin, tables);
    const settings = await this.options.readSettings?.(signal);
    const found = await database.using((client) => survey(client, names, tables, { tables: facts }, settings), signal);
    if (settings) checkSettings(notes.origin as TopicOrigin, settings, found);
    const read = lanes?.all.map(({ partition }) => partition.topic);
    notes.setRisks([...found.risks, ...(read ? absentTopics(this.options.topics ?? [], read) : [])]);
    notes.origin = { ...(notes.origin as TopicOrigin), seesTruncates: found.seesTruncates };
  }

  private reading<T>(layout: Layout, signal: AbortSignal, work: (reading: Reading) => Promise<T>): Promise<T> {
    const { database, registry, names } = this;
    const inspect = () => database.using((client) => inspectTables(client, this.tables), signal);
    const tables = new FollowedTables(this.tables, layout, layout.encodings, layout.isByLeaf ? inspect : undefined);
    const topics = () => layout.topics ?? topicsByTable(names, tables.names);
    return this.usingKafka(signal, async (kafka) => {
      await tables.learn();
      return work({ kafka, registry, tables, topics });
    });
  }

  private usingKafka<T>(signal: AbortSignal, work: (kafka: Kafka) => Promise<T>): Promise<T> {
    return Kafka.using(this.options.kafka, { signal, mostSilentMs: this.database.mostSilentMs }, work);
  }
}
