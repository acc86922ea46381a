import type { MappedTable } from '../../src/mapping/tables.ts';
import { codeOf, LiveshelfError, show } from '../../src/model/errors.ts';
import { parsePosition } from '../../src/model/position.ts';
import type { Snapshot, SnapshotTarget, Source, Stream } from '../../src/sync/source.ts';
import { checkDatabase, notReady } from './check.ts';
import { copyTables } from './copy.ts';
import { type Client, type Database, hangUp, processIdOf } from './database.ts';
import { checkDrift, watch } from './drift.ts';
import { MarkerWriter } from './marker.ts';
import { checkRoute, type Origin, originOf } from './origin.ts';
import { PgoutputDecoder } from './pgoutput.ts';
import { inspectPublication, publish, unpublish } from './publication.ts';
import { Replication, type SlotCursor } from './replication.ts';
import {
  checkFreeSlots,
  checkName,
  checkReplication,
  checkSlotHolds,
  dropSlot,
  inspectSlot,
  releaseSlot,
  retainedBytesOf,
  retentionRisks,
  slotsOf,
  warmUpSlotOf,
} from './slot.ts';

const NO_SUCH_SLOT = '42704';

/**
 * Follows Postgres directly. A new slot comes with a snapshot of the very moment at which its stream starts, so there
 * is no gap and no repeat. It is temporary until the warm-up is done, so an interrupted one leaves no slot behind.
 */
export class PostgresSource implements Source {
  private readonly route: string;
  private readonly markers: MarkerWriter;
  private slotHolder: Client | undefined;
  /** The process in Postgres of our last replication connection. */
  private processId: number | undefined;
  private readonly made: { publication?: boolean; slot?: string } = {};
  private replication: Replication | undefined;

  constructor(
    private readonly database: Database,
    private readonly tables: readonly MappedTable[],
    /** Of the slot and of the publication. */
    private readonly name: string,
  ) {
    this.route = `the slot ${show(checkName(name))}`;
    this.markers = new MarkerWriter(database);
  }

  async check(signal: AbortSignal): Promise<string[]> {
    await this.database.using((client) => checkDatabase(client, this.tables), signal);
    await checkReplication(this.database, signal);
    return this.database.using(retentionRisks, signal);
  }

  snapshot(target: SnapshotTarget): Promise<Snapshot> {
    const { database, tables, name, route } = this;
    const beside = target.beside as Origin | undefined;
    if (beside) checkRoute(beside, route);
    return database.using(async (client) => {
      const facts = await checkDatabase(client, tables);
      const slot = beside ? this.spareOf(beside) : name;
      const claim = `${facts.server.identity}/${slot}`;
      await this.makeRoomFor(client, slot, beside !== undefined || target.earlierClaim === claim, beside);
      const position = await this.beginAtNewSlot(client, target.signal);
      await copyTables(client, tables, facts, target);
      const publication = await inspectPublication(client, name, tables);
      return {
        origin: originOf({ route, slot, publication: name }, tables, facts, publication),
        progress: { position, cursor: { lsn: position, position } satisfies SlotCursor },
        consistency: 'transactional',
        keep: () => target.claim(claim).then(() => this.keep(slot)),
      };
    }, target.signal);
  }

  async abandonSnapshot(): Promise<void> {
    if (!this.slotHolder) return;
    await hangUp(this.slotHolder);
    const takeBack = async (client: Client) => {
      // One that is waiting for an open transaction does not notice that we have gone.
      await releaseSlot(client, warmUpSlotOf(this.name), this.processId).catch(() => {});
      if (this.made.slot) await dropSlot(client, this.made.slot);
      if (this.made.publication) await unpublish(client, this.name);
    };
    // If the database is gone, that is the error to show. The next warm-up takes over what is left.
    await this.database.using(takeBack).catch(() => {});
  }

