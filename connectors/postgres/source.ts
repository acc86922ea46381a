import type { MappedTable } from '../../src/mapping/tables.ts';
import { show } from '../../src/model/errors.ts';
import { parsePosition } from '../../src/model/position.ts';
import type { Snapshot, SnapshotTarget, Source, Stream } from '../../src/sync/source.ts';
import { checkDatabase, notReady } from './check.ts';
import { copyTables } from './copy.ts';
import type { Client, Database } from './database.ts';
import { MarkerWriter } from './marker.ts';
import { checkOrigin, checkRoute, type Origin, originOf, watch } from './origin.ts';
import { PgoutputDecoder } from './pgoutput.ts';
import { checkName, publish, unpublish } from './publication.ts';
import { Replication, type SlotCursor } from './replication.ts';
import { checkFreeSlots, checkSlotHolds, dropSlot, inspectSlot, warmUpSlotOf } from './slot.ts';

/**
 * Follows Postgres directly. A new slot comes with a snapshot of the very moment at which its stream starts, so there
 * is no gap and no repeat. It is temporary until the warm-up is done, so an interrupted one leaves no slot behind.
 */
export class PostgresSource implements Source {
  private readonly route: string;
  private readonly markers: MarkerWriter;
  private slotHolder: Client | undefined;
  private holderId: number | undefined;
  private readonly made = { publication: false, slot: false };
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

  snapshot(target: SnapshotTarget): Promise<Snapshot> {
    const { database, tables, name } = this;
    return database.using(async (client) => {
      const facts = await checkDatabase(client, tables);
      const claim = `${facts.server.identity}/${name}`;
      await this.makeRoomForSlot(client, target.earlierClaim === claim);
      const position = await this.beginAtNewSlot(client, target.signal);
      await copyTables(client, tables, facts, target);
      return this.snapshotAt(position, await originOf(client, this.route, name, tables, facts), () =>
        target.claim(claim),
      );
    }, target.signal);
  }

  async abandonSnapshot(): Promise<void> {
    await this.slotHolder?.end();
    if (!this.slotHolder) return;
    const takeBack = async (client: Client) => {
      // One that is waiting for an open transaction does not notice that we have gone.
      const holder =
        'select pg_terminate_backend(active_pid, 3000) from pg_replication_slots where slot_name = $1 and active_pid = $2';
      await client.query(holder, [warmUpSlotOf(this.name), this.holderId]).catch(() => {});
      if (this.made.slot) await dropSlot(client, this.name);
      if (this.made.publication) await unpublish(client, this.name);
    };
    // If the database is gone, that is the error to show. The next warm-up takes over what is left.
    await this.database.using(takeBack).catch(() => {});
  }

  async stream(stream: Stream): Promise<never> {
    const { database, tables, name } = this;
    const origin = stream.origin as Origin;
    checkRoute(origin, this.route);
    const { lsn } = stream.cursor as SlotCursor;
    const start = parsePosition(lsn);
    const check = (client: Client) => checkOrigin(client, origin, tables, lsn);
    await database.using(async (client) => {
      await check(client);
      await checkSlotHolds(client, name, start);
    }, stream.signal);

    const client = await database.connect({ replication: true, signal: stream.signal });
    this.replication = new Replication(client, stream, start);
    const decoder = new PgoutputDecoder(tables, origin, this.replication);
    try {
      return await Promise.race([this.replication.run(name, decoder), watch(database, check, stream.signal)]);
    } catch (error) {
      throw database.explain(error);
    } finally {
      client.connection.stream.destroy();
    }
  }

  acknowledge(cursor: unknown): void {
    if (this.replication) this.replication.confirmed = parsePosition((cursor as SlotCursor).lsn);
  }

  mark(marker: string): Promise<void> {
    return this.markers.write(marker);
  }

  close(): Promise<void> {
    return this.markers.close();
  }

  private async makeRoomForSlot(client: Client, isOurs: boolean): Promise<void> {
    const { name } = this;
    if (isOurs) await dropSlot(client, name);
    if (await inspectSlot(client, warmUpSlotOf(name))) {
      const remedy = 'If that one was killed, its slot goes when the transactions that it waited for have ended.';
      throw notReady([`Another warm-up is using the name ${show(name)}. Give this one its own --name. ${remedy}`]);
    }
    if (await inspectSlot(client, name)) {
      const remedy = 'Give this one its own --name. If the other is gone for good, run `liveshelf teardown` first.';
      throw notReady([`Postgres has a slot ${show(name)} already, which another data folder follows. ${remedy}`]);
    }
    await checkFreeSlots(client);
  }

  /** Begins the client's transaction at the moment of a new slot, and gives its position. */
  private async beginAtNewSlot(client: Client, signal: AbortSignal): Promise<string> {
    this.slotHolder = await this.database.connect({ replication: true, signal });
    this.holderId = (await this.slotHolder.query('select pg_backend_pid() as id')).rows[0].id;
    // The stream reads the catalog as it was at each change, so the publication has to be older than the slot.
    this.made.publication = await publish(client, this.name, this.tables);
    const create = `CREATE_REPLICATION_SLOT "${warmUpSlotOf(this.name)}" TEMPORARY LOGICAL pgoutput EXPORT_SNAPSHOT`;
    const [slot] = (await this.slotHolder.query(create)).rows;
    await client.query('begin isolation level repeatable read read only');
    await client.query(`set transaction snapshot ${client.escapeLiteral(slot.snapshot_name)}`);
    // Any command ends the export, which would otherwise hold up the shop's vacuum until we go live.
    await this.slotHolder.query('IDENTIFY_SYSTEM');
    return slot.consistent_point;
  }

  private snapshotAt(position: string, origin: Origin, claim: () => Promise<void>): Snapshot {
    const { name } = this;
    return {
      origin,
      progress: { position, cursor: { lsn: position, position } satisfies SlotCursor },
      keep: async () => {
        await claim();
        const copy = 'select pg_copy_logical_replication_slot($1, $2, false)';
        await this.database.using((client) => client.query(copy, [warmUpSlotOf(name), name]));
        this.made.slot = true;
        await this.slotHolder?.end();
      },
    };
  }
}
