// What Postgres's catalog says of the server and of the mapped tables. Nothing here reads a shop's rows.
import type { ColumnKind, ColumnType } from '../../src/mapping/columns.ts';
import type { Client } from './database.ts';

export interface ServerFacts {
  version: number;
  walLevel: string;
  isStandby: boolean;
  /** Tells this database from every other, and from a dump of it that was restored. */
  identity: string;
  /** Where its log ends, and on which branch of its history. Both are null on a standby. */
  logEnd: string | null;
  timeline: string | null;
}

export interface ColumnFacts {
  name: string;
  number: number;
  typeId: number;
  typeName: string;
  /** How a mapping declares it, but for being nullable. Undefined for a type that cannot be mapped. */
  type: ColumnType | undefined;
  /** Of the values, or of the elements: domains looked through. */
  baseName: string;
  /** Postgres's, but for money: its digits after the point. */
  modifier: number;
  /** It is an array or a range of a domain. */
  holdsDomain?: boolean;
  /** Of an enum, each after the id that it keeps through a renaming. */
  labels: string[];
  /** Changes whenever the column is altered. */
  stamp: string;
  hasDefault: boolean;
  isNullable: boolean;
  isGenerated: boolean;
  isReadable: boolean;
}

/** A table that holds rows: the mapped one, or each of its partitions. */
export interface LeafFacts {
  id: number;
  title: string;
  schema: string;
  name: string;
  /** Changes whenever the table is truncated or rewritten. */
  file: number;
  /** It is a partition that was not made as one, and it is not empty. */
  mayHaveBroughtRows: boolean;
  isLogged: boolean;
  isTable: boolean;
  sendsWholeRow: boolean;
  /** The columns by which a change names its row. Null if it has none. */
  identity: string[] | null;
}

export interface TableFacts {
  id: number;
  kind: string;
  rows: number;
  hasHeirs: boolean;
  primaryKey: string[] | null;
  hidesRows: boolean;
  uniqueKeys: string[][];
  columns: ColumnFacts[];
  leaves: LeafFacts[];
}

interface TypeRow {
  id: number;
  name: string;
  kind: string;
  category: string;
  /** The type under a domain, an array or a range. */
  inner: number;
  modifier: number;
  labels: string[];
}

const KINDS = new Map<string, ColumnKind>([
  ['int2', 'integer'],
  ['int4', 'integer'],
  ['int8', 'bigint'],
  ['float4', 'float'],
  ['float8', 'float'],
  ['numeric', 'decimal'],
  ['money', 'decimal'],
  ['bool', 'boolean'],
  ['text', 'text'],
  ['varchar', 'text'],
  ['bpchar', 'text'],
  ['citext', 'text'],
  ['ltree', 'text'],
  ['uuid', 'uuid'],
  ['date', 'date'],
  ['timestamp', 'timestamp'],
  ['timestamptz', 'timestamp'],
  ['json', 'json'],
  ['jsonb', 'json'],
]);

const SERVER = `
  select current_setting('server_version_num')::int as version, current_setting('wal_level') as "walLevel",
    pg_is_in_recovery() as "isStandby", case when not pg_is_in_recovery() then pg_current_wal_insert_lsn() end as "logEnd",
    case when not pg_is_in_recovery() then left(pg_walfile_name(pg_current_wal_lsn()), 8) end as timeline,
    (select system_identifier from pg_control_system()) || '/' || oid as identity
  from pg_database where datname = current_database()`;

const KEY_COLUMNS = `(
  select json_agg(a.attname order by k.place) from unnest(i.indkey) with ordinality k(number, place)
  join pg_attribute a on a.attrelid = i.indrelid and a.attnum = k.number where k.place <= i.indnkeyatts)`;

