import { codeOf } from '../model/errors.ts';
import type { Disk } from './disk.ts';
import { decodeRecord } from './record.ts';
import { DATA, RecordFile } from './record-file.ts';

export const HEADER = 'header';

/** The file whose last whole entry says what the folder holds. Appending to it is what makes a checkpoint count. */
export class Header<Entry> {
  private constructor(
    private readonly file: RecordFile,
    readonly last: Entry | undefined,
  ) {}

  static async open<Entry>(disk: Disk): Promise<Header<Entry>> {
    // It is synced before any other file is made, so alone it holds nothing, and may be torn.
    const names = disk.list();
    if (!names.includes(HEADER) || (names.length === 1 && isTorn(disk))) {
      const file = RecordFile.create(disk, HEADER);
      await file.sync();
      await disk.syncNames();
      return new Header<Entry>(file, undefined);
    }
    const file = RecordFile.open(disk, HEADER);
    file.dropTornTail(DATA);
    const last = [...file.scan()].at(-1);
    return new Header(file, last && decodeRecord<Entry>(last.record));
  }

  async append(entry: Entry): Promise<void> {
    this.file.append(entry);
    await this.file.sync();
  }

  close(): void {
    this.file.close();
  }
}

function isTorn(disk: Disk): boolean {
  try {
    RecordFile.open(disk, HEADER).close();
    return false;
  } catch (error) {
    return codeOf(error) === 'damaged';
  }
}
