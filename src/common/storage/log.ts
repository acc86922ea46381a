import type { Disk } from './disk.ts';
import { pack } from './pack.ts';
import { decodeRecord } from './record.ts';
import { DATA, RecordFile } from './record-file.ts';

export const COMMIT = 2;

export const logName = (number: number): string => `log-${number}`;

/** A segment of the write-ahead log. An entry is any number of items closed by a commit, and counts whole or not at all. */
export class Log<Item, Commit> {
  /** Where its last whole entry ends. */
  size: number;

  private constructor(
    readonly number: number,
    private readonly file: RecordFile,
  ) {
    this.size = file.size;
  }

  static async create<Item, Commit>(disk: Disk, number: number): Promise<Log<Item, Commit>> {
    const file = RecordFile.create(disk, logName(number));
    try {
      await file.sync();
      await disk.syncNames();
    } catch (error) {
      file.close();
      throw error;
    }
    return new Log(number, file);
  }

  /** Drops a torn tail. The first `wholeBytes` are known to have been synced, so a fault there is damage. */
  static async open<Item, Commit>(disk: Disk, number: number, wholeBytes: number): Promise<Log<Item, Commit>> {
    const file = RecordFile.open(disk, logName(number));
    try {
      file.truncate(file.endOfEntries(COMMIT, wholeBytes));
      // A killed process may have written an entry and not synced it. It is about to be shown and acknowledged.
      await file.sync();
    } catch (error) {
      file.close();
      throw error;
    }
    return new Log(number, file);
  }

  *entries(): Generator<{ items: Item[] } | { commit: Commit }> {
    for (const { record, kind } of this.file.scan()) {
      yield kind === COMMIT ? { commit: decodeRecord(record) } : { items: decodeRecord(record) };
    }
  }

  append(items: readonly Item[]): void {
    this.file.appendPayload(pack(items), DATA);
  }

  async commit(commit: Commit): Promise<void> {
    this.file.append(commit, COMMIT);
    await this.file.syncEntry(this.size);
    this.size = this.file.size;
  }

  rollBack(): void {
    this.file.truncate(this.size);
  }

  close(): void {
    this.file.close();
  }
}
