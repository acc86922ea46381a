// Reads a database's tables from Postgres's system catalog, with their constraints, defaults and comments.
import { faultsOf } from '../../../connectors/postgres/check.ts';
import type { Client } from '../../../connectors/postgres/database.ts';
import { type ColumnFacts, inspectTables, listTables, type TableFacts } from '../../../connectors/postgres/inspect.ts';
import { FIRST_TO_SEND_GENERATED, inspectServer, type ServerFacts } from '../../../connectors/postgres/server.ts';
import type { ColumnType } from '../../mapping/columns.ts';
import { familyOf, titleOf } from '../../mapping/tables.ts';
import { columnsIn, parseFormula } from './formula.ts';
import { addLink, canJoin, guessTarget, polymorphicPairsOf, stemOf } from './links.ts';
import { type Column, type Kinds, NUMBERS, type Table } from './model.ts';
import { columnPhrasesOf, tablePhrasesOf } from './names.ts';
import { phraseOf } from './phrases.ts';
import { isPrivateColumn, privacyOf } from './privacy.ts';

/** What the catalog says of a column beyond what sync needs. */
interface Notes {
  table: number;
  column: string;
  /** Its default, or its formula if it is generated. */
  expression: string | null;
  comment: string | null;
  checks: string[];
  target: number | null;
  targetColumn: string | null;
}

const NOTES = `
  select a.attrelid as table, a.attname as column, pg_get_expr(adbin, adrelid) as expression,
    col_description(a.attrelid, a.attnum) as comment, fk.confrelid as target, other.attname as "targetColumn",
    array(select pg_get_constraintdef(oid) from pg_constraint
      where conrelid = a.attrelid and contype = 'c' and conkey = array[a.attnum]) as checks
  from pg_attribute a left join pg_attrdef on adrelid = a.attrelid and adnum = a.attnum
    left join lateral (select * from pg_constraint where conrelid = a.attrelid and contype = 'f'
      and conkey = array[a.attnum] and conparentid = 0 order by conname limit 1) fk on true
    left join pg_attribute other on other.attrelid = fk.confrelid and other.attnum = fk.confkey[1]
  where a.attrelid = any($1) and a.attnum > 0 and not a.attisdropped`;

// The size comes from the file. Unlike the estimate of rows, it needs no ANALYZE.
const BLANK = `select oid as id from pg_class where oid = any($1) and relkind = 'r' and pg_relation_size(oid) = 0`;

const MAX_LOCK_WAIT_MS = 10_000;
const FORMULA_KINDS: Kinds = [...NUMBERS, 'boolean'];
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
      ...{ schema, name, title: titleOf({ schema, name }), phrase: phrases[at], rows: facts.rows },
      ...{
        isBlank: blank.has(facts.id),
        isBought: false,
        columns: [],
        unreadable: [],
        key: [],
        faults: [],
        links: [],
        backLinks: [],
      },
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
  linkTables(tables, declared);
  return tables;
}

export function isUsable({ privacy, faults }: Table): boolean {
  return !privacy && faults.length === 0;
}

function linkTables(tables: readonly Table[], declared: ReadonlyMap<Column, Column>): void {
  for (const from of tables) {
    const polymorphic = polymorphicPairsOf(from).map(({ id }) => id);
    for (const column of from.columns) {
      const target = declared.get(column) ?? (polymorphic.includes(column) ? undefined : guessTarget(column, tables));
      if (!target || !canJoin(column, target)) continue;
      if (from.privacy === 'orders') target.table.isBought = true;
      if (isUsable(from) && isUsable(target.table) && !column.isPrivate)
        addLink({ from, column, to: target.table, target });
    }
  }
}

