// Reads the messages of Postgres's pgoutput plugin, in protocol version 1. That version sends a transaction only
// once it has committed, whole, and in commit order.
// https://www.postgresql.org/docs/current/protocol-logicalrep-message-formats.html
import type { Cell } from '../../src/mapping/cells.ts';
import type { MappedTable } from '../../src/mapping/tables.ts';
import { cannotFollow, type RowChange, type SentCells } from '../../src/sync/source.ts';
import { columnChanged, isSameType, type Origin } from './origin.ts';
import { type TextReader, textReaderOf } from './text-cells.ts';

/** Postgres counts microseconds from the year 2000. */
export const POSTGRES_EPOCH_MS = 946_684_800_000;

export interface PgoutputListener {
  begin(): void;
  change(change: RowChange): void;
  /** `end` is where the commit's record ends: the place to go on from. */
  commit(end: bigint, committedAt: number): void;
}

interface Relation {
  readonly table: MappedTable;
  /** By the column's place in the messages. Undefined for one that is not mapped. */
  readonly columns: readonly ({ place: number; read: TextReader } | undefined)[];
}

class Message {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  skip(count: number): this {
    this.at += count;
    return this;
  }

  letter(): string {
    return String.fromCharCode(this.bytes[this.at++]);
  }

  uint16(): number {
    return this.bytes.readUInt16BE(this.skip(2).at - 2);
  }

  uint32(): number {
    return this.bytes.readUInt32BE(this.skip(4).at - 4);
  }

  uint64(): bigint {
    return this.bytes.readBigUInt64BE(this.skip(8).at - 8);
  }

  text(length: number): string {
    return this.bytes.toString('utf8', this.at, this.skip(length).at);
  }

  /** Text that ends with a NUL. */
  name(): string {
    return this.text(this.bytes.indexOf(0, this.at) - this.at + 1).slice(0, -1);
  }
}

export class PgoutputDecoder {
  private readonly relations = new Map<number, Relation>();

  constructor(
    private readonly tables: readonly MappedTable[],
    private readonly origin: Origin,
    private readonly listener: PgoutputListener,
  ) {}

  decode(bytes: Buffer): void {
    const message = new Message(bytes);
    const kind = message.letter();
    if (kind === 'I' || kind === 'U' || kind === 'D') this.readChange(kind, message);
    else if (kind === 'B') this.listener.begin();
    else if (kind === 'C')
      this.listener.commit(message.skip(9).uint64(), POSTGRES_EPOCH_MS + Number(message.uint64()) / 1000);
    else if (kind === 'R') this.readRelation(message);
    else if (kind === 'T') this.readTruncate(message);
    // A message, a type's name and a transaction's origin are of no use here.
    else if (!'MYO'.includes(kind)) throw cannotFollow(`Postgres sent a message of the unknown kind ${kind}.`);
  }

  /** It comes before a table's first change, and again after the table is altered. */
  private readRelation(message: Message): void {
    const id = message.uint32();
    const at = this.origin.tables.findIndex((table) => table.id === id);
    if (at < 0) return;
    const table = this.tables[at];
    message.name();
    message.name();
    const columns = Array.from({ length: message.skip(1).uint16() }, () => {
      const name = message.skip(1).name();
      const typeId = message.uint32();
      const modifier = message.uint32() | 0;
      const place = table.columns.findIndex((column) => column.name === name);
      const was = this.origin.tables[at].columns[place];
      // A column of a domain has no modifier of its own.
      if (!was || !isSameType(was, typeId, modifier < 0 ? was.modifier : modifier)) return undefined;
      return { place, read: textReaderOf(table.columns[place].type, was) };
    });
    const lost = table.columns.find((_, place) => !columns.some((column) => column?.place === place));
    if (lost) throw columnChanged(table, lost.name);
    this.relations.set(id, { table, columns });
  }

  private readChange(kind: 'I' | 'U' | 'D', message: Message): void {
    const relation = this.relations.get(message.uint32());
    if (!relation) return;
    const { table } = relation;
    const isNew = message.letter() === 'N';
    const first = readTuple(message, relation);
    if (kind === 'I') this.listener.change({ kind: 'insert', table, row: first });
    else if (kind === 'D') this.listener.change({ kind: 'delete', table, old: first });
    // An update has an old row only if its key changed, or under REPLICA IDENTITY FULL.
    else
      this.listener.change({
        kind: 'update',
        table,
        old: first,
        row: isNew ? first : readTuple(message.skip(1), relation),
      });
  }

  private readTruncate(message: Message): void {
    const count = message.uint32();
    message.skip(1);
    for (let left = count; left > 0; left--) {
      const relation = this.relations.get(message.uint32());
      if (relation) this.listener.change({ kind: 'truncate', table: relation.table });
    }
  }
}

function readTuple(message: Message, { table, columns }: Relation): SentCells {
  const cells: (Cell | undefined)[] = new Array(table.columns.length).fill(undefined);
  for (let at = 0, count = message.uint16(); at < count; at++) {
    const form = message.letter();
    const length = form === 't' ? message.uint32() : 0;
    const column = columns[at];
    // The form `u` is a large value that has not changed.
    if (!column || form === 'u') message.skip(length);
    else cells[column.place] = form === 'n' ? null : column.read(message.text(length));
  }
  return cells;
}
