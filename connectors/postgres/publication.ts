import type { MappedTable } from '../../src/mapping/tables.ts';
import { codeOf, LiveshelfError, show } from '../../src/model/errors.ts';
import { notReady } from './check.ts';
import { type Client, qualified, quote } from './database.ts';

const INSUFFICIENT_PRIVILEGE = '42501';
const SETTINGS = `publish = 'insert, update, delete, truncate', publish_via_partition_root = true`;

interface Published {
  schemaname: string;
  tablename: string;
  /** These two came with Postgres 15. */
  attnames?: string[];
  rowfilter?: string | null;
}

/** Postgres allows no more in the name of a slot, and ours get a suffix during warm-up. */
export function checkName(name: string): string {
  if (/^[a-z0-9_]{1,55}$/.test(name)) return name;
  const rule = 'It names a slot, so it takes up to 55 lower-case letters, digits and underscores.';
  throw new LiveshelfError('invalid_setting', `--name cannot be ${show(name)}. ${rule}`);
}

/** What the publication leaves out of the mapping: nothing, or a description. Undefined if there is no publication. */
export async function gapsOf(
  client: Client,
  name: string,
  tables: readonly MappedTable[],
): Promise<string[] | undefined> {
  const found = await client.query(
    `select pubinsert and pubupdate and pubdelete and pubtruncate as "isWhole",
       (select coalesce(json_agg(t), '[]') from pg_publication_tables t where t.pubname = p.pubname) as tables
     from pg_publication p where pubname = $1`,
    [name],
  );
  if (found.rows.length === 0) return undefined;
  const published: Published[] = found.rows[0].tables;
  const gaps = tables.flatMap(({ schema, name, title, columns }) => {
    const entry = published.find(({ schemaname, tablename }) => schemaname === schema && tablename === name);
    if (!entry) return `table ${title}`;
    const isPartial = entry.rowfilter || columns.some((column) => entry.attnames?.includes(column.name) === false);
    return isPartial ? `a part of table ${title}` : [];
  });
  return found.rows[0].isWhole ? gaps : ['some kinds of change', ...gaps];
}

/**
 * Makes the publication, or mends one that leaves something out. Says whether it made it.
 * It has no column lists: with one, a later change of replica identity would make the shop's own updates fail.
 */
export async function publish(client: Client, name: string, tables: readonly MappedTable[]): Promise<boolean> {
  const gaps = await gapsOf(client, name, tables);
  if (gaps?.length === 0) return false;
  const list = tables.map(qualified).join(', ');
  const sql = gaps
    ? `ALTER PUBLICATION ${quote(name)} SET TABLE ${list}; ALTER PUBLICATION ${quote(name)} SET (${SETTINGS});`
    : `CREATE PUBLICATION ${quote(name)} FOR TABLE ${list} WITH (${SETTINGS});`;
  try {
    await client.query(sql);
  } catch (error) {
    if (codeOf(error) !== INSUFFICIENT_PRIVILEGE) throw error;
    throw notReady([`This user may not publish the tables. Have their owner run: ${sql}`]);
  }
  return gaps === undefined;
}

export async function unpublish(client: Client, name: string): Promise<boolean> {
  const { rowCount } = await client.query('select from pg_publication where pubname = $1', [name]);
  if (rowCount) await client.query(`drop publication ${quote(name)}`);
  return rowCount === 1;
}
