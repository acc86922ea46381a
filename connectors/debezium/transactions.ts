import { cannotFollow, type RowChange } from '../../src/sync/source.ts';
import type { End, Member } from './events.ts';

export interface WholeTransaction extends End {
  /** Throws if one of its events is missing or cannot be read. */
  read(): { changes: RowChange[]; markers: string[] };
}

/**
 * Puts transactions together again from one ordered topic.
 *
 * After a crash, Kafka Connect sends its last minute again, starting anywhere. Whether a transaction is one of those
 * shows only at its end, by its commit position. So its events are held until then, each under its place in it.
 */
export class Assembler {
  private readonly open = new Map<number, Member[]>();

  /** `watermark` is the commit position of the last transaction that was taken. */
  constructor(private watermark: bigint) {}

  /** Gives the transaction that the event ends, if it is a new one. */
  add(event: Member | End): WholeTransaction | undefined {
    const members = this.open.get(event.xid) ?? [];
    if (event.kind === 'member') {
      members[event.order - 1] = event;
      this.open.set(event.xid, members);
      return undefined;
    }
    this.open.delete(event.xid);
    if (event.lsn <= this.watermark) return undefined;
    // Ends come in commit order, so what else is open is left over from a repeat.
    this.open.clear();
    this.watermark = event.lsn;
    return { ...event, read: () => readMembers(members, event) };
  }
}

function readMembers(members: readonly Member[], end: End): ReturnType<WholeTransaction['read']> {
  const arrived = members.filter(() => true).length;
  if (arrived !== end.count || members.length !== end.count) {
    throw cannotFollow(
      `Transaction ${end.xid} has ${end.count} events, but ${arrived} arrived. Kafka or Debezium lost some.`,
    );
  }
  const changes: RowChange[] = [];
  const markers: string[] = [];
  let previous: ReturnType<Member['read']> = {};
  for (const member of members) {
    const current = member.read();
    const { change, marker } = current;
    const earlier = previous.lsn === current.lsn ? previous.change : undefined;
    if (marker !== undefined) markers.push(marker);
    // A change of key comes as a delete and an insert with one position. The insert may leave large values out.
    if (change?.kind === 'insert' && earlier?.kind === 'delete' && earlier.table === change.table) {
      changes[changes.length - 1] = { ...change, kind: 'update', old: earlier.old };
    } else if (change) {
      changes.push(change);
    }
    previous = current;
  }
  return { changes, markers };
}
