// Which columns each field has ever read. A change to any other column cannot change the field.
//
// Functions are pure, so a field's value depends only on what it read when it last ran. What it has read for any
// entity includes that, and is small enough to keep for the whole collection.
import type { MirrorStore } from './mirror-store.ts';

/** A set of a collection's fields. Bit 0 stands for `where`, and bit n + 1 for field n. */
export type FieldSet = bigint;

export const WHERE = 0;
export const ALL_FIELDS: FieldSet = -1n;

/** Each operation on bigints allocates, and most sets that meet are the same. */
export function union(a: FieldSet, b: FieldSet): FieldSet {
  return a === b || a === 0n ? b : a | b;
}

export class Reads {
  /** A row of slots for each field. A slot stands for a column of one use of a table, or for its rows' existence. */
  private readonly marks: Buffer;
  private readers: FieldSet[] = [];

  constructor(
    private readonly fact: string,
    private readonly fields: number,
    private readonly slots: number,
    private readonly store: MirrorStore,
  ) {
    this.marks = Buffer.alloc(fields * slots);
    this.marks.write((store.fact(fact) as string | undefined) ?? '', 'latin1');
  }

  /** To be marked with 1 as the field reads. */
  marksOf(field: number): Uint8Array {
    return this.marks.subarray(field * this.slots, (field + 1) * this.slots);
  }

  readersOf(slot: number): FieldSet {
    if (this.readers[slot] === undefined) {
      let readers = 0n;
      for (let field = 0; field < this.fields; field++)
        readers |= BigInt(this.marks[field * this.slots + slot]) << BigInt(field);
      this.readers[slot] = readers;
    }
    return this.readers[slot];
  }

  /** As it is stored. */
  get saved(): string {
    return this.marks.toString('latin1');
  }

  /** Adds what the same fields have read in another thread. */
  include(saved: string): void {
    for (let at = 0; at < saved.length; at++) this.marks[at] |= saved.charCodeAt(at);
  }

  /** To be called after fields have run, so that what they read commits with what they gave. */
  save(): void {
    const marks = this.saved;
    if (marks === this.store.fact(this.fact)) return;
    this.store.setFact(this.fact, marks);
    this.readers = [];
  }
}
