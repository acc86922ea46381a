import { StringDecoder } from 'node:string_decoder';
import { to as copyTo } from 'pg-copy-streams';
import type { Cell, Cells } from '../../src/mapping/cells.ts';
import type { MappedTable } from '../../src/mapping/tables.ts';
import type { CopyTarget } from '../../src/sync/source.ts';
import { type Client, qualified, quote } from './database.ts';
import type { TableOrigin } from './origin.ts';
import { type TextReader, textReadersOf } from './text-cells.ts';

const BACKSLASH = 92;
const CAPITAL_N = 78;
const ESCAPES: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** Sends a table's rows to the target. */
export async function copyRows(
  client: Client,
  table: MappedTable,
  origin: TableOrigin,
  target: CopyTarget,
  where = '',
) {
  const readers = textReadersOf(table, origin.columns);
  const decoder = new StringDecoder();
  let rest = '';
  for await (const chunk of client.query(copyTo(`copy (${selectOf(table)}${where}) to stdout`))) {
    const more = decoder.write(chunk);
    const end = more.lastIndexOf('\n') + 1;
    if (end > 0) await target.add(table, readRows(rest + more.slice(0, end), readers));
    rest = end > 0 ? more.slice(end) : rest + more;
  }
}

/** Reading from a table takes a lock that keeps it from being altered. LOCK TABLE would need more than column grants. */
export async function lockTables(client: Client, tables: readonly MappedTable[]): Promise<void> {
  await client.query(tables.map((table) => `${selectOf(table)} limit 0`).join(';'));
}

function selectOf(table: MappedTable): string {
  return `select ${table.columns.map(({ name }) => quote(name)).join(', ')} from ${qualified(table)}`;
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
