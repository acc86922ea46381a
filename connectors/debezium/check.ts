import type { MappedTable } from '../../src/mapping/tables.ts';
import { checkDatabase, type Facts } from '../postgres/check.ts';
import type { Client } from '../postgres/database.ts';

export async function checkForDebezium(client: Client, tables: readonly MappedTable[]): Promise<Facts> {
  return checkDatabase(client, tables);
}
