import { limitExceeded } from '../common/language/limits.ts';

const KEYS_PER_RESERVATION = 1000;

/**
 * Keys that are never given twice, whatever is rolled back and whenever the process dies. They are reserved on disk in
 * blocks, so a start skips what was left of the last one.
 */
export class Sequences {
  /** By collection. It is stored with each commit. No key from here on has been given. */
  readonly reserved: number[];
  private readonly next: number[];
  private reserving: Promise<unknown> = Promise.resolve();

  constructor(collections: number, stored: readonly number[] = []) {
    this.reserved = Array.from({ length: collections }, (_, collectionIndex) => stored[collectionIndex] ?? 1);
    this.next = this.reserved.slice();
  }

  /** For a key that a caller chose. The sequence goes on above it. */
  skipPast(collectionIndex: number, key: unknown): void {
    if (typeof key === 'number' && Number.isSafeInteger(key) && key >= this.next[collectionIndex])
      this.next[collectionIndex] = key + 1;
  }

  /** `store` makes `reserved` durable. */
  async take(collectionIndex: number, store: () => Promise<unknown>): Promise<number> {
    const key = this.next[collectionIndex]++;
    if (!Number.isSafeInteger(key)) throw limitExceeded('The sequence has reached 2^53.', 'Give a key.');
    if (key >= this.reserved[collectionIndex]) {
      this.reserved[collectionIndex] = key + KEYS_PER_RESERVATION;
      this.reserving = store();
    }
    await this.reserving;
    return key;
  }
}
