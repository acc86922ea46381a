// Debezium cannot deliver every column that Postgres can.
import type { MappedTable } from '../../src/mapping/tables.ts';
import { show } from '../../src/model/errors.ts';
import { type CheckOptions, checkDatabase, type Facts } from '../postgres/check.ts';
import type { Client } from '../postgres/database.ts';
import { type Fault, notReady } from '../postgres/faults.ts';
import type { ColumnFacts, LeafFacts, TableFacts } from '../postgres/inspect.ts';
import { needsFullIdentity, withSafeAdvice } from '../postgres/replica-identity.ts';
import type { ServerFacts } from '../postgres/server.ts';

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
  const faults = await debeziumFaults(client, tables, facts.tables, facts.server);
  if (faults.length > 0) throw notReady(faults);
  return facts;
}

/** Those that following Postgres directly would not have. */
export async function debeziumFaults(
  client: Client,
  tables: readonly MappedTable[],
  found: readonly (TableFacts | undefined)[],
  server: ServerFacts,
): Promise<Fault[]> {
  const faults: Fault[] = [];
  for (const [at, { title, columns }] of tables.entries()) {
    const facts = found[at];
    if (!facts) continue;
    const ofTable = facts.columns
      .filter(({ name }) => columns.some((column) => column.name === name))
      .flatMap((column) =>
        faultOf(`Column ${show(column.name)} of table ${title} is ${column.typeName}`, column, facts.leaves),
      );
    faults.push(...(await withSafeAdvice(client, ofTable, facts, server)));
  }
  return faults;
}

function faultOf(
  subject: string,
  { type, typeId, baseName, holdsDomain }: ColumnFacts,
  leaves: readonly LeafFacts[],
): Fault[] {
  const isMoneyArray = type?.kind === 'array' && baseName === 'money';
  if (holdsDomain || isMoneyArray || (type?.kind === 'range' && typeId >= FIRST_USER_TYPE)) {
    return [
      { text: `${subject}, which Debezium leaves out of its events. Leave it out of the mapping, ${OR_DIRECTLY}` },
    ];
  }
  const partial = leaves.filter(({ sendsWholeRow }) => !sendsWholeRow);
  if (type?.kind !== 'array' || ARRAYS_WITH_A_PLACEHOLDER.includes(typeId) || partial.length === 0) return [];
  const cause = `${subject}. Debezium sends null for a large one that an update left alone.`;
  return partial.map((leaf) => needsFullIdentity(cause, leaf));
}
