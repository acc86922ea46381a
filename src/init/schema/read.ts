// Reads a database's tables from Postgres's system catalog, with their constraints, defaults and comments.
import { faultsOf } from '../../../connectors/postgres/check.ts';
import type { Client } from '../../../connectors/postgres/database.ts';
import { inspectTables, listTables, type TableFacts } from '../../../connectors/postgres/inspect.ts';
import { inspectServer, type ServerFacts } from '../../../connectors/postgres/server.ts';
import { titleOf } from '../../mapping/tables.ts';
import { addColumns, keyOf, NOTES, type Notes } from './columns.ts';
import { addLink, canJoin, guessTarget, polymorphicPairsOf, stemOf } from './links.ts';
import type { Column, Table } from './model.ts';
import { tablePhrasesOf } from './names.ts';
import { phraseOf } from './phrases.ts';
import { belongsToAnOrder, privacyOf } from './privacy.ts';

// The size comes from the file. Unlike the estimate of rows, it needs no ANALYZE.
const BLANK = `select oid as id from pg_class where oid = any($1) and relkind = 'r' and pg_relation_size(oid) = 0`;

const MAX_LOCK_WAIT_MS = 10_000;
const noteKey = (table: number, column: string) => `${table} ${column}`;

/** Links join only tables that can be followed and are not private. The table that `isWanted` is never private. */
export async function readTables(
  client: Client,
  isWanted: (table: { schema: string; name: string }) => boolean,
): Promise<Table[]> {
  // A table that is being altered is locked, and asking for its size would wait for that.
  await client.query(`set lock_timeout = ${MAX_LOCK_WAIT_MS}`);
  const server = await inspectServer(client);
  const listed = await listTables(client);
  const found = (await inspectTables(client, listed)).flatMap((facts, at) => (facts ? { ...listed[at], facts } : []));
  const ids = found.map(({ facts }) => facts.id);
  const noteRows = (await client.query<Notes>(NOTES, [ids])).rows;
  const notes = new Map(noteRows.map((note) => [noteKey(note.table, note.column), note]));
  const blank = new Set((await client.query(BLANK, [ids])).rows.map(({ id }) => id));
  const { phrases, ownWords } = tablePhrasesOf(found);

  const byId = new Map<number, Table>();
  for (const [at, { schema, name, facts }] of found.entries()) {
    const table: Table = {
      schema,
      name,
      title: titleOf({ schema, name }),
      phrase: phrases[at],
      rows: facts.rows,
      isBlank: blank.has(facts.id),
      isBought: false,
      columns: [],
      unreadable: [],
      key: [],
      faults: [],
      links: [],
      backLinks: [],
    };
    addColumns(table, facts, (column) => notes.get(noteKey(facts.id, column)), { ownWords, server });
    table.key = keyOf(table, facts);
    table.faults = lastingFaultsOf(table, facts, server, client);
    byId.set(facts.id, table);
  }

  const declared = new Map<Column, Column>();
  for (const note of noteRows) {
    const column = byId.get(note.table)?.columns.find(({ name }) => name === note.column);
    const target = byId.get(note.target ?? 0)?.columns.find(({ name }) => name === note.targetColumn);
    if (column && target) declared.set(column, target);
  }
  const tables = [...byId.values()];
  for (const table of tables.filter((each) => !isWanted(each))) {
    const isOwnKey = (column: Column) => table.key.length === 1 && table.key[0] === column;
    const targetOf = (column: Column) =>
      declared.get(column)?.table.phrase ?? (isOwnKey(column) ? undefined : stemOf(column));
    table.privacy = privacyOf(table, phraseOf(table.schema), targetOf);
  }
  linkTables(tables, declared, isWanted);
  return tables;
}

export function isUsable({ privacy, faults }: Table): boolean {
  return !privacy && faults.length === 0;
}

function linkTables(
  tables: readonly Table[],
  declared: ReadonlyMap<Column, Column>,
  isWanted: (table: Table) => boolean,
): void {
  const links = tables.flatMap((from) => {
    const polymorphic = polymorphicPairsOf(from).map(({ id }) => id);
    return from.columns.flatMap((column) => {
      const target = declared.get(column) ?? (polymorphic.includes(column) ? undefined : guessTarget(column, tables));
      return target && canJoin(column, target) ? { from, column, to: target.table, target } : [];
    });
  });
  for (const { from, column, to } of links)
    if (!isWanted(from) && belongsToAnOrder(column, to)) from.privacy ??= 'orders';
  for (const link of links) {
    if (link.from.privacy === 'orders') link.to.isBought = true;
    if (isUsable(link.from) && isUsable(link.to) && !link.column.isPrivate) addLink(link);
  }
}

/** The faults that no SQL of ours mends. */
function lastingFaultsOf(table: Table, facts: TableFacts, server: ServerFacts, client: Client): string[] {
  const { schema, name, title, key } = table;
  if (key.length === 0) return [`Table ${title} has no primary key of numbers, text, UUIDs or dates. Give it one.`];
  const faults = faultsOf({ schema, name, title, columns: key, key: [...key.keys()] }, facts, server, client);
  return faults.filter(({ sql }) => !sql).map(({ text }) => text);
}
