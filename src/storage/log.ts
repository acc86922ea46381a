import type { Disk } from './disk.ts';
import { decodeRecord } from './record.ts';
import { DATA, RecordFile } from './record-file.ts';

const COMMIT = 2;
const ITEMS_PER_RECORD = 256;

/** The write-ahead log. An entry is any number of items closed by a commit record, and counts whole or not at all. */
export class Log<Item, Commit> {
  private items: Item[] = [];
  private committedSize: number;

  private constructor(private readonly file: RecordFile) {
    this.committedSize = file.size;
  }

  static async create<Item, Commit>(disk: Disk, name: string): Promise<Log<Item, Commit>> {
    const file = RecordFile.create(disk, name);
    await file.sync();
    return new Log(file);
  }

  static async open<Item, Commit>(disk: Disk, name: string): Promise<Log<Item, Commit>> {
    const file = RecordFile.open(disk, name);
    file.dropTornTail(COMMIT);
    // A killed process may have written an entry and not synced it. It is about to be shown and acknowledged.
    await file.sync();
    return new Log(file);
  }

  /** The bytes of all committed entries. */
  get size(): number {
    return this.committedSize - this.file.start;
  }

  replay(onItem: (item: Item) => void, onCommit: (commit: Commit) => void): void {
    for (const { record, kind } of this.file.scan()) {
      if (kind === COMMIT) onCommit(decodeRecord(record));
      else for (const item of decodeRecord<Item[]>(record)) onItem(item);
    }
  }

  append(item: Item): void {
    if (this.items.push(item) === ITEMS_PER_RECORD) this.writeItems();
  }

  async commit(commit: Commit): Promise<void> {
    this.writeItems();
    this.file.append(commit, COMMIT);
    await this.file.sync();
    this.committedSize = this.file.size;
  }

  rollBack(): void {
    this.items = [];
    this.file.truncate(this.committedSize);
  }

  close(): void {
    this.file.close();
  }

  private writeItems(): void {
    if (this.items.length > 0) this.file.append(this.items, DATA);
    this.items = [];
  }
}
