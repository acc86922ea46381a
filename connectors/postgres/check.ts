// Checks a mapping against the database, before anything is made there.
import { type ColumnType, describeColumn } from '../../src/mapping/columns.ts';
import type { MappedColumn, MappedTable } from '../../src/mapping/tables.ts';
import { LiveshelfError, show, suggest } from '../../src/model/errors.ts';
import { type Client, qualified, quote } from './database.ts';
import {
  inspectServer,
  inspectTables,
  type LeafFacts,
  listTables,
  type ServerFacts,
  type TableFacts,
} from './inspect.ts';

/** The first to send markers through pgoutput. */
export const OLDEST_MAJOR_VERSION = 14;
const OLDEST_VERSION = OLDEST_MAJOR_VERSION * 10_000;
const FIRST_STRICT_ON_GENERATED = 180_000;

export interface Facts {
  readonly server: ServerFacts;
  /** In the order of the mapping's tables. */
  readonly tables: readonly TableFacts[];
}

export function notReady(faults: readonly string[]): LiveshelfError {
  return new LiveshelfError('database_not_ready', faults.join('\n'));
}

/** Throws one error that lists all that is wrong. */
export async function checkDatabase(client: Client, tables: readonly MappedTable[]): Promise<Facts> {
  const server = await inspectServer(client);
  if (server.version < OLDEST_VERSION) throw notReady([...serverFaults(server)]);
  const { found, faults } = await checkTables(client, tables, server);
  faults.unshift(...serverFaults(server));
  if (faults.length > 0) throw notReady(faults);
  return { server, tables: found as TableFacts[] };
}

export async function checkTables(client: Client, tables: readonly MappedTable[], server: ServerFacts) {
  const found = await inspectTables(client, tables);
  const existing = found.includes(undefined) ? await listTables(client) : [];
  const faults = tables.flatMap((table, at) => {
    const facts = found[at];
    return facts ? faultsOf(table, facts, server, client) : missing(table, existing);
  });
  return { found, faults };
}

export function faultsOf(table: MappedTable, facts: TableFacts, server: ServerFacts, { user }: Client): string[] {
  return [...tableFaults(table, facts, quote(user ?? '')), ...publishingFaults(table, facts, server)];
}

export function* serverFaults({ version, walLevel, isStandby }: ServerFacts): Generator<string> {
  if (version < OLDEST_VERSION) yield `Liveshelf needs Postgres ${OLDEST_MAJOR_VERSION} or later. Upgrade the server.`;
  if (isStandby) yield 'This Postgres is a standby. Give --database-url the primary.';
  if (walLevel === 'logical') return;
  const remedy = 'Run: ALTER SYSTEM SET wal_level = logical; and restart Postgres.';
  yield `Postgres has wal_level = ${walLevel}, so it cannot send changes. ${remedy}`;
}

function missing(table: MappedTable, existing: readonly { schema: string; name: string }[]): string {
  const elsewhere = existing.find(({ name }) => name === table.name);
  const names = existing.filter(({ schema }) => schema === table.schema).map(({ name }) => name);
  const hint = elsewhere
    ? ` There is one in ${show(elsewhere.schema)}: give table() that \`schema\`.`
    : suggest(table.name, names);
  return `The mapping names a table ${table.title}, which the database does not have.${hint || ' Check --database-url.'}`;
}

function* tableFaults(table: MappedTable, facts: TableFacts, user: string): Generator<string> {
  const { title } = table;
  if (facts.kind !== 'r' && facts.kind !== 'p') {
    yield `${title} is not a table, and Postgres sends no changes of it. Map the tables behind it, and join them.`;
    return;
  }
  if (facts.hasHeirs) yield `Other tables inherit from ${title}. Map those, or use declarative partitioning.`;
  if (facts.hidesRows) yield `Row security hides rows of ${title}. Run: ALTER ROLE ${user} BYPASSRLS;`;
  for (const column of table.columns) yield* columnFaults(table, column, facts);
  if (facts.columns.some(({ name, isReadable }) => !isReadable && table.columns.some((each) => each.name === name))) {
    const grants = `GRANT USAGE ON SCHEMA ${quote(table.schema)} TO ${user}; GRANT SELECT ON ${qualified(table)} TO ${user};`;
    yield `Table ${title} may not be read. Run: ${grants}`;
  }
  const faults = facts.leaves.flatMap((leaf) => leafFault(table, leaf) ?? []);
  yield* faults;
  const key = keyNamesOf(table);
  if (faults.length === 0 && !facts.uniqueKeys.some((unique) => unique.every((name) => key.includes(name)))) {
    yield `Nothing makes the key of ${title} unique. Run: CREATE UNIQUE INDEX ON ${qualified(table)} (${key.map(quote).join(', ')});`;
  }
}

