// What the connector was at the warm-up, and the ways in which it must not change.
import { isDeepStrictEqual } from 'node:util';
import type { MappedTable } from '../../src/mapping/tables.ts';
import { cannotFollow } from '../../src/writer/sync/doubt.ts';
import type { Origin } from '../postgres/origin.ts';
import type { Visibility } from '../postgres/visibility.ts';
import { DEFAULT_PLACEHOLDER, type Encodings, encodingsOf, nullFaults, type Settings } from './settings.ts';
import type { Survey } from './survey.ts';
import { metadataTurnedOff } from './transactions.ts';

/** It is stored, so its fields are part of the format. */
export interface TopicOrigin extends Origin {
  /** Null for a topic for each table. */
  readonly topics: readonly string[] | null;
  /** Null with no transaction metadata. */
  readonly endTopic: string | null;
  readonly encodings: Encodings | null;
  readonly hasSchemas: boolean;
  readonly fillsNulls: boolean;
  readonly isByLeaf: boolean;
  readonly seesTruncates: boolean;
  /** What the last copy of all tables saw. The stream is read from before it, and leaves those transactions out. */
  readonly seen: Visibility;
  readonly continuity?: Continuity;
}

export interface Continuity {
  /** When Postgres last started. */
  readonly startedAt: string;
  /** Where its log ended when the slots were first seen. */
  readonly since: string;
  /** The connector's slot, with the process that was last seen to read it. */
  readonly readers: readonly (readonly [slot: string, pid: number | null])[];
}

/** What is known before a marker has come back. */
export type Layout = Omit<TopicOrigin, 'endTopic' | 'hasSchemas' | 'fillsNulls' | 'seen'>;

/** A column may have been given a default. Only a new look at the events can tell whether that has been mended. */
export function checkDefaults(origin: TopicOrigin, tables: readonly MappedTable[]): void {
  const [fault] = origin.fillsNulls ? tables.flatMap((table, at) => nullFaults(table, origin.tables[at])) : [];
  if (fault) throw cannotFollow(fault);
}

export function checkSettings(
  { encodings, hasSchemas, endTopic, seesTruncates }: TopicOrigin,
  settings: Settings,
  found: Survey,
): void {
  const faults = endTopic ? found.faults : [...found.faults, ...found.keyFaults];
  if (faults.length > 0) throw cannotFollow(faults.join(' '));
  if (endTopic && settings['provide.transaction.metadata']?.toLowerCase() !== 'true') throw metadataTurnedOff();
  if (seesTruncates && !found.seesTruncates)
    throw cannotFollow('The connector skips truncates now, and its events do not say since when.');
  const now = encodingsOf(settings);
  // A schema tells how decimals are written. It never tells the placeholder, and in Avro not always the unit of time.
  const hasOtherModes = encodings && (hasSchemas ? now.times !== encodings.times : !isDeepStrictEqual(now, encodings));
  if (hasOtherModes || now.placeholder !== (encodings?.placeholder ?? DEFAULT_PLACEHOLDER))
    throw cannotFollow('The connector writes values another way now, and its events do not say since when.');
}
