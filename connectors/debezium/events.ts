// Reads the records of Debezium's topic.
import { parse as parseLosslessly } from 'lossless-json';
import type { MappedTable } from '../../src/mapping/tables.ts';
import { show } from '../../src/model/errors.ts';
import { cannotFollow, type RowChange, type SentCells } from '../../src/sync/source.ts';
import type { Origin } from '../postgres/origin.ts';
import { isPlaceholder, type JsonReader, jsonReaderOf } from './json-cells.ts';

const RERUN = 'The connector is not set up as `liveshelf debezium-config` says for this mapping.';

type Fields = Readonly<Record<string, unknown>>;

interface Envelope {
  status?: string;
  id?: string;
  event_count?: number;
  ts_ms?: number;
  op?: string;
  before?: Fields | null;
  after?: Fields | null;
  source?: { schema: string; table: string; lsn: number | bigint };
  message?: { content: string };
  transaction?: { id: string; total_order: number } | null;
}

/** One of a transaction's events. It may be of no concern to us, and still counts. */
export interface Member {
  readonly kind: 'member';
  readonly xid: number;
  /** From 1. */
  readonly order: number;
  /** Read only if the transaction turns out to be new: an old one may be of an older schema. */
  read(): { change?: RowChange; marker?: string; lsn?: unknown };
}

export interface End {
  readonly kind: 'end';
  readonly xid: number;
  readonly lsn: bigint;
  readonly count: number;
  readonly committedAt: number;
}

export class EventReader {
  private readonly byName = new Map<string, { table: MappedTable; readers: JsonReader[] }>();

  constructor(tables: readonly MappedTable[], origin: Origin) {
    for (const [at, table] of tables.entries()) {
      const readers = table.columns.map(({ type }, place) => jsonReaderOf(type, origin.tables[at].columns[place]));
      this.byName.set(`${table.schema}\0${table.name}`, { table, readers });
    }
  }

  /** Undefined for a record that says nothing new: a BEGIN, a heartbeat, a tombstone, a row of a snapshot. */
  read(value: Buffer | null, offset: bigint): Member | End | undefined {
    if (value === null) return undefined;
    const event = parseEnvelope(value.toString(), offset);
    if (event.status === 'END') {
      // The id is the xid and then the record's own position, so only the xid joins a transaction's records.
      const [xid, lsn] = String(event.id).split(':');
      return {
        kind: 'end',
        xid: Number(xid),
        lsn: BigInt(lsn),
        count: Number(event.event_count),
        committedAt: Number(event.ts_ms),
      };
    }
    if (event.op === undefined) {
      if (event.status === 'BEGIN' || 'ts_ms' in event) return undefined;
      throw cannotFollow(`The record at offset ${offset} is no change event. ${RERUN}`);
    }
    if (event.op === 'r' || (event.op === 'm' && !event.transaction)) return undefined;
    if (!event.transaction) throw cannotFollow(`The event at offset ${offset} names no transaction. ${RERUN}`);
    const { id, total_order: order } = event.transaction;
    return { kind: 'member', xid: Number.parseInt(id, 10), order, read: () => this.readMember(event) };
  }

  private readMember({ op, source, before, after, message }: Envelope): ReturnType<Member['read']> {
    if (op === 'm') return { marker: Buffer.from(message?.content ?? '', 'base64').toString() };
    const mapped = this.byName.get(`${source?.schema}\0${source?.table}`);
    if (!mapped) return {};
    const { table, readers } = mapped;
    const cellsOf = (fields: Fields | null | undefined, places: readonly number[]) =>
      readCells(table, readers, fields ?? {}, places);
    const lsn = source?.lsn;
    if (op === 't') return { change: { kind: 'truncate', table } };
    // Of an old row only the key is real. Debezium invents the rest.
    if (op === 'd') return { change: { kind: 'delete', table, old: cellsOf(before, table.key) }, lsn };
    const row = cellsOf(after, [...readers.keys()]);
    if (op === 'c') return { change: { kind: 'insert', table, row }, lsn };
    if (op === 'u') return { change: { kind: 'update', table, old: before ? cellsOf(before, table.key) : row, row } };
    throw cannotFollow(`An event of table ${table.title} has the unknown operation ${show(op)}.`);
  }
}

function readCells(
  table: MappedTable,
  readers: readonly JsonReader[],
  fields: Fields,
  places: readonly number[],
): SentCells {
  const cells = new Array(readers.length).fill(undefined);
  for (const place of places) {
    const { name } = table.columns[place];
    if (isPlaceholder(fields[name])) continue;
    cells[place] = Object.hasOwn(fields, name) ? readers[place](fields[name]) : undefined;
    if (cells[place] !== undefined) continue;
    const fault = Object.hasOwn(fields, name) ? `has ${show(fields[name])} for` : 'lacks';
    throw cannotFollow(
      `An event of table ${table.title} ${fault} the column ${show(name)}. It was changed, or: ${RERUN}`,
    );
  }
  return cells;
}

function parseEnvelope(text: string, offset: bigint): Envelope {
  let event: Envelope | undefined;
  try {
    event = JSON.parse(text);
  } catch {}
  if (typeof event !== 'object' || event === null)
    throw cannotFollow(`The record at offset ${offset} is not JSON. ${RERUN}`);
  // JSON.parse rounds large integers. They are rare in rows, so only then is the text read again, slowly.
  if (!hasRounded(event.before) && !hasRounded(event.after)) return event;
  const exact = (digits: string) =>
    /^-?\d+$/.test(digits) && !Number.isSafeInteger(Number(digits)) ? BigInt(digits) : Number(digits);
  return { ...(parseLosslessly(text, undefined, exact) as Envelope), source: event.source };
}

function hasRounded(value: unknown): boolean {
  if (typeof value === 'number') return Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return typeof value === 'object' && value !== null && Object.values(value).some(hasRounded);
}
