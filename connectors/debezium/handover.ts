// From our own snapshot to Debezium's stream, with no gap and no repeat.
//
// A snapshot is not a prefix of the stream: a transaction may be streamed before queries can see it. So the stream is
// read from a place before the snapshot, and each transaction is skipped or not by whether the snapshot saw it.
import { setTimeout as sleep } from 'node:timers/promises';
import { LiveshelfError } from '../../src/model/errors.ts';
import { parsePosition } from '../../src/model/position.ts';
import type { Client } from '../postgres/database.ts';

const MOST_WAIT_MS = 300_000;
const POLL_MS = 20;

/** It is stored, so its fields are part of the format. */
export interface Visibility {
  /** As Postgres writes it: `xmin:xmax:running,running`. */
  readonly snapshot: string;
  /** No transaction that the snapshot saw committed after this position. */
  readonly until: string;
}

/** Waits until all that has been streamed can be seen: until every transaction that began before now has ended. */
export async function waitForEarlierTransactions(client: Client, signal: AbortSignal): Promise<void> {
  const [{ xid }] = (await client.query('select pg_current_xact_id() as xid')).rows;
  for (const deadline = Date.now() + MOST_WAIT_MS; Date.now() < deadline; await sleep(POLL_MS, undefined, { signal })) {
    const { rows } = await client.query('select pg_snapshot_xmin(pg_current_snapshot()) > $1::xid8 as done', [xid]);
    if (rows[0].done) return;
  }
  const { rows } = await client.query(
    'select pid from pg_stat_activity where backend_xid is not null order by age(backend_xid) desc',
  );
  const culprit = rows.length > 0 ? `The transaction of process ${rows[0].pid}` : 'A prepared transaction';
  const fault = `${culprit} has been open in Postgres for over ${MOST_WAIT_MS / 1000} s, and the warm-up has to begin after it.`;
  throw new LiveshelfError('timed_out', `${fault} End it, and start again.`);
}

/** Begins the client's transaction, and says what it sees. */
export async function beginSnapshot(client: Client): Promise<Visibility> {
  await client.query('begin isolation level repeatable read read only');
  const { rows } = await client.query(
    'select pg_current_snapshot()::text as snapshot, pg_current_wal_insert_lsn() as until',
  );
  return rows[0];
}

/** Whether the snapshot holds the changes of a committed transaction. `lsn` is that of any of its records. */
export function wasSeen({ snapshot, until }: Visibility, xid: number, lsn: bigint): boolean {
  if (lsn > parsePosition(until)) return false;
  const [, next, running] = snapshot.split(':');
  // Debezium gives 32 bits of an xid. The rest are those that bring it nearest to the snapshot's.
  const full = BigInt(next) + BigInt.asIntN(32, BigInt(xid) - BigInt(next));
  return full < BigInt(next) && !running.split(',').includes(String(full));
}
