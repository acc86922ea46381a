import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, LiveshelfError, show } from '../../src/model/errors.ts';
import { formatPosition } from '../../src/model/position.ts';
import type { EventReader } from './events.ts';
import type { Topic, TopicRecord } from './kafka.ts';

const MARKER_EVERY_MS = 1000;
const MOST_WAIT_MS = 60_000;

export interface Start {
  readonly offset: string;
  readonly position: string;
}

export interface Search {
  readonly topic: Topic;
  readonly events: EventReader;
  readonly signal: AbortSignal;
  /** What to do if no marker comes back. */
  readonly remedy: string;
  mark(marker: string): Promise<void>;
}

/** Sends markers until one comes back. That shows the connector to be streaming, and gives a place to start from. */
export async function findStart({ topic, events, signal, remedy, mark }: Search): Promise<Start> {
  const marker = randomUUID();
  const searching = new AbortController();
  let start: Start | undefined;
  let carrier: number | undefined;
  const take = async (records: readonly TopicRecord[]) => {
    for (const { offset, value } of records) {
      const event = events.read(value, offset);
      if (event?.kind === 'member' && event.read().marker === marker) carrier = event.xid;
      if (event?.kind !== 'end' || event.xid !== carrier) continue;
      start ??= { offset: String(offset + 1n), position: formatPosition(event.lsn) };
      searching.abort();
    }
  };

  let trouble: unknown;
  let reading: Promise<void> | undefined;
  const read = async () => {
    const span = await topic.span();
    if (span) await topic.read(span.end, searching.signal, take);
  };
  // A wrong address fails at once. What a broker that answers says, such as that it is still starting, may pass.
  await topic.reach();
  try {
    for (const deadline = Date.now() + MOST_WAIT_MS; !start && Date.now() < deadline; ) {
      if (trouble && codeOf(trouble) !== 'unreachable') break;
      reading ??= read()
        .catch((error) => {
          trouble = error;
        })
        .finally(() => {
          reading = undefined;
        });
      await mark(marker);
      await sleep(MARKER_EVERY_MS, undefined, { signal: searching.signal }).catch(() => {});
      signal.throwIfAborted();
    }
  } finally {
    searching.abort();
  }
  if (start) return start;
  if (trouble && !reading) throw trouble;
  const fault = `Nothing from Postgres reached the topic ${show(topic.name)} in ${MOST_WAIT_MS / 1000} s.`;
  throw new LiveshelfError('timed_out', `${fault} ${remedy}`);
}
