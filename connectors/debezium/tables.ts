import type { MappedTable } from '../../src/mapping/tables.ts';
import { doubtAbout } from '../../src/writer/sync/doubt.ts';
import type { TableFacts } from '../postgres/inspect.ts';
import type { Origin } from '../postgres/origin.ts';
import type { Visibility } from '../postgres/visibility.ts';
import { RowReader } from './rows.ts';
import type { Encodings } from './settings.ts';

/** The mapped tables, by the names that events give them. A partition may come under its own. */
export class FollowedTables {
  readonly readers: readonly RowReader[];
  private readonly byName = new Map<string, RowReader>();
  private readonly others = new Set<string>();

  constructor(
    tables: readonly MappedTable[],
    private readonly origin: Origin,
    encodings: Encodings | null,
    /** Given only where partitions do come under their own names. */
    private readonly inspect?: () => Promise<(TableFacts | undefined)[]>,
  ) {
    this.readers = tables.map((table, at) => new RowReader(table, origin.tables[at], encodings));
    for (const reader of this.readers) this.byName.set(nameOf(reader.table), reader);
  }

  get names(): string[] {
    return [...this.byName.keys()];
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  readerOf(name: string, op: string): RowReader {
    const reader = this.byName.get(name) as RowReader;
    if (op !== 't' || name === nameOf(reader.table)) return reader;
    const { table } = reader;
    throw doubtAbout(
      table,
      `A partition of ${table.title} was truncated, and the event does not say which rows it had.`,
    );
  }

  /** What the last repair of the table saw, if it has had one. */
  seenOf(name: string): Visibility | undefined {
    return this.origin.tables[this.readers.indexOf(this.byName.get(name) as RowReader)]?.seen;
  }

  /** Whether one of these may be a partition that is new to us. The names that ENDs give messages are none. */
  mayBeNew(names: readonly string[]): boolean {
    const isUnknown = (name: string) => !this.has(name) && !this.others.has(name) && !name.startsWith('io.debezium.');
    return this.inspect !== undefined && names.some(isUnknown);
  }

  /** Looks the partitions up. Those of the names that are none will not be asked about again. */
  async learn(names: readonly string[] = []): Promise<void> {
    for (const [at, facts] of (await this.inspect?.())?.entries() ?? []) {
      for (const leaf of facts?.leaves ?? []) this.byName.set(nameOf(leaf), this.readers[at]);
    }
    for (const name of names) if (!this.has(name)) this.others.add(name);
  }
}

export function nameOf({ schema, name }: { schema: string; name: string }): string {
  return `${schema}.${name}`;
}
