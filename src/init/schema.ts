// The tables that a mapping could use, and how they refer to each other. No row is read.
import { faultsOf } from '../../connectors/postgres/check.ts';
import type { Client } from '../../connectors/postgres/database.ts';
import { type ColumnFacts, inspectTables, listTables, type TableFacts } from '../../connectors/postgres/inspect.ts';
import { inspectServer } from '../../connectors/postgres/server.ts';
import type { ColumnType } from '../mapping/columns.ts';
import { familyOf, titleOf } from '../mapping/tables.ts';
import { COLUMNS, phraseOf, singularOf, TABLES } from './names.ts';

export interface Column {
  readonly name: string;
  readonly phrase: string;
  readonly type: ColumnType;
  /** Digits after the point, where the column fixes them. */
  readonly scale: number | undefined;
  /** The values that an enum or a check allows. */
  readonly values: readonly string[];
}

export interface Table {
  readonly schema: string;
  readonly name: string;
  readonly title: string;
  /** In the singular. */
  readonly phrase: string;
  readonly isPrivate: boolean;
  /** Why it cannot be followed. */
  readonly faults: readonly string[];
  readonly columns: readonly Column[];
  readonly key: readonly Column[];
  /** Those that start here, and those that end here. */
  readonly links: Link[];
  readonly backLinks: Link[];
}

/** A column that holds the key of a table. */
export interface Link {
  readonly from: Table;
  readonly column: Column;
  readonly to: Table;
}

interface Constraint {
  table: number;
  column: string;
  target: number | null;
  targetColumn: string | null;
  definition: string;
}

const CONSTRAINTS = `
  select conrelid as table, own.attname as column, nullif(confrelid, 0) as target, other.attname as "targetColumn",
    pg_get_constraintdef(c.oid) as definition
  from pg_constraint c join pg_attribute own on own.attrelid = conrelid and own.attnum = conkey[1]
    left join pg_attribute other on other.attrelid = confrelid and other.attnum = confkey[1]
  where contype in ('f', 'c') and cardinality(conkey) = 1 and conparentid = 0 order by conname`;

/** Links join only tables that can be followed and are not private, but for the one that `isWanted`. */
export async function readTables(
  client: Client,
  isWanted: (table: { schema: string; name: string }) => boolean,
): Promise<Table[]> {
  const server = await inspectServer(client);
  const names = await listTables(client);
  const found = await inspectTables(client, names);
  const { rows: constraints } = await client.query<Constraint>(CONSTRAINTS);

  const byId = new Map<number, Table>();
  for (const [at, { schema, name }] of names.entries()) {
    const facts = found[at];
    if (!facts) continue;
    const own = constraints.filter(({ table }) => table === facts.id);
    const columns = facts.columns
      .toSorted((a, b) => a.number - b.number)
      .flatMap((column) => columnOf(column, own) ?? []);
    const [title, key] = [titleOf({ schema, name }), keyOf(facts, columns)];
    const faults =
      key.length > 0
        ? faultsOf({ schema, name, title, columns: key, key: [...key.keys()] }, facts, server, client).map(
            ({ text }) => text,
          )
        : [`Table ${title} has no primary key of integers, text or UUIDs. Give it one.`];
    const isPrivate = isAboutPeople([schema, name], columns) && !isWanted({ schema, name });
    const phrase = singularOf(phraseOf(name));
    byId.set(facts.id, { schema, name, title, phrase, isPrivate, faults, columns, key, links: [], backLinks: [] });
  }

  const usable = [...byId.values()].filter(({ isPrivate, faults }) => !isPrivate && faults.length === 0);
  for (const [id, from] of byId) {
    for (const column of usable.includes(from) ? from.columns : []) {
      const declared = constraints.find((each) => each.table === id && each.column === column.name && each.target);
      const to = declared ? byId.get(declared.target as number) : guessTarget(from, column, usable);
      if (!to || !usable.includes(to) || to.key.length > 1 || familyOf(to.key[0].type) !== familyOf(column.type))
        continue;
      if (declared && declared.targetColumn !== to.key[0].name) continue;
      const link = { from, column, to };
      from.links.push(link);
      to.backLinks.push(link);
    }
  }
  return [...byId.values()];
}

function isAboutPeople(names: readonly string[], columns: readonly Column[]): boolean {
  const byName = names.some((name) => TABLES.private.test(singularOf(phraseOf(name))));
  return byName || columns.some(({ phrase }) => COLUMNS.purchase.test(phrase));
}

function columnOf(facts: ColumnFacts, constraints: readonly Constraint[]): Column | undefined {
  const { name, type, baseName, modifier, labels } = facts;
  const phrase = phraseOf(name);
  if (!type || facts.generated || COLUMNS.private.test(phrase)) return undefined;
  const checks = constraints.filter(({ column, definition }) => column === name && definition.includes(' = ANY '));
  const allowed = checks.flatMap(({ definition }) => [...definition.matchAll(/'(\w+)'::/g)].map(([, value]) => value));
  // A numeric's modifier is 4 more than its precision and scale, packed.
  const scale =
    baseName === 'money' ? modifier : baseName === 'numeric' && modifier >= 0 ? (modifier - 4) & 0x3ff : undefined;
  const values = [...labels.map((label) => label.replace(/^\d+ /, '')), ...allowed];
  return { name, phrase, type: { ...type, nullable: facts.isNullable }, scale, values };
}

function keyOf({ leaves, primaryKey, uniqueKeys }: TableFacts, columns: readonly Column[]): Column[] {
  const fitting = columns.filter(
    ({ type }) => !type.nullable && ['integer', 'bigint', 'text', 'uuid'].includes(type.kind),
  );
  const own = leaves[0]?.identity ?? primaryKey;
  const keys = (own ? [own] : uniqueKeys).map((names) =>
    names.map((name) => fitting.find((each) => each.name === name)),
  );
  return keys.find((key): key is Column[] => !key.includes(undefined)) ?? [];
}

/** Many shops declare no foreign keys. `variant_id` then means `variant`, or in `product_variant_x` also `product_variant`. */
function guessTarget(from: Table, { phrase }: Column, tables: readonly Table[]): Table | undefined {
  if (!phrase.endsWith(' id')) return undefined;
  if (phrase.startsWith('parent ')) return from;
  const stem = phrase.slice(0, -' id'.length);
  const near = tables.filter((table) => table !== from && table.schema === from.schema);
  const sharesStart = (table: Table) => from.phrase.startsWith(table.phrase.slice(0, -stem.length));
  return (
    near.find((table) => table.phrase === stem) ??
    near.find((table) => table.phrase.endsWith(` ${stem}`) && sharesStart(table))
  );
}
