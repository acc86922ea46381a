// What the database was at warm-up. Schema changes send no events, so it is compared with this from time to time.
import { setTimeout as sleep } from 'node:timers/promises';
import type { MappedTable } from '../../src/mapping/tables.ts';
import { codeOf, show } from '../../src/model/errors.ts';
import { parsePosition } from '../../src/model/position.ts';
import { cannotFollow } from '../../src/sync/source.ts';
import { type Facts, leafFault } from './check.ts';
import type { Client, Database } from './database.ts';
import { type ColumnFacts, inspectServer, inspectTables } from './inspect.ts';
import { inspectPublication } from './publication.ts';

const WATCH_MS = 30_000;
const TEXT_AND_VARCHAR = [25, 1043];

export type ColumnOrigin = Pick<ColumnFacts, 'number' | 'typeId' | 'baseName' | 'modifier' | 'labels'>;

/** It is stored, so its fields are part of the format. Tables and columns are in the mapping's order. */
export interface Origin {
  /** How the changes come, in words. */
  readonly route: string;
  readonly identity: string;
  readonly publication: string;
  readonly memberships: readonly number[];
  readonly tables: readonly { id: number; leaves: readonly number[]; columns: readonly ColumnOrigin[] }[];
}

export async function originOf(
  client: Client,
  route: string,
  publication: string,
  tables: readonly MappedTable[],
  facts: Facts,
): Promise<Origin> {
  return {
    route,
    identity: facts.server.identity,
    publication,
    memberships: (await inspectPublication(client, publication, tables))?.memberships ?? [],
    tables: facts.tables.map(({ id, leaves, columns }, at) => ({
      id,
      leaves: leaves.map((leaf) => leaf.id),
      columns: tables[at].columns.map(({ name }) => {
        const { number, typeId, baseName, modifier, labels } = columns.find(
          (column) => column.name === name,
        ) as ColumnFacts;
        return { number, typeId, baseName, modifier, labels };
      }),
    })),
  };
}

export function checkRoute(origin: Origin, route: string): void {
  if (origin.route === route) return;
  throw cannotFollow(`This data folder follows ${origin.route}, and not ${route}. Start it as it was started before.`);
}

/** Whether the column still has the values that it had, in the same form. Only more room does no harm. */
export function isSameType(was: ColumnOrigin, typeId: number, modifier: number): boolean {
  if (TEXT_AND_VARCHAR.includes(was.typeId)) return TEXT_AND_VARCHAR.includes(typeId);
  const hasSameScale = was.baseName === 'numeric' && (modifier & 0xffff) === (was.modifier & 0xffff);
  return typeId === was.typeId && (modifier === was.modifier || hasSameScale);
}

export function columnChanged(table: MappedTable, name: string): Error {
  return cannotFollow(`Column ${show(name)} of table ${table.title} was dropped, renamed or given another type.`);
}

/** `position` is how far we have followed it. */
export async function checkOrigin(
  client: Client,
  origin: Origin,
  tables: readonly MappedTable[],
  position: string,
): Promise<void> {
  const { identity, logEnd } = await inspectServer(client);
  if (identity !== origin.identity) {
    throw cannotFollow('This is not the database that the data folder was made from. Check --database-url.');
  }
  if (logEnd !== null && parsePosition(logEnd) < parsePosition(position)) {
    throw cannotFollow('The database is behind this data folder, as after a restore.');
  }
  for (const [at, facts] of (await inspectTables(client, tables)).entries()) {
    const [table, was] = [tables[at], origin.tables[at]];
    if (facts?.id !== was.id) throw cannotFollow(`Table ${table.title} was dropped, renamed or made anew.`);
    for (const [place, { name }] of table.columns.entries()) {
      const column = facts.columns.find((each) => each.name === name);
      const before = was.columns[place];
      if (column?.number !== before.number || !isSameType(before, column.typeId, column.modifier))
        throw columnChanged(table, name);
      if (before.labels.some((label) => !column.labels.includes(label))) {
        throw cannotFollow(`A value of the enum in column ${show(name)} of table ${table.title} was renamed.`);
      }
    }
    if (!was.leaves.every((id) => facts.leaves.some((leaf) => leaf.id === id))) {
      throw cannotFollow(
        `A partition of ${table.title} was detached or dropped, and Postgres sends no word of its rows.`,
      );
    }
    const [fault] = facts.leaves.flatMap((leaf) => leafFault(table, leaf) ?? []);
    if (fault) throw cannotFollow(fault);
  }
  const publication = await inspectPublication(client, origin.publication, tables);
  const subject = `The publication ${show(origin.publication)}`;
  if (!publication) throw cannotFollow(`${subject} was dropped.`);
  if (publication.gaps.length > 0) throw cannotFollow(`${subject} leaves out ${publication.gaps.join(', ')}.`);
  if (origin.memberships.some((id) => !publication.memberships.includes(id))) {
    throw cannotFollow(`${subject} left a table out for a time, and its changes with it.`);
  }
}

/** Repeats a check, and ends only by throwing. A database that is out of reach is not its concern. */
export async function watch(
  database: Database,
  check: (client: Client) => Promise<void>,
  signal: AbortSignal,
): Promise<never> {
  for (;;) {
    await sleep(WATCH_MS, undefined, { signal });
    await database.using(check, signal).catch(ignoreUnreachable);
  }
}

export function ignoreUnreachable(error: unknown): void {
  if (codeOf(error) !== 'unreachable') throw error;
}
