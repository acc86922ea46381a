import type { Cursor, Stored } from '../../common/storage/cursor.ts';
import type { Disk } from '../../common/storage/disk.ts';
import { type SliceName, sliceFileName } from '../../common/storage/slice.ts';
import { Tower } from '../../common/storage/tower.ts';
import { encodePart } from '../../common/structures/tuple.ts';
import type { Attachment } from '../catalog/attachment.ts';
import type { Transaction } from '../catalog/transaction.ts';
import { FACTS } from './mirror-layout.ts';

/** The mirror's ordered map. It rides in the catalog's log and checkpoints, so the two never disagree. */
export class MirrorStore implements Attachment {
  private opened: Tower | undefined;
  private transaction: Transaction | undefined;
  private readonly unsavedFacts = new Map<string, string>();

  constructor(
    readonly disk: Disk,
    readonly memoryBytes: number,
  ) {}

  get filesInUse(): string[] {
    return this.tower.files.filesInUse;
  }

  get hasUnsavedFacts(): boolean {
    return this.unsavedFacts.size > 0;
  }

  get tower(): Tower {
    return this.opened as Tower;
  }

  get(key: string): Stored | undefined {
    return this.tower.get(key);
  }

  scan(prefix: string): Cursor {
    return this.tower.scan(prefix);
  }

  /** Null deletes. */
  set(key: string, value: Stored): void {
    this.tower.set(key, value);
    this.transaction?.attach([key, value]);
  }

  /** Something that sync has to remember beside the rows. */
  fact(name: string): Stored | undefined {
    return this.unsavedFacts.get(name) ?? this.get(FACTS + encodePart(name));
  }

  setFact(name: string, value: string | number): void {
    this.unsavedFacts.delete(name);
    if (this.fact(name) !== value) this.set(FACTS + encodePart(name), value);
  }

  /** For a fact that comes at any moment. It holds at once, and is stored with the next transaction that commits. */
  setFactSoon(name: string, value: string): void {
    if (this.fact(name) !== value) this.unsavedFacts.set(name, value);
  }

  /** Logs the changes from here on. A warm-up has no log. */
  join(transaction: Transaction): void {
    this.transaction = transaction;
  }

  /** To be called just before a commit. */
  logUnsavedFacts(): void {
    for (const [name, value] of this.unsavedFacts) this.set(FACTS + encodePart(name), value);
  }

  open(saved: unknown): void {
    this.opened = new Tower(this.disk, this.memoryBytes);
    for (const name of ((saved as SliceName[] | null) ?? []).toReversed()) this.tower.add(this.tower.files.open(name));
  }

  async replay(items: readonly unknown[]): Promise<void> {
    for (const [key, value] of items as [string, Stored][]) this.tower.set(key, value);
    if (this.tower.isFull) await this.tower.spill();
  }

  commit(): void {
    this.transaction = undefined;
    this.tower.commit();
    for (const [name, value] of this.unsavedFacts) {
      if (this.get(FACTS + encodePart(name)) === value) this.unsavedFacts.delete(name);
    }
  }

  rollBack(): void {
    this.transaction = undefined;
    this.tower.rollBack();
  }

  async save(): ReturnType<Attachment['save']> {
    const names = await this.tower.flush();
    return { saved: names, files: names.map(({ number }) => sliceFileName(number)) };
  }

  tidy(): Promise<void> {
    return this.tower.merge();
  }

  async close(): Promise<void> {
    await this.opened?.close();
  }
}
