import { setTimeout as sleep } from 'node:timers/promises';
import type { MappedTable } from '../../src/mapping/tables.ts';
import { codeOf, messageOf, show } from '../../src/model/errors.ts';
import { formatPosition, parsePosition } from '../../src/model/position.ts';
import { Pacer } from '../../src/structures/pacer.ts';
import { cannotFollow, isStreamLost } from '../../src/sync/doubt.ts';
import type {
  Recopy,
  RecopyTarget,
  Snapshot,
  SnapshotTarget,
  Source,
  Stream,
  StreamNotes,
} from '../../src/sync/source.ts';
import { type CheckOptions, type Facts, notReady } from '../postgres/check.ts';
import { type Copy, copyBesideStream, lookBeforeRepair, recopyDoubted } from '../postgres/consistent-copy.ts';
import type { Client, Database } from '../postgres/database.ts';
import type { EventRules } from '../postgres/fingerprint.ts';
import { inspectTables } from '../postgres/inspect.ts';
import { MarkerWriter } from '../postgres/marker.ts';
import { checkRoute, type Origin, originOf } from '../postgres/origin.ts';
import { publish, publishGenerated } from '../postgres/publication.ts';
import { retainedBytesOf } from '../postgres/slot.ts';
import { debeziumStandbyRisks } from '../postgres/standby.ts';
import { SchemaWatch, type Watched } from '../postgres/watch.ts';
import { SchemaRegistry } from './avro.ts';
import { checkForDebezium } from './check.ts';
import { ContinuityWatch, continuityOf } from './continuity.ts';
import { Convergence, type ConvergentCursor } from './convergence.ts';
import { findStart } from './find-start.ts';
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
import { versionFaults, versionRisks } from './versions.ts';

