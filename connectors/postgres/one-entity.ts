// Reads just the rows that one entity is made of.
import type { MappedJoin, MappedTable, TableUse } from '../../src/mapping/tables.ts';
import type { Snapshot, SnapshotTarget } from '../../src/sync/source.ts';
import { checkTables, notReady } from './check.ts';
import { copyRows, lockTables } from './copy.ts';
import { type Client, qualified, quote } from './database.ts';
import type { TableFacts } from './inspect.ts';
import { tableOriginOf } from './origin.ts';
import { inspectServer } from './server.ts';
import { traitsOf } from './traits.ts';

const EXTENSIONS_ON_PATH = `
  select set_config('search_path', 'pg_catalog, ' || extnamespace::regnamespace, true) from pg_extension where extname = 'citext'`;

export async function copyEntity(
  client: Client,
  tables: readonly MappedTable[],
  { root, key }: { root: TableUse; key: readonly string[] },
  target: SnapshotTarget,
): Promise<Snapshot> {
  await client.query('begin isolation level repeatable read read only');
  const server = await inspectServer(client);
  const { found, faults } = await checkTables(client, tables, server);
  if (faults.length > 0) throw notReady(faults);

  // Operators are looked up on the search path, and those of citext are in the schema of its extension.
  await client.query(EXTENSIONS_ON_PATH);
  const keyCondition = root.table.key.map((column, at) => equals(client, root.table, column, key[at]));
  const uses = [{ use: root, where: keyCondition.join(' and ') }];
  for (const { use, where } of uses) {
    for (const join of use.joins) {
      const conditions = join.constants.map(({ column, cell }) => equals(client, join.table, column, String(cell)));
      if (join.columns.length > 0) conditions.push(joinCondition(use, join, where));
      uses.push({ use: join, where: conditions.join(' and ') || 'true' });
    }
  }
  const facts = { server, tables: found as TableFacts[] };
  await lockTables(client, tables);
  target.expect(0, traitsOf(tables, facts));
  for (const [at, table] of tables.entries()) {
    const conditions = uses.filter(({ use }) => use.table === table).map(({ where }) => `(${where})`);
    const where = ` where ${conditions.join(' or ') || 'false'}`;
    await copyRows(client, table, tableOriginOf(table, facts.tables[at]), target, where);
  }
  return {
    origin: null,
    progress: { position: null, cursor: null },
    consistency: 'transactional',
    keep: async () => {},
  };
}

/** It may let in more rows than match. The mirror's own join then picks among them. */
function joinCondition(above: TableUse, join: MappedJoin, where: string): string {
  const pairs = join.columns.map((column, at) => {
    const [own, other] = [join.table.columns[column], above.table.columns[join.columnsAbove[at]]];
    const isMixed = (own.type.kind === 'text') !== (other.type.kind === 'text');
    const isUuid = own.type.kind === 'uuid' || other.type.kind === 'uuid';
    const sqlOf = ({ name }: typeof own) =>
      !isMixed ? quote(name) : isUuid ? `translate(lower(${quote(name)}::text), '{-}', '')` : `${quote(name)}::text`;
    return [sqlOf(own), sqlOf(other)];
  });
  const [own, other] = [0, 1].map((side) => pairs.map((pair) => pair[side]).join(', '));
  return `(${own}) in (select ${other} from ${qualified(above.table)} where ${where})`;
}

/** COPY takes no parameters. */
function equals(client: Client, table: MappedTable, column: number, value: string): string {
  const isInteger = ['integer', 'bigint'].includes(table.columns[column].type.kind);
  return `${quote(table.columns[column].name)} = ${client.escapeLiteral(value)}${isInteger ? '::bigint' : ''}`;
}