const TABLE = `
  select c.oid as id, c.relkind as kind, row_security_active(c.oid) as "hidesRows",
    c.relkind = 'r' and exists (select from pg_inherits where inhparent = c.oid) as "hasHeirs",
    (select ${KEY_COLUMNS} from pg_index i where indrelid = c.oid and indisprimary) as "primaryKey",
    (select coalesce(json_agg(${KEY_COLUMNS}), '[]') from pg_index i
     where i.indrelid = c.oid and i.indisunique and i.indimmediate and i.indisvalid
       and i.indpred is null and i.indexprs is null) as "uniqueKeys",
    (select coalesce(json_agg(json_build_object(
       'name', attname, 'number', attnum, 'typeId', atttypid::bigint, 'typeName', format_type(atttypid, atttypmod),
       'modifier', atttypmod, 'isNullable', not attnotnull, 'isGenerated', attgenerated <> '',
       'stamp', pg_attribute.xmin::text, 'hasDefault', atthasdef,
       'isReadable', has_schema_privilege(n.oid, 'usage') and has_column_privilege(c.oid, attnum, 'select'))), '[]')
     from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped) as columns,
    leaves.rows, leaves.list as leaves
  from pg_class c join pg_namespace n on n.oid = c.relnamespace, lateral (
    select coalesce(sum(greatest(l.reltuples, 0)), 0)::float8 as rows, coalesce(json_agg(json_build_object(
      'id', l.oid::bigint, 'title', l.oid::regclass::text, 'isLogged', l.relpersistence = 'p', 'isTable', l.relkind = 'r',
      'schema', (select nspname from pg_namespace where oid = l.relnamespace), 'name', l.relname,
      'file', l.relfilenode::bigint, 'sendsWholeRow', l.relreplident = 'f',
      'mayHaveBroughtRows', case when l.relispartition and l.relkind = 'r' then pg_relation_size(l.oid) > 0 and not exists (
        select from pg_inherits i, pg_type t where i.inhrelid = l.oid and t.oid = l.reltype and i.xmin = t.xmin) else false end,
      'identity', (select ${KEY_COLUMNS} from pg_index i where i.indrelid = l.oid and i.indimmediate and
        case l.relreplident when 'd' then i.indisprimary when 'i' then i.indisreplident end)) order by l.oid), '[]') as list
    from pg_class l
    where l.oid = any(array(select relid from pg_partition_tree(c.oid) where isleaf) || c.oid::regclass) and l.relkind <> 'p'
  ) leaves
  where n.nspname = $1 and c.relname = $2`;

const TYPES = `
  with recursive all_types as (
    select t.oid as id, typname as name, typtype as kind, typcategory as category,
      case when t.oid = 'money'::regtype then scale(1::money::numeric) else typtypmod end as modifier,
      coalesce(nullif(typbasetype, 0), r.rngsubtype, typelem) as "inner"
    from pg_type t left join pg_range r on r.rngtypid = t.oid
  ), needed as (
    select * from all_types where id = any($1) union select t.* from all_types t join needed on t.id = needed."inner"
  ) select *, array(select oid || ' ' || enumlabel from pg_enum where enumtypid = needed.id order by oid) as labels from needed`;

export async function inspectServer(client: Client): Promise<ServerFacts> {
  return (await client.query<ServerFacts>(SERVER)).rows[0];
}

/** Undefined for a table that is not there. */
export async function inspectTables(
  client: Client,
  tables: readonly { schema: string; name: string }[],
): Promise<(TableFacts | undefined)[]> {
  const found: (TableFacts | undefined)[] = [];
  for (const { schema, name } of tables) found.push((await client.query<TableFacts>(TABLE, [schema, name])).rows[0]);
  const columns = found.flatMap((table) => table?.columns ?? []);
  const { rows } = await client.query<TypeRow>(TYPES, [columns.map(({ typeId }) => typeId)]);
  const types = new Map(rows.map((type) => [type.id, type]));
  for (const column of columns) Object.assign(column, resolve(types, column.typeId, column.modifier));
  return found;
}

export async function listTables(client: Client): Promise<{ schema: string; name: string }[]> {
  const listed = await client.query(`
    select nspname as schema, relname as name from pg_class c join pg_namespace n on n.oid = relnamespace
    where relkind in ('r', 'p') and not relispartition and nspname !~ '^(pg_|information_schema$)' order by 1, 2`);
  return listed.rows;
}

function resolve(
  types: ReadonlyMap<number, TypeRow>,
  id: number,
  modifier: number,
): Pick<ColumnFacts, 'type' | 'baseName' | 'modifier' | 'holdsDomain' | 'labels'> {
  const row = types.get(id) as TypeRow;
  if (row.kind === 'd') return resolve(types, row.inner, modifier < 0 ? row.modifier : modifier);
  if (row.kind === 'r' || row.category === 'A') {
    const inner = resolve(types, row.inner, modifier);
    const element = inner.type?.element ? undefined : inner.type;
    const type = element && ({ kind: row.kind === 'r' ? 'range' : 'array', nullable: false, element } as const);
    return { ...inner, type, holdsDomain: types.get(row.inner)?.kind === 'd' };
  }
  const kind = row.kind === 'e' ? 'text' : KINDS.get(row.name);
  return {
    type: kind && { kind, nullable: false },
    baseName: row.name,
    modifier: row.name === 'money' ? row.modifier : modifier,
    labels: row.labels,
  };
}
