// Whether the connector has read one unbroken log. Its events do not show a gap: given a new slot, or a database that
// was put back from a snapshot of its disk, Debezium goes on as if nothing had happened.
//
// A slot has no id, so two facts of Postgres stand in for one. A slot cannot be dropped while a process reads it.
// And a new slot cannot begin before the place where the log ended when it was made.
import { show } from '../../src/common/model/errors.ts';
import { formatPosition, hasReached } from '../../src/common/model/position.ts';
import { cannotFollow } from '../../src/writer/sync/doubt.ts';
import type { StreamNotes } from '../../src/writer/sync/source.ts';
import type { Client } from '../postgres/database.ts';
import type { Glance } from '../postgres/digest.ts';
import { inspectServer, type ServerFacts } from '../postgres/server.ts';
import type { Continuity, TopicOrigin } from './origin.ts';

interface Slot {
  name: string;
  /** Of the process that streams from it. A session that holds it, to move it on by hand, is no reader. */
  pid: number | null;
  /** Where the log that it keeps begins. Null if Postgres has removed log that it needed. */
  restart: string | null;
  /** Its reader gets the commits after this. Null while the slot is being made. */
  confirmed: string | null;
  isReadByDebezium: boolean | null;
}

const SLOTS = `
  select slot_name as name, restart_lsn as restart, confirmed_flush_lsn as confirmed,
    (select pid from pg_stat_get_wal_senders() where pid = active_pid) as pid,
    (select application_name like 'Debezium%' from pg_stat_get_activity(active_pid) where pid = active_pid) as "isReadByDebezium"
  from pg_replication_slots where database = current_database() and not temporary`;

/** To be called while the connector streams. Where its slot is not known, every slot that may be its own is watched. */
export async function continuityOf(client: Client, name: string | null | undefined): Promise<Continuity> {
  const { startedAt, logEnd } = await inspectServer(client);
  const slots = (await slotsOf(client)).filter(({ restart, confirmed }) => restart && confirmed);
  const candidates = [
    slots.filter((slot) => slot.name === name),
    slots.filter((slot) => slot.isReadByDebezium),
    name ? [] : slots,
  ];
  const watched = candidates.find((each) => each.length > 0) ?? [];
  return { startedAt, since: logEnd ?? '0/0', readers: watched.map((slot) => [slot.name, slot.pid]) };
}

export function continuityRisks({ continuity }: TopicOrigin): string[] {
  if (continuity?.readers.length !== 0) return [];
  const risk = "The connector's slot was not found in this Postgres, so its loss would go unnoticed.";
  return [`${risk} Have the connector read this server, and run \`liveshelf reindex\`.`];
}

/** For one stream. It throws a doubt wherever it cannot show that the log was read with no gap. */
export class ContinuityWatch {
  /** The slots were still the origin's own when the log ended here. */
  private provenUntil: string;
  /** For each slot that nobody reads, where the log ended when that was first seen. */
  private readonly unreadSince = new Map<string, string>();

  constructor(
    private readonly notes: StreamNotes,
    /** The catalog's. Its commit came after a look at the slots. */
    lsn: bigint,
  ) {
    const { since = null } = (notes.origin as TopicOrigin).continuity ?? {};
    this.provenUntil = since && !hasReached(formatPosition(lsn), since) ? since : formatPosition(lsn);
  }

  async checkServer(client: Client, server: ServerFacts): Promise<void> {
    const { timeline, continuity, slot } = this.notes.origin as TopicOrigin;
    if (timeline && timeline !== server.timeline)
      throw cannotFollow('Postgres is on another timeline, so the topics may lack commits, or have some that it lost.');
    if (continuity && continuity.startedAt !== server.startedAt)
      throw cannotFollow('Postgres has restarted, and the topics do not show whether it came back with every commit.');
    if (continuity) return;
    // A folder of the first release has none, so the watch begins now.
    const first = await continuityOf(client, slot);
    this.provenUntil = first.since;
    this.note(first);
  }

  /** The glance has to be sent already, on the same connection: its end of the log must be from before the slots are read. */
  async checkSlots(client: Client, glancing: Promise<Glance>): Promise<void> {
    const [{ logEnd }, slots] = await Promise.all([glancing, slotsOf(client)]);
    const continuity = (this.notes.origin as TopicOrigin).continuity as Continuity;
    const readers = continuity.readers.map(([name, pid]) => {
      const slot = slots.find((each) => each.name === name);
      if (!slot?.restart)
        throw cannotFollow(`The connector's slot ${show(name)} is gone, and the changes that it held.`);
      this.checkStandsStill(slot, logEnd);
      if ((pid === null || slot.pid !== pid) && this.mayBeNew(slot))
        throw cannotFollow(`The connector's slot ${show(name)} may have been made anew or moved on, and lost changes.`);
      return [name, slot.pid] as const;
    });
    if (readers.some(([, pid]) => pid === null)) this.checkNoSuccessor(slots, continuity);
    if (readers.some(([, pid], at) => pid !== continuity.readers[at][1])) this.note({ ...continuity, readers });
    this.provenUntil = logEnd ?? this.provenUntil;
  }

  /** A slot that was moved on, and has let go of the log behind it, looks the same as a new one. */
  private mayBeNew({ restart }: Slot): boolean {
    return hasReached(restart, this.provenUntil);
  }

  /** A connector confirms only what it has read, so it cannot have moved its slot past the log that it left. */
  private checkStandsStill({ name, pid, confirmed }: Slot, logEnd: string | null): void {
    const since = this.unreadSince.get(name);
    if (pid !== null) this.unreadSince.delete(name);
    else if (!since && logEnd) this.unreadSince.set(name, logEnd);
    else if (since && !hasReached(since, confirmed))
      throw cannotFollow(`The connector's slot ${show(name)} was moved on or replaced while nobody read it.`);
  }

  /** A connector that is given another slot.name leaves its old slot behind, with nobody to read it. */
  private checkNoSuccessor(slots: readonly Slot[], { readers }: Continuity): void {
    const successor = slots.find((slot) => this.mayBeNew(slot) && !readers.some(([name]) => name === slot.name));
    if (successor)
      throw cannotFollow(`The connector may have left its slot for ${show(successor.name)}, which loses changes.`);
  }

  private note(continuity: Continuity): void {
    this.notes.origin = { ...(this.notes.origin as TopicOrigin), continuity };
  }
}

async function slotsOf(client: Client): Promise<Slot[]> {
  return (await client.query<Slot>({ name: 'slots', text: SLOTS })).rows;
}
