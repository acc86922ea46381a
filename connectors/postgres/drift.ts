// Finds the changes that Postgres sends no event for, by comparing its catalog with what it was.
import { setTimeout as sleep } from 'node:timers/promises';
import type { MappedTable } from '../../src/mapping/tables.ts';
import { codeOf, show } from '../../src/model/errors.ts';
import { hasReached } from '../../src/model/position.ts';
import type { Notes } from '../../src/sync/notes.ts';
import { cannotFollow } from '../../src/sync/source.ts';
import { leafFault } from './check.ts';
import type { Client } from './database.ts';
import { inspectServer, inspectTables, type TableFacts } from './inspect.ts';
import { columnChanged, isSameType, type Origin, type TableOrigin, tableOriginOf } from './origin.ts';
import { gapsOf, inspectPublication, type Needs } from './publication.ts';

export interface Watched {
  readonly tables: readonly MappedTable[];
  readonly notes: Notes;
  /** How far it has been followed. */
  readonly position: string | null;
  readonly needs: Needs;
  /** Whether a truncate is sure to come as an event. */
  readonly seesTruncates: boolean;
}

/** Throws where the catalog is surely wrong, and notes a doubt where it may be. What is new is watched from here on. */
export async function checkDrift(client: Client, watched: Watched): Promise<TableFacts[]> {
  const { tables, notes } = watched;
  const origin = notes.origin as Origin;
  await checkServer(client, origin, watched.position);
  const found = await inspectTables(client, tables);
  for (const [at, table] of tables.entries()) checkTable(table, origin.tables[at], found[at]);
  await checkPublication(client, origin, watched);

  const now = tables.map((table, at) => tableOriginOf(table, found[at] as TableFacts));
  for (const [at, table] of tables.entries()) {
    for (const doubt of doubtsOf(table, origin.tables[at], now[at], found[at] as TableFacts, watched))
      notes.addDoubt(`${doubt} Run \`liveshelf verify\` to find out, or \`liveshelf reindex\`.`);
  }
  notes.origin = { ...origin, tables: now };
  return found as TableFacts[];
}

/** Repeats a check, and ends only by throwing. What is out of reach is not its concern. */
export async function watch(check: () => Promise<unknown>, everyMs: number, signal: AbortSignal): Promise<never> {
  for (;;) {
    await sleep(everyMs, undefined, { signal });
    await check().catch(ignoreUnreachable);
  }
}

export function ignoreUnreachable(error: unknown): void {
  if (codeOf(error) !== 'unreachable') throw error;
}

async function checkServer(client: Client, origin: Origin, position: string | null): Promise<void> {
  const { identity, logEnd, timeline } = await inspectServer(client);
  if (identity !== origin.identity) {
    throw cannotFollow('This is not the database that the catalog was made from. Check --database-url.');
  }
  if (timeline && origin.timeline && timeline !== origin.timeline) {
    throw cannotFollow('Postgres is on another timeline, as after a failover or a restore, so changes may be missing.');
  }
  if (logEnd !== null && !hasReached(logEnd, position)) {
    throw cannotFollow('The database is behind this catalog, as after a restore.');
  }
}

function checkTable(table: MappedTable, was: TableOrigin, facts: TableFacts | undefined): void {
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

async function checkPublication(client: Client, origin: Origin, { tables, needs }: Watched): Promise<void> {
  if (origin.publication === null) return;
  const publication = await inspectPublication(client, origin.publication, tables);
  const subject = `The publication ${show(origin.publication)}`;
  if (!publication) throw cannotFollow(`${subject} was dropped.`);
  const gaps = gapsOf(publication, needs);
  if (gaps.length > 0) throw cannotFollow(`${subject} leaves out ${gaps.join(', ')}.`);
  if (origin.memberships.some((id) => !publication.memberships.includes(id))) {
    throw cannotFollow(`${subject} left a table out for a time, and its changes with it.`);
  }
}

/** A new file comes from a truncate or a rewrite, but also from a harmless VACUUM FULL. Only the rows could tell. */
function* doubtsOf(
  table: MappedTable,
  was: TableOrigin,
  is: TableOrigin,
  { kind, leaves }: TableFacts,
  { seesTruncates }: Watched,
): Generator<string> {
  for (const { id, title, file, mayHaveBroughtRows } of leaves) {
    const place = was.leaves.indexOf(id);
    if (place < 0 && mayHaveBroughtRows)
      yield `The partition ${title} was attached, and Postgres sends no word of rows that it had before.`;
    if (place < 0 || !was.files || was.files[place] === file) continue;
    const altered = table.columns.find((_, at) => was.columns[at].stamp !== is.columns[at].stamp);
    if (altered)
      yield `Column ${show(altered.name)} of table ${table.title} was altered, and its rows may have been too.`;
    else if (kind === 'p' || !seesTruncates) yield `Table ${title} may have been truncated with no event.`;
  }
}
