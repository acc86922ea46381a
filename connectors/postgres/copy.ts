import { StringDecoder } from 'node:string_decoder';
import { to as copyTo } from 'pg-copy-streams';
import type { Cell, Cells } from '../../src/mapping/cells.ts';
import type { MappedTable } from '../../src/mapping/tables.ts';
import { LiveshelfError } from '../../src/model/errors.ts';
import type { SnapshotTarget } from '../../src/sync/source.ts';
import type { Facts } from './check.ts';
import { type Client, qualified, quote } from './database.ts';
import { tableOriginOf } from './origin.ts';
import { type TextReader, textReaderOf } from './text-cells.ts';

const BACKSLASH = 92;
const CAPITAL_N = 78;
const ESCAPES: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** Sends all tables to the target, in the client's repeatable-read transaction. */
export async function copyTables(
  client: Client,
  tables: readonly MappedTable[],
  facts: Facts,
  target: SnapshotTarget,
  whereOf: (table: MappedTable) => string = () => '',
) {
  await holdTables(client, tables, facts);
  target.expect(facts.tables.reduce((sum, { rows }) => sum + rows, 0));
  for (const [at, table] of tables.entries()) {
    const { columns } = tableOriginOf(table, facts.tables[at]);
    const readers = table.columns.map(({ type }, place) => textReaderOf(type, columns[place]));
    const decoder = new StringDecoder();
    let rest = '';
    for await (const chunk of client.query(copyTo(`copy (${selectOf(table)}${whereOf(table)}) to stdout`))) {
      const more = decoder.write(chunk);
      const end = more.lastIndexOf('\n') + 1;
      if (end > 0) await target.add(table, readRows(rest + more.slice(0, end), readers));
      rest = end > 0 ? more.slice(end) : rest + more;
    }
  }
}

function selectOf(table: MappedTable): string {
  return `select ${table.columns.map(({ name }) => quote(name)).join(', ')} from ${qualified(table)}`;
}

/**
 * A table that is truncated or rewritten looks empty to every older snapshot. Reading from each takes a lock that
 * keeps that from happening. It may have happened just before, and then the table's file is not the one we see.
 */
async function holdTables(client: Client, tables: readonly MappedTable[], facts: Facts): Promise<void> {
  await client.query(tables.map((table) => `${selectOf(table)} limit 0`).join(';'));
  const { rows } = await client.query(
    'select relname from pg_class where oid = any($1) and relfilenode is distinct from pg_relation_filenode(oid)',
    [facts.tables.flatMap(({ leaves }) => leaves.map(({ id }) => id))],
  );
  if (rows.length === 0) return;
  const fault = `Table ${quote(rows[0].relname)} was truncated or rewritten just as the warm-up began.`;
  throw new LiveshelfError('unreachable', fault);
}

/** Reads whole lines of COPY's text format. */
function readRows(text: string, readers: readonly TextReader[]): Cells[] {
  const rows: Cells[] = [];
  let nextEscape = text.indexOf('\\');
  for (let start = 0; start < text.length; ) {
    const row: Cell[] = new Array(readers.length);
    for (let column = 0; column < readers.length; column++) {
      const end = text.indexOf(column === readers.length - 1 ? '\n' : '\t', start);
      if (nextEscape < 0 || nextEscape > end) {
        row[column] = readers[column](text.slice(start, end));
      } else {
        const isNull = text.charCodeAt(start) === BACKSLASH && text.charCodeAt(start + 1) === CAPITAL_N;
        row[column] = isNull ? null : readers[column](withoutEscapes(text.slice(start, end)));
        nextEscape = text.indexOf('\\', end);
      }
      start = end + 1;
    }
    rows.push(row);
  }
  return rows;
}

function withoutEscapes(field: string): string {
  return field.replace(/\\(.)/gs, (_, character) => ESCAPES[character] ?? character);
}