  async stream(stream: Stream): Promise<never> {
    const { database, tables, name } = this;
    const { notes, signal } = stream;
    const origin = notes.origin as Origin;
    checkRoute(origin, this.route);
    const slot = origin.slot ?? name;
    const { lsn } = stream.cursor as SlotCursor;
    const check = (client: Client) =>
      checkDrift(client, { tables, notes, position: lsn, needs: 'everything', seesTruncates: true });
    await database.using(async (client) => {
      await check(client);
      await releaseSlot(client, slot, this.processId);
      await checkSlotHolds(client, slot, parsePosition(lsn));
    }, signal);

    const client = await this.connectToReplicate(signal);
    this.replication = new Replication(database, client, stream, parsePosition(lsn));
    const decoder = new PgoutputDecoder(tables, origin, this.replication);
    try {
      const watching = watch(() => database.using(check, signal), database.mostSilentMs / 2, signal);
      return await Promise.race([this.replication.run(slot, name, decoder), watching]);
    } catch (error) {
      const explained = database.explain(error);
      // The slot may have been dropped or invalidated since we looked, which Postgres reports like any refusal.
      if (codeOf(explained) === 'database_not_ready')
        await database.using((other) => checkSlotHolds(other, slot, parsePosition(lsn)), signal);
      throw explained;
    } finally {
      client.connection.stream.destroy();
    }
  }

  acknowledge(cursor: unknown): void {
    if (this.replication) this.replication.confirmed = parsePosition((cursor as SlotCursor).lsn);
  }

  async mark(): Promise<string> {
    return (await this.markers.write()).position;
  }

  retainedBytes(origin: unknown, signal: AbortSignal): Promise<number | null> {
    return retainedBytesOf(this.database, (origin as Origin).slot ?? this.name, signal);
  }

  async removeSpare(origin: unknown, signal: AbortSignal): Promise<void> {
    if ((origin as Origin).route !== this.route) return;
    await this.database.using((client) => dropSlot(client, this.spareOf(origin as Origin)), signal);
  }

  close(): Promise<void> {
    return this.markers.close();
  }

  private spareOf({ slot }: Origin): string {
    const [first, second] = slotsOf(this.name);
    return slot === second ? first : second;
  }

  private async makeRoomFor(client: Client, slot: string, isOurs: boolean, beside: Origin | undefined): Promise<void> {
    const { name } = this;
    if (isOurs) await dropSlot(client, slot);
    await releaseSlot(client, warmUpSlotOf(name), this.processId);
    if (await inspectSlot(client, warmUpSlotOf(name))) {
      const remedy = 'If that one was killed, its slot goes when the transactions that it waited for have ended.';
      throw notReady([`Another warm-up is using the name ${show(name)}. Give this one its own --name. ${remedy}`]);
    }
    for (const taken of beside ? [] : slotsOf(name)) {
      if (!(await inspectSlot(client, taken))) continue;
      const remedy = 'Give this one its own --name. If the other is gone for good, run `liveshelf teardown` first.';
      throw notReady([`Postgres has a slot ${show(taken)} already, which another data folder follows. ${remedy}`]);
    }
    await checkFreeSlots(client);
  }

  private async connectToReplicate(signal: AbortSignal): Promise<Client> {
    const client = await this.database.connect({ replication: true, signal });
    this.processId = processIdOf(client);
    return client;
  }

  /** Begins the client's transaction at the moment of a new slot, and gives its position. */
  private async beginAtNewSlot(client: Client, signal: AbortSignal): Promise<string> {
    this.slotHolder = await this.connectToReplicate(signal);
    // The stream reads the catalog as it was at each change, so the publication has to be older than the slot.
    if (await publish(client, this.name, this.tables)) this.made.publication = true;
    const create = `CREATE_REPLICATION_SLOT "${warmUpSlotOf(this.name)}" TEMPORARY LOGICAL pgoutput EXPORT_SNAPSHOT`;
    const [slot] = (await this.slotHolder.query(create)).rows;
    await client.query('begin isolation level repeatable read read only');
    await client.query(`set transaction snapshot ${client.escapeLiteral(slot.snapshot_name)}`);
    // Any command ends the export, which would otherwise hold up the shop's vacuum until we go live.
    await this.slotHolder.query('IDENTIFY_SYSTEM');
    return slot.consistent_point;
  }

  private keep(slot: string): Promise<void> {
    return this.database.using(async (client) => {
      const copy = 'select pg_copy_logical_replication_slot($1, $2, false)';
      await client.query(copy, [warmUpSlotOf(this.name), slot]).catch((error) => {
        if (codeOf(error) !== NO_SUCH_SLOT) throw error;
        throw new LiveshelfError('unreachable', "The connection that held the warm-up's slot was cut.");
      });
      this.made.slot = slot;
      await hangUp(this.slotHolder as Client);
    });
  }
}
