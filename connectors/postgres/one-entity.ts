// Reads just the rows that one entity is made of.
import type { MappedTable, TableUse } from '../../src/mapping/tables.ts';
import type { Snapshot, SnapshotTarget } from '../../src/sync/source.ts';
import { checkTables, notReady } from './check.ts';
import { copyTables } from './copy.ts';
import { type Client, qualified, quote } from './database.ts';
import { inspectServer, type TableFacts } from './inspect.ts';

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

  const uses = [
    {
      use: root,
      rows: rowsOf(
        root.table,
        root.table.key.map((place, at) => equals(client, root.table, place, key[at])),
      ),
    },
  ];
  for (const { use, rows } of uses) {
    for (const join of use.joins) {
      const conditions = join.constants.map(({ column, cell }) => equals(client, join.table, column, String(cell)));
      if (join.columns.length > 0)
        conditions.push(
          `(${namesOf(join.table, join.columns)}) in (select ${namesOf(use.table, join.columnsAbove)} ${rows})`,
        );
      uses.push({ use: join, rows: rowsOf(join.table, conditions) });
    }
  }
  const whereOf = (table: MappedTable) => {
    const names = namesOf(table, table.key);
    const selects = uses.filter(({ use }) => use.table === table).map(({ rows }) => `select ${names} ${rows}`);
    return selects.length > 0 ? ` where (${names}) in (${selects.join(' union ')})` : ' where false';
  };
  await copyTables(client, tables, { server, tables: found as TableFacts[] }, target, whereOf);
  return {
    origin: null,
    progress: { position: null, cursor: null },
    consistency: 'transactional',
    keep: async () => {},
  };
}

function rowsOf(table: MappedTable, conditions: readonly string[]): string {
  return `from ${qualified(table)} where ${conditions.join(' and ') || 'true'}`;
}

/** COPY takes no parameters. */
function equals(client: Client, table: MappedTable, column: number, value: string): string {
  const isInteger = ['integer', 'bigint'].includes(table.columns[column].type.kind);
  return `${namesOf(table, [column])} = ${client.escapeLiteral(value)}${isInteger ? '::bigint' : ''}`;
}

function namesOf({ columns }: MappedTable, places: readonly number[]): string {
  return places.map((place) => quote(columns[place].name)).join(', ');
}
