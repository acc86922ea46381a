import type { MappedTable } from '../../src/mapping/tables.ts';
import { codeOf, LiveshelfError, show } from '../../src/model/errors.ts';
import { notReady } from './check.ts';
import { type Client, qualified, quote } from './database.ts';

const INSUFFICIENT_PRIVILEGE = '42501';
const COMMENT = 'Made by Liveshelf.';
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

export interface PublicationFacts {
  /** By its name or its comment. Any other may have subscribers that count on it as it is. */
  readonly isOurs: boolean;
  /** What it leaves out of the mapping, in words. */
  readonly gaps: readonly string[];
  readonly missing: readonly MappedTable[];
  /** An id for each mapped table's place in it. A table that was taken out and put back has a new one. */
  readonly memberships: readonly number[];
}

/** Undefined if there is none. */
export async function inspectPublication(
  client: Client,
  name: string,
  tables: readonly MappedTable[],
): Promise<PublicationFacts | undefined> {
  const found = await client.query(
    `select pubinsert and pubupdate and pubdelete and pubtruncate as "isWhole", obj_description(oid, 'pg_publication') as comment,
       (select coalesce(json_agg(t), '[]') from pg_publication_tables t where t.pubname = p.pubname) as published,
       array(select r.oid from pg_publication_rel r join pg_class c on c.oid = prrelid join pg_namespace n on n.oid = relnamespace
         where prpubid = p.oid and (nspname, relname) in (select * from unnest($2::name[], $3::name[]))) as memberships
     from pg_publication p where pubname = $1`,
    [name, tables.map(({ schema }) => schema), tables.map((table) => table.name)],
  );
  if (found.rows.length === 0) return undefined;
  const { isWhole, comment, published, memberships } = found.rows[0];
  const gaps = isWhole ? [] : ['some kinds of change'];
  const missing: MappedTable[] = [];
  for (const table of tables) {
    const entry = (published as Published[]).find(
      (each) => each.schemaname === table.schema && each.tablename === table.name,
    );
    const isPartial =
      entry?.rowfilter || table.columns.some((column) => entry?.attnames?.includes(column.name) === false);
    if (!entry) missing.push(table);
    if (!entry || isPartial) gaps.push(`${entry ? 'a part of ' : ''}table ${table.title}`);
  }
  return { isOurs: name.startsWith('liveshelf') || comment === COMMENT, gaps, missing, memberships };
}

/**
 * Makes the publication, or adds the tables that ours lacks. Says whether it made it.
 * It has no column lists: with one, a later change of replica identity would make the shop's own updates fail.
 */
export async function publish(client: Client, name: string, tables: readonly MappedTable[]): Promise<boolean> {
  const facts = await inspectPublication(client, name, tables);
  if (facts?.gaps.length === 0) return false;
  if (facts && (!facts.isOurs || facts.missing.length < facts.gaps.length)) {
    const fault = `Postgres has a publication ${show(name)} that is not as Liveshelf makes it: it leaves out ${facts.gaps.join(', ')}.`;
    throw notReady([`${fault} Use another name, or add what it lacks.`]);
  }
  const subject = `PUBLICATION ${quote(name)}`;
  const list = (facts?.missing ?? tables).map(qualified).join(', ');
  const create = `CREATE ${subject} FOR TABLE ${list} WITH (${SETTINGS}); COMMENT ON ${subject} IS '${COMMENT}';`;
  await runAsOwner(client, facts ? `ALTER ${subject} ADD TABLE ${list};` : create, 'publish the tables');
  return !facts;
}

/** Says whether there was one of ours. */
export async function unpublish(client: Client, name: string): Promise<boolean> {
  const isOurs = (await inspectPublication(client, name, []))?.isOurs ?? false;
  if (isOurs) await runAsOwner(client, `DROP PUBLICATION ${quote(name)};`, 'remove the publication');
  return isOurs;
}

async function runAsOwner(client: Client, sql: string, purpose: string): Promise<void> {
  try {
    await client.query(sql);
  } catch (error) {
    throw codeOf(error) === INSUFFICIENT_PRIVILEGE
      ? notReady([`This user may not ${purpose}. Have the owner run: ${sql}`])
      : error;
  }
}