const FRESH_START = 'The connector has started afresh. If it lost its slot too, changes are missing.';
/** A catalog that follows already may have been through a migration to bigint. */
const FOLLOWED: CheckOptions = { mayHaveWidened: true };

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
  /** Debezium's, by the last event that was read. */
  private version: string | undefined;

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
    const { layout, found } = await this.inspect(signal);
    const sampling = this.reading(layout, signal, (reading) =>
      checkSamples(reading, this.options.readSettings !== undefined),
    );
    const habits = await sampling.catch((error) => {
      if (codeOf(error) !== 'database_not_ready') throw error;
      throw notReady([
        `${messageOf(error)} This goes by the last event. If you have mended it since, \`run\` will start.`,
      ]);
    });
    if (!habits) return ['There is no change event to look at yet, so `run` may find more.'];
    return versionRisks(habits.version).filter((risk) => !found.risks.includes(risk));
  }

  async snapshot(target: SnapshotTarget): Promise<Snapshot> {
    // A slot that a reindex left behind would keep the log for ever.
    const beside = target.beside as Origin | undefined;
    if (beside && !('topics' in beside)) checkRoute(beside, this.route);
    const { origin, cursor, consistency } = await this.copyAtNewStart(target, beside ? FOLLOWED : {});
    return { origin, progress: { position: null, cursor }, consistency, keep: async () => {} };
  }

  async abandonSnapshot(): Promise<void> {}

  async recopy(target: RecopyTarget): Promise<Recopy> {
    const { database, tables, names } = this;
    const { signal, doubts, cursor } = target;
    const origin = target.origin as TopicOrigin;
    checkRoute(origin, this.route);
    await database.using(async (client) => {
      await lookBeforeRepair(client, tables, target, rulesOf(origin));
      await checkForDebezium(client, tables, FOLLOWED);
      if (origin.publication === names.name) await publish(client, names.name, tables);
    }, signal);
    if (isStreamLost(doubts)) return this.copyAtNewStart(target, FOLLOWED);
    const { layout } = await this.inspect(signal, FOLLOWED);
    checkDefaults({ ...origin, tables: layout.tables }, tables);
    return database.using(async (client) => {
      const copy = this.copyOf(client, origin, target, FOLLOWED);
      return { origin: await recopyDoubted(copy, { ...origin, isByLeaf: layout.isByLeaf }, doubts), cursor };
    }, signal);
  }

  async stream(stream: Stream): Promise<never> {
    const { notes, lastCursor, queue, signal, onOpen } = stream;
    const cursor = stream.cursor as TopicCursor;
    checkRoute(notes.origin as Origin, this.route);
    const watch = await SchemaWatch.open(this.watchedOf(stream), formatPosition(cursor.lsn));
    const checkConnector = (lanes?: Lanes) =>
      this.checkConnector(notes, watch.fingerprint as Facts, signal, lanes).catch((error) => {
        // Kafka Connect may be down while the events still come.
        if (codeOf(error) !== 'unreachable') throw error;
      });
    await checkConnector();
    const origin = notes.origin as TopicOrigin;
    return this.reading(origin, signal, async (reading) => {
      const { pulse, names } = this;
      const { seen, endTopic, topics } = origin;
      const onFreshStart = (lsn: bigint) => {
        if (lsn > parsePosition(seen.until)) throw cannotFollow(FRESH_START);
      };
      const lanes = await new Lanes({ ...reading, onFreshStart }, cursor.offsets, signal, cursor.newestAt).open();
      const merging = { lanes, queue, pulse, seen, pacer: new Pacer(signal) };
      const topicOf = (table: string) => (topics ? undefined : topicOfTable(names, table));
      const merge = endTopic
        ? new Transactions(merging, cursor as TransactionCursor, endTopic, topicOf)
        : new Convergence(merging, cursor as ConvergentCursor, lastCursor as TopicCursor | undefined);
      const keepChecking = async (): Promise<never> => {
        for (;;) await sleep(this.database.mostSilentMs / 2, undefined, { signal }).then(() => checkConnector(lanes));
      };
      pulse.open(onOpen, cursor.lsn < parsePosition(seen.until));
      return Promise.race([merge.run(), watch.run(), keepChecking()]);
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

  /** Finds a place in the topics to read from, and then copies all tables. */
  private async copyAtNewStart(target: Copy['target'], options: CheckOptions): Promise<Required<Recopy>> {
    const { database, tables, names } = this;
    const { signal } = target;
    const { facts, found, layout } = await this.inspect(signal, options);
    const { endTopic, cursor, habits } = await this.reading(layout, signal, async (reading) => {
      const remedy = found.isOurs
        ? `Check the connector ${show(names.name)} in Kafka Connect.`
        : `Check that a connector with topic.prefix=${names.prefix} is running, and give --topics if it renames its topics. To make one, run \`liveshelf debezium-config\`.`;
      const mark = () => this.markers.write();
      const start = await findStart({ reading, signal, mostWaitMs: database.mostSilentMs, remedy, mark }).catch(
        (error) => {
          const faults = codeOf(error) === 'timed_out' ? versionFaults(this.version) : [];
          throw faults.length > 0 ? notReady(faults) : error;
        },
      );
      return { ...start, habits: await checkSamples(reading, this.options.readSettings !== undefined) };
    });
    if (!endTopic && found.keyFaults.length > 0) throw notReady(found.keyFaults);
    return database.using(async (client) => {
      const continuity = await continuityOf(client, facts.server, layout.slot);
      const copied = await copyBesideStream(this.copyOf(client, layout, target, options), tables);
      const origin: TopicOrigin = {
        ...layout,
        ...copied.origin,
        endTopic,
        hasSchemas: habits?.forms !== undefined,
        fillsNulls: habits?.fillsNulls ?? false,
        seen: copied.seen,
        continuity,
      };
      return { origin, cursor, consistency: endTopic ? 'transactional' : 'convergent' };
    }, signal);
  }

  private copyOf(
    client: Client,
    { slot = null, publication }: Origin,
    target: Copy['target'],
    options: CheckOptions,
  ): Copy {
    const { database, tables, route } = this;
    const check = (on: Client) => checkForDebezium(on, tables, options);
    return { database, client, tables, names: { route, slot, publication }, target, check };
  }

  private watchedOf(stream: Stream): Watched {
    const { database, tables } = this;
    const { notes } = stream;
    const continuity = new ContinuityWatch(notes, formatPosition((stream.cursor as TopicCursor).lsn));
    return {
      ...{ database, tables, stream },
      rules: () => rulesOf(notes.origin as TopicOrigin),
      mark: () => this.mark(),
      async onConnect(client, { server, publication }) {
        await continuity.checkServer(client, server);
        if ((notes.origin as Origin).publicationStamp === undefined) await publishGenerated(client, publication);
      },
      onLook: (client, { logEnd }) => continuity.checkSlots(client, logEnd),
    };
  }

  private async inspect(
    signal: AbortSignal,
    checking?: CheckOptions,
  ): Promise<{ facts: Facts; found: Survey; layout: Layout }> {
    const { tables, names, route, options } = this;
    const settings = await options.readSettings?.(signal);
    const { facts, found } = await this.database.using(async (client) => {
      const facts = await checkForDebezium(client, tables, checking);
      return { facts, found: await this.survey(client, facts, settings) };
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

  private async survey(client: Client, facts: Facts, settings: Settings | undefined): Promise<Survey> {
    const found = await survey(client, this.names, this.tables, facts, settings, this.version);
    return { ...found, risks: [...found.risks, ...(await debeziumStandbyRisks(client))] };
  }

  private async checkConnector(notes: StreamNotes, facts: Facts, signal: AbortSignal, lanes?: Lanes): Promise<void> {
    checkDefaults(notes.origin as TopicOrigin, this.tables);
    const settings = await this.options.readSettings?.(signal);
    const found = await this.database.using((client) => this.survey(client, facts, settings), signal);
    if (settings) checkSettings(notes.origin as TopicOrigin, settings, found);
    if (!(notes.origin as TopicOrigin).endTopic && found.keyFaults.length > 0)
      throw cannotFollow(found.keyFaults.join(' '));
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
      const onVersion = (version: string) => {
        this.version = version;
      };
      return work({ kafka, registry, tables, topics, onVersion });
    });
  }

  private usingKafka<T>(signal: AbortSignal, work: (kafka: Kafka) => Promise<T>): Promise<T> {
    return Kafka.using(this.options.kafka, { signal, mostSilentMs: this.database.mostSilentMs }, work);
  }
}

function rulesOf({ seesTruncates }: TopicOrigin): EventRules {
  return { needs: 'rows', seesTruncates, namesTables: true };
}
