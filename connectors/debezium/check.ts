// Debezium cannot deliver every column that Postgres can.
import type { MappedTable } from '../../src/mapping/tables.ts';
import { show } from '../../src/model/errors.ts';
import { type CheckOptions, checkDatabase, type Facts, notReady } from '../postgres/check.ts';
import type { Client } from '../postgres/database.ts';
import type { ColumnFacts, LeafFacts } from '../postgres/inspect.ts';

const FIRST_USER_TYPE = 16_384;

/** Arrays of text, varchar, char, json, jsonb, integer, bigint, date and uuid. */
const ARRAYS_WITH_A_PLACEHOLDER = [1009, 1015, 1014, 199, 3807, 1007, 1016, 1182, 2951];

const OR_DIRECTLY = 'or follow Postgres directly.';

export async function checkForDebezium(
  client: Client,
  tables: readonly MappedTable[],
  options?: CheckOptions,
): Promise<Facts> {
  const facts = await checkDatabase(client, tables, options);
  const faults = tables.flatMap(({ title, columns }, at) => {
    const { columns: found, leaves } = facts.tables[at];
    return found
      .filter(({ name }) => columns.some((column) => column.name === name))
      .flatMap((column) =>
        faultOf(`Column ${show(column.name)} of table ${title} is ${column.typeName}`, column, leaves),
      );
  });
  if (faults.length > 0) throw notReady(faults);
  return facts;
}

function faultOf(
  subject: string,
  { type, typeId, baseName, holdsDomain }: ColumnFacts,
  leaves: readonly LeafFacts[],
): string[] {
  const isMoneyArray = type?.kind === 'array' && baseName === 'money';
  if (holdsDomain || isMoneyArray || (type?.kind === 'range' && typeId >= FIRST_USER_TYPE)) {
    return [`${subject}, which Debezium leaves out of its events. Leave it out of the mapping, ${OR_DIRECTLY}`];
  }
  const partial = leaves.filter(({ sendsWholeRow }) => !sendsWholeRow);
  if (type?.kind !== 'array' || ARRAYS_WITH_A_PLACEHOLDER.includes(typeId) || partial.length === 0) return [];
  const sql = partial.map(({ title }) => `ALTER TABLE ${title} REPLICA IDENTITY FULL;`).join(' ');
  return [`${subject}. Debezium sends null for a large one that an update left alone. Run: ${sql} ${OR_DIRECTLY}`];
}