/** Where a publication would make the shop's own updates fail, now or when it next adds a partition. */
function* publishingFaults(table: MappedTable, facts: TableFacts, { version }: ServerFacts): Generator<string> {
  const harm = "so publishing it would make the shop's own updates fail.";
  const generated = facts.columns.find(({ isGenerated }) => isGenerated);
  for (const { title, sendsWholeRow } of generated && version >= FIRST_STRICT_ON_GENERATED ? facts.leaves : []) {
    if (!sendsWholeRow) continue;
    const remedy = `Give it a primary key, and run: ALTER TABLE ${title} REPLICA IDENTITY DEFAULT;`;
    yield `Table ${title} has REPLICA IDENTITY FULL and the generated column ${show(generated?.name)}, ${harm} ${remedy}`;
  }
  if (facts.kind === 'p' && !facts.primaryKey) {
    yield `A new partition of ${table.title} would have no primary key, ${harm} Add one to the partitioned table.`;
  }
}

function* columnFaults(
  { title }: MappedTable,
  { name, type }: MappedColumn,
  { columns }: TableFacts,
): Generator<string> {
  const facts = columns.find((column) => column.name === name);
  const subject = `Column ${show(name)} of table ${title}`;
  if (!facts) {
    const names = columns.map((column) => column.name);
    yield `The mapping names a column ${show(name)}, which table ${title} does not have.${suggest(name, names)}`;
  } else if (facts.isGenerated) {
    yield `${subject} is generated, and Postgres sends no changes of it. Work it out in the mapping.`;
  } else if (!facts.type) {
    yield `${subject} is ${facts.typeName}, which cannot be mapped. docs/mapping.md lists the types that can.`;
  } else if (!fits(type, facts.type) || (facts.isNullable && !type.nullable)) {
    const right = describeColumn({ ...facts.type, nullable: facts.isNullable });
    const actual = `${facts.typeName}${facts.isNullable ? ' and may be null' : ''}`;
    yield `${subject} is ${actual}, but the mapping declares ${describeColumn(type)}. Declare it as ${right}.`;
  }
}

function fits(declared: ColumnType, actual: ColumnType): boolean {
  if (declared.kind !== actual.kind) return declared.kind === 'bigint' && actual.kind === 'integer';
  return !actual.element || (declared.element !== undefined && fits(declared.element, actual.element));
}

/** Why the changes of a table or a partition cannot be followed, if they cannot. */
export function leafFault(table: MappedTable, leaf: LeafFacts): string | undefined {
  const { title, identity } = leaf;
  if (!leaf.isTable)
    return `The partition ${title} is a foreign table, and Postgres sends no changes of it. Detach it.`;
  if (!leaf.isLogged)
    return `Table ${title} is unlogged, so it sends no changes. Run: ALTER TABLE ${title} SET LOGGED;`;
  if (leaf.sendsWholeRow) return undefined;
  if (!identity) {
    const remedy = `Add a key, or run: ALTER TABLE ${title} REPLICA IDENTITY FULL;`;
    return `Table ${title} has no primary key to name a row by, so publishing it would make the shop's own updates fail. ${remedy}`;
  }
  const key = keyNamesOf(table);
  if (key.length === identity.length && key.every((name) => identity.includes(name))) return undefined;
  const remedy = `Declare those columns, and give table() { key: ${JSON.stringify(identity)} }.`;
  return `Table ${title} names its rows by (${identity.join(', ')}), but the mapping's key is (${key.join(', ')}). ${remedy}`;
}

function keyNamesOf({ key, columns }: MappedTable): string[] {
  return key.map((place) => columns[place].name);
}
