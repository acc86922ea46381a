// From the rows in an event to a change of a mapped table.
import type { MappedTable } from '../../src/mapping/tables.ts';
import { show } from '../../src/model/errors.ts';
import { cannotFollow } from '../../src/sync/doubt.ts';
import type { RowChange, SentCells } from '../../src/sync/row-change.ts';
import type { TableOrigin } from '../postgres/origin.ts';
import { type CellReader, cellReaderOf, formUnder, isAmbiguous, placeholderTestOf } from './cells.ts';
import { DEFAULT_PLACEHOLDER, type Encodings, nullFaults } from './settings.ts';
import type { Forms } from './values.ts';

export type Fields = Readonly<Record<string, unknown>>;

/** What any event shows of the connector that wrote it. */
export interface Habits {
  readonly forms: Forms | undefined;
  /** It sends a column's default where the row has null. */
  readonly fillsNulls: boolean;
}

export class RowReader {
  private readonly isPlaceholder: (value: unknown) => boolean;
  /** Of each column, those that Debezium may give its field. */
  private readonly names: string[][];
  private last: (Habits & { readers: CellReader[] }) | undefined;

  constructor(
    readonly table: MappedTable,
    private readonly origin: TableOrigin,
    /** Null where the connector's settings are not known. */
    private readonly encodings: Encodings | null,
  ) {
    this.isPlaceholder = placeholderTestOf(encodings?.placeholder ?? DEFAULT_PLACEHOLDER);
    this.names = table.columns.map(({ name }) => fieldNamesOf(name));
  }

  /** Why events with these habits cannot be trusted, if they cannot. */
  faultsOf({ forms, fillsNulls }: Habits): string[] {
    const { table, origin } = this;
    const faults = fillsNulls ? nullFaults(table, origin) : [];
    const unclear = table.columns.find(({ type }, place) => isAmbiguous(type, origin.columns[place]));
    if (forms || this.encodings || !unclear) return faults;
    const fault = `The events have no schema, so only the connector's settings say how to read column ${show(unclear.name)} of table ${table.title}.`;
    return [...faults, `${fault} Give --connect-url or --connector-config.`];
  }

  read(op: string, before: Fields | null | undefined, after: Fields | null | undefined, habits: Habits): RowChange {
    const { table } = this;
    const readers = this.readersFor(habits);
    // Of an old row only the key is real. Debezium invents the rest.
    if (op === 'd') return { kind: 'delete', table, old: this.cellsOf(before ?? {}, readers, table.key) };
    const row = this.cellsOf(after ?? {}, readers, readers.keys());
    if (op === 'c') return { kind: 'insert', table, row };
    if (op === 'u') return { kind: 'update', table, old: before ? this.cellsOf(before, readers, table.key) : row, row };
    throw cannotFollow(`An event of table ${table.title} has the unknown operation ${show(op)}.`);
  }

  private readersFor(habits: Habits): CellReader[] {
    const { last, encodings } = this;
    const { forms, fillsNulls } = habits;
    if (last && last.forms === forms && last.fillsNulls === fillsNulls) return last.readers;
    const [fault] = this.faultsOf(habits);
    if (fault) throw cannotFollow(fault);
    const readers = this.table.columns.map(({ type }, place) => {
      const column = this.origin.columns[place];
      const field = this.names[place].find((name) => forms?.has(name)) ?? '';
      return cellReaderOf(type, column, forms?.get(field) ?? (encodings ? formUnder(encodings, column) : undefined));
    });
    this.last = { forms, fillsNulls, readers };
    return readers;
  }

  private cellsOf(fields: Fields, readers: readonly CellReader[], places: Iterable<number>): SentCells {
    const cells = new Array(readers.length).fill(undefined);
    for (const place of places) {
      const field = this.names[place].find((name) => Object.hasOwn(fields, name));
      const subject = () => `column ${show(this.names[place][0])} of table ${this.table.title}`;
      if (field === undefined)
        throw cannotFollow(`An event lacks the ${subject()}. It was dropped, or the connector leaves it out.`);
      if (this.isPlaceholder(fields[field])) continue;
      cells[place] = readers[place](fields[field]);
      if (cells[place] !== undefined) continue;
      const cause = "Its type or the connector's settings have changed, or decimal.handling.mode=double rounded it.";
      throw cannotFollow(`An event has ${show(fields[field])} for the ${subject()}. ${cause}`);
    }
    return cells;
  }
}

/** As it is, and under each `field.name.adjustment.mode`. */
function fieldNamesOf(name: string): string[] {
  const escaped = (character: string) => `_u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return [name, name.replace(/\W/g, '_').replace(/^\d/, '_$&'), name.replace(/^\d|[^A-Za-z\d]/g, escaped)];
}
