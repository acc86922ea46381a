// Whether the connector has read one unbroken log. Its events do not show a gap: given a new slot, or a database that
// was put back from a snapshot of its disk, Debezium goes on as if nothing had happened.
import { show } from '../../src/model/errors.ts';
import { hasReached } from '../../src/model/position.ts';
import { cannotFollow } from '../../src/sync/doubt.ts';
import type { StreamNotes } from '../../src/sync/source.ts';
import type { Client } from '../postgres/database.ts';
import type { ServerFacts } from '../postgres/server.ts';
import type { Continuity, TopicOrigin } from './origin.ts';

interface Slot {
  name: string;
  pid: number | null;
  /** Null if Postgres has removed log that it needed. */
  restart: string | null;
  isReadByDebezium: boolean | null;
}

const SLOTS = `
  select slot_name as name, active_pid as pid, restart_lsn as restart,
    (select application_name like 'Debezium%' from pg_stat_get_activity(active_pid) where pid = active_pid) as "isReadByDebezium"
  from pg_replication_slots where database = current_database() and not temporary`;

/** To be called while the connector streams. Where its slot is not known, every slot that may be its own is watched. */
export async function continuityOf(
  client: Client,
  server: ServerFacts,
  slot: string | null | undefined,
): Promise<Continuity> {
  const slots = await slotsOf(client);
  const candidates = [slots.filter(({ name }) => name === slot), slots.filter((each) => each.isReadByDebezium), slots];
  const watched = candidates.find((each) => each.length > 0) ?? [];
  return { startedAt: server.startedAt, readers: watched.map(({ name, pid }) => [name, pid]) };
}

export class ContinuityWatch {
  constructor(
    private readonly notes: StreamNotes,
    /** The slots were the origin's own when the log ended here. */
    private provenUntil: string,
  ) {}

  async checkServer(client: Client, server: ServerFacts): Promise<void> {
    const origin = this.notes.origin as TopicOrigin;
    const { timeline, continuity } = origin;
    if (timeline && timeline !== server.timeline)
      throw cannotFollow('Postgres is on another timeline, so the topics may lack commits, or have some that it lost.');
    if (continuity && continuity.startedAt !== server.startedAt)
      throw cannotFollow('Postgres has restarted, and the topics do not show whether it came back with every commit.');
    if (!continuity) this.notes.origin = { ...origin, continuity: await continuityOf(client, server, origin.slot) };
  }

  /** A slot cannot be dropped while it is read, and a new one cannot begin before the log's end at that time. */
  async checkSlots(client: Client, logEnd: string | null): Promise<void> {
    const slots = await slotsOf(client);
    const origin = this.notes.origin as TopicOrigin;
    const continuity = origin.continuity as Continuity;
    const readers = continuity.readers.map(([name, pid]) => {
      const slot = slots.find((each) => each.name === name);
      if (!slot?.restart)
        throw cannotFollow(`The connector's slot ${show(name)} is gone, and the changes that it held.`);
      if ((pid === null || slot.pid !== pid) && hasReached(slot.restart, this.provenUntil))
        throw cannotFollow(`The connector's slot ${show(name)} may have been made anew, which loses changes.`);
      return [name, slot.pid] as const;
    });
    if (readers.some(([, pid], at) => pid !== continuity.readers[at][1]))
      this.notes.origin = { ...origin, continuity: { ...continuity, readers } };
    this.provenUntil = logEnd ?? this.provenUntil;
  }
}

async function slotsOf(client: Client): Promise<Slot[]> {
  return (await client.query<Slot>({ name: 'slots', text: SLOTS })).rows;
}
