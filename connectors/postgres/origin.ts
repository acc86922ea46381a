// What the database was at warm-up. Schema changes send no events, so it is compared with this from time to time.
import { setTimeout as sleep } from 'node:timers/promises';
import type { MappedTable } from '../../src/mapping/tables.ts';
import { codeOf, show } from '../../src/model/errors.ts';
import { cannotFollow } from '../../src/sync/source.ts';
import { type Facts, leafFault } from './check.ts';
import type { Client, Database } from './database.ts';
import { type ColumnFacts, inspectServer, inspectTables } from './inspect.ts';
import { gapsOf } from './publication.ts';

const WATCH_MS = 30_000;
const TEXT_AND_VARCHAR = [25, 1043];

export type ColumnOrigin = Pick<ColumnFacts, 'number' | 'typeId' | 'baseName' | 'modifier'>;

/** It is stored, so its fields are part of the format. Tables and columns are in the mapping's order. */
export interface Origin {
  /** How the changes come, in words. */
  readonly route: string;
  readonly identity: string;
  readonly publication: string;
  readonly tables: readonly { id: number; leaves: readonly number[]; columns: readonly ColumnOrigin[] }[];
}

export function originOf(route: string, publication: string, tables: readonly MappedTable[], facts: Facts): Origin {
  return {
    route,
    identity: facts.server.identity,
    publication,
    tables: facts.tables.map(({ id, leaves, columns }, at) => ({
      id,
      leaves: leaves.map((leaf) => leaf.id),
      columns: tables[at].columns.map(({ name }) => {
        const { number, typeId, baseName, modifier } = columns.find((column) => column.name === name) as ColumnFacts;
        return { number, typeId, baseName, modifier };
      }),
    })),
  };
}

export function checkRoute(origin: Origin, route: string): void {
  if (origin.route === route) return;
  throw cannotFollow(`This data folder follows ${origin.route}, and not ${route}. Start it as it was started before.`);
}

export function isSameType(a: number, b: number): boolean {
  return a === b || (TEXT_AND_VARCHAR.includes(a) && TEXT_AND_VARCHAR.includes(b));
}

export function columnChanged(table: MappedTable, name: string): Error {
  return cannotFollow(`Column ${show(name)} of table ${table.title} was dropped, renamed or given another type.`);
}

export async function checkOrigin(client: Client, origin: Origin, tables: readonly MappedTable[]): Promise<void> {
  if ((await inspectServer(client)).identity !== origin.identity) {
    throw cannotFollow('This is not the database that the data folder was made from. Check --database-url.');
  }
  for (const [at, facts] of (await inspectTables(client, tables)).entries()) {
    const [table, was] = [tables[at], origin.tables[at]];
    if (facts?.id !== was.id) throw cannotFollow(`Table ${table.title} was dropped, renamed or made anew.`);
    for (const [place, { name }] of table.columns.entries()) {
      const column = facts.columns.find((each) => each.name === name);
      const { number, typeId } = was.columns[place];
      if (column?.number !== number || !isSameType(column.typeId, typeId)) throw columnChanged(table, name);
    }
    if (!was.leaves.every((id) => facts.leaves.some((leaf) => leaf.id === id))) {
      throw cannotFollow(
        `A partition of ${table.title} was detached or dropped, and Postgres sends no word of its rows.`,
      );
    }
    const [fault] = facts.leaves.flatMap((leaf) => leafFault(table, leaf) ?? []);
    if (fault) throw cannotFollow(fault);
  }
  const gaps = await gapsOf(client, origin.publication, tables);
  const change = gaps ? `leaves out ${gaps.join(', ')}` : 'was dropped';
  if (gaps?.length !== 0) throw cannotFollow(`The publication ${show(origin.publication)} ${change}.`);
}

/** Ends only by throwing. A database that is out of reach is not its concern. */
export async function watchOrigin(
  database: Database,
  origin: Origin,
  tables: readonly MappedTable[],
  signal: AbortSignal,
): Promise<never> {
  for (;;) {
    await sleep(WATCH_MS, undefined, { signal });
    await database.using((client) => checkOrigin(client, origin, tables), signal).catch(ignoreUnreachable);
  }
}

export function ignoreUnreachable(error: unknown): void {
  if (codeOf(error) !== 'unreachable') throw error;
}