function addColumns(
  table: Table,
  { columns, uniqueKeys }: TableFacts,
  notesOn: (column: string) => Notes | undefined,
  { ownWords, server }: { ownWords: ReadonlySet<string>; server: ServerFacts },
): void {
  const names = columns.map(({ name }) => name);
  const phrases = columnPhrasesOf(table.phrase, names, (name) => notesOn(name)?.comment ?? '', ownWords);
  for (const [at, facts] of columns.entries()) {
    const { name, isNullable, generated } = facts;
    const { expression, checks = [], comment } = notesOn(name) ?? {};
    const type = typeOf(facts);
    const formula = generated ? parseFormula(expression ?? '') : undefined;
    const isInput = (input: string) =>
      columns.some((each) => each.name === input && each.type && FORMULA_KINDS.includes(each.type.kind));
    const isWorkedOut = formula && type && FORMULA_KINDS.includes(type.kind) && columnsIn(formula).every(isInput);
    const isSent = !generated || (generated === 'stored' && server.version >= FIRST_TO_SEND_GENERATED);
    if (!type || !(isSent || isWorkedOut)) {
      table.unreadable.push(name);
      continue;
    }
    table.columns.push({
      ...{ table, name, phrases: phrases[at], comment: comment ?? '' },
      type: { ...type, nullable: isNullable },
      scale: scaleOf(facts),
      allowed: [...facts.labels.map((label) => label.replace(/^\d+ /, '')), ...checks.flatMap(valuesAllowedBy)],
      default: generated ? undefined : expression?.match(/^'?([^'():]*)'?(::[^(]*)?$/)?.[1],
      isPrivate: isPrivateColumn(phrases[at][0], comment ?? ''),
      isUnique: uniqueKeys.some((key) => key.length === 1 && key[0] === name),
      formula: isWorkedOut ? formula : undefined,
    });
  }
}

function typeOf({ type, baseName, container, ...facts }: ColumnFacts): ColumnType | undefined {
  if (baseName === 'hstore' && !container) return { kind: 'json', nullable: false };
  // Oracle's and Hibernate's keys are numeric(p, 0).
  const isWhole = baseName === 'numeric' && !container && scaleOf({ baseName, ...facts }) === 0;
  return isWhole ? { kind: 'bigint', nullable: false } : type;
}

function scaleOf({ baseName, modifier }: Pick<ColumnFacts, 'baseName' | 'modifier'>): number | undefined {
  if (baseName === 'money') return modifier;
  // A numeric's modifier is 4 more than its precision and scale, packed.
  return baseName === 'numeric' && modifier >= 0 ? (modifier - 4) & 0x3ff : undefined;
}

/** Postgres prints `IN (...)` as `= ANY (ARRAY[...])`. */
function valuesAllowedBy(check: string): string[] {
  const list = check.match(/= ANY \(+ARRAY\[(.*)\]/)?.[1] ?? '';
  return [...list.matchAll(/'((?:[^']|'')*)'|(?<![\w.])\d+/g)].map(([all, text]) => text?.replaceAll("''", "'") ?? all);
}

/** The replica identity, or else columns that can stand for it under REPLICA IDENTITY FULL. */
function keyOf({ columns }: Table, { leaves, primaryKey, uniqueKeys }: TableFacts): Column[] {
  const fitting = columns.filter(({ type, formula }) => familyOf(type) && !formula);
  const filled = fitting.filter(({ type }) => !type.nullable);
  const own = leaves[0]?.identity ?? primaryKey;
  const keys = (own ? [own] : uniqueKeys).map((names) =>
    names.map((name) => filled.find((each) => each.name === name)),
  );
  const unique = keys.find((key): key is Column[] => !key.includes(undefined));
  if (unique || own) return unique ?? [];
  const id = filled.find(({ phrases }) => phrases.includes('id'));
  const ids = fitting.filter((column) => stemOf(column));
  if (id) return [id];
  if (ids.length >= 2) return ids;
  return ids.length === 1 ? [...new Set([...ids, ...filled.filter(({ isPrivate }) => !isPrivate)])] : [];
}

/** The faults that no SQL of ours mends. */
function lastingFaultsOf(table: Table, facts: TableFacts, server: ServerFacts, client: Client): string[] {
  const { schema, name, title, key } = table;
  if (key.length === 0) return [`Table ${title} has no primary key of numbers, text, UUIDs or dates. Give it one.`];
  const faults = faultsOf({ schema, name, title, columns: key, key: [...key.keys()] }, facts, server, client);
  return faults.filter(({ sql }) => !sql).map(({ text }) => text);
}
