import type { MappedTable } from '../../src/mapping/tables.ts';
import { codeOf, show } from '../../src/model/errors.ts';
import { notReady } from './check.ts';
import { type Client, qualified, quote } from './database.ts';

const INSUFFICIENT_PRIVILEGE = '42501';
const PUBLISHING = 'publish the tables';
const COMMENT = 'Made by Liveshelf.';
const SETTINGS = `publish = 'insert, update, delete, truncate', publish_via_partition_root = true`;

interface Published {
  schemaname: string;
  tablename: string;
  /** These two came with Postgres 15. */
  attnames?: string[];
  rowfilter?: string | null;
}

export interface PublicationFacts {
  /** By its name or its comment. Any other may have subscribers that count on it as it is. */
  readonly isOurs: boolean;
  readonly sendsRows: boolean;
  readonly sendsTruncates: boolean;
  readonly missing: readonly MappedTable[];
  /** With a filter of rows, or without a mapped column. */
  readonly partial: readonly MappedTable[];
  /** Of the missing ones, those whose partitions are all there under their own names. */
  readonly byLeaf: readonly MappedTable[];
  /** An id for each mapped table's place in it. A table that was taken out and put back has a new one. */
  readonly memberships: readonly number[];
}

/** Our own publication has to send everything. Of somebody else's, every row's changes under any name will do. */
export type Needs = 'everything' | 'rows';

const PUBLICATION = `
  with published as (select * from pg_publication_tables where pubname = $1), named as (
    select c.oid, relkind, nspname as schemaname, relname as tablename from pg_class c join pg_namespace n on n.oid = relnamespace
  ), mapped as (select * from named where (schemaname, tablename) in (select * from unnest($2::name[], $3::name[])))
  select pubinsert and pubupdate and pubdelete as "sendsRows", pubtruncate as "sendsTruncates",
    obj_description(p.oid, 'pg_publication') as comment,
    (select coalesce(json_agg(published), '[]') from published) as published,
    (select coalesce(json_agg(mapped), '[]') from mapped where relkind = 'p' and not pubviaroot and not exists (
      select from pg_partition_tree(mapped.oid) join named on named.oid = relid
      where isleaf and (named.schemaname, named.tablename) not in (select schemaname, tablename from published))) as "byLeaf",
    array(select r.oid from pg_publication_rel r join mapped on mapped.oid = prrelid where prpubid = p.oid) as memberships
  from pg_publication p where pubname = $1`;

const MAY_PUBLISH = `
  select coalesce((select pg_has_role(pubowner, 'usage') from pg_publication where pubname = $1),
      has_database_privilege(current_database(), 'create'))
    and not exists (
      select from pg_class c join pg_namespace n on n.oid = relnamespace
      where (nspname, relname) in (select * from unnest($2::name[], $3::name[])) and not pg_has_role(relowner, 'usage')
    ) as "isAllowed"`;

/** Undefined if there is none. */
export async function inspectPublication(
  client: Client,
  name: string,
  tables: readonly MappedTable[],
): Promise<PublicationFacts | undefined> {
  const names = [name, tables.map(({ schema }) => schema), tables.map((table) => table.name)];
  const [found] = (await client.query(PUBLICATION, names)).rows;
  if (!found) return undefined;
  const { sendsRows, sendsTruncates, comment, published, byLeaf, memberships } = found;
  const entryOf = (table: MappedTable, entries: readonly Published[]) =>
    entries.find(({ schemaname, tablename }) => schemaname === table.schema && tablename === table.name);
  const isPartial = (table: MappedTable, entry = entryOf(table, published)) =>
    entry?.rowfilter || table.columns.some((column) => entry?.attnames?.includes(column.name) === false);
  return {
    isOurs: name.startsWith('liveshelf') || comment === COMMENT,
    sendsRows,
    sendsTruncates,
    missing: tables.filter((table) => !entryOf(table, published)),
    partial: tables.filter((table) => isPartial(table)),
    byLeaf: tables.filter((table) => entryOf(table, byLeaf)),
    memberships,
  };
}

/** What it leaves out of the mapping, in words. */
export function gapsOf(facts: PublicationFacts, needs: Needs): string[] {
  const isWhole = facts.sendsRows && (facts.sendsTruncates || needs === 'rows');
  const missing = facts.missing.filter((table) => needs === 'everything' || !facts.byLeaf.includes(table));
  return [
    ...(isWhole ? [] : ['some kinds of change']),
    ...missing.map(({ title }) => `table ${title}`),
    ...facts.partial.map(({ title }) => `a part of table ${title}`),
  ];
}

/**
 * Makes the publication, or adds the tables that ours lacks. Says whether it made it.
 * It has no column lists: with one, a later change of replica identity would make the shop's own updates fail.
 */
export async function publish(client: Client, name: string, tables: readonly MappedTable[]): Promise<boolean> {
  const change = await changeFor(client, name, tables);
  if (change) await runAsOwner(client, change.sql, PUBLISHING);
  return change?.isNew ?? false;
}

/** Throws what `publish` would, and changes nothing. */
export async function checkPublishing(client: Client, name: string, tables: readonly MappedTable[]): Promise<void> {
  const change = await changeFor(client, name, tables);
  if (!change) return;
  const { rows } = await client.query(MAY_PUBLISH, [
    name,
    change.added.map(({ schema }) => schema),
    change.added.map((table) => table.name),
  ]);
  if (!rows[0].isAllowed) throw onlyOwnerMay(PUBLISHING, change.sql);
}

async function changeFor(client: Client, name: string, tables: readonly MappedTable[]) {
  const facts = await inspectPublication(client, name, tables);
  const gaps = facts ? gapsOf(facts, 'everything') : [];
  if (facts && gaps.length === 0) return undefined;
  if (facts && (!facts.isOurs || facts.missing.length < gaps.length)) {
    const fault = `Postgres has a publication ${show(name)} that is not as Liveshelf makes it: it leaves out ${gaps.join(', ')}.`;
    throw notReady([`${fault} Use another name, or add what it lacks.`]);
  }
  const subject = `PUBLICATION ${quote(name)}`;
  const added = facts?.missing ?? tables;
  const list = added.map(qualified).join(', ');
  const create = `CREATE ${subject} FOR TABLE ${list} WITH (${SETTINGS}); COMMENT ON ${subject} IS '${COMMENT}';`;
  return { sql: facts ? `ALTER ${subject} ADD TABLE ${list};` : create, added, isNew: !facts };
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
    throw codeOf(error) === INSUFFICIENT_PRIVILEGE ? onlyOwnerMay(purpose, sql) : error;
  }
}

function onlyOwnerMay(purpose: string, sql: string): Error {
  return notReady([`This user may not ${purpose}. Have the owner run: ${sql}`]);
}
