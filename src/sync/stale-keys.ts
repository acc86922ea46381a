import { Heap } from '../structures/heap.ts';
import { compareScalars } from '../structures/scalar.ts';
import { type FieldSet, union } from './reads.ts';

/**
 * Keys with the fields that are out of date under each. It gives them in ascending order, each once, so that the
 * mirror's blocks and the entities' records are read once too. Keys may be added while others are being taken.
 */
export class StaleKeys {
  /** The key that `next` has moved to, and all the fields that were added for it. */
  key = '';
  fields: FieldSet = 0n;
  /** A bulk update mostly comes in key order. Such keys only have to be appended. */
  private readonly ascendingKeys: string[] = [];
  private readonly ascendingFields: FieldSet[] = [];
  private taken = 0;
  private readonly otherKeys = new Heap<string>(compareScalars);
  private readonly otherFields = new Map<string, FieldSet>();

  get isEmpty(): boolean {
    return this.taken === this.ascendingKeys.length && this.otherKeys.size === 0;
  }

  add(key: string, fields: FieldSet): void {
    const { ascendingKeys, ascendingFields, otherFields } = this;
    const last = ascendingKeys.length - 1;
    if (last >= this.taken && key === ascendingKeys[last]) {
      ascendingFields[last] = union(ascendingFields[last], fields);
    } else if (last < this.taken || key > ascendingKeys[last]) {
      ascendingKeys.push(key);
      ascendingFields.push(fields);
    } else {
      const known = otherFields.get(key);
      if (known === undefined) this.otherKeys.push(key);
      otherFields.set(key, known === undefined ? fields : union(known, fields));
    }
  }

  /** Takes the lowest key. False when there is none. */
  next(): boolean {
    const { ascendingKeys, otherKeys } = this;
    if (this.isEmpty) return false;
    const isAscending =
      otherKeys.size === 0 || (this.taken < ascendingKeys.length && ascendingKeys[this.taken] <= otherKeys.top);
    this.key = isAscending ? ascendingKeys[this.taken] : otherKeys.top;
    this.fields = isAscending ? this.ascendingFields[this.taken++] : 0n;
    if (otherKeys.size > 0 && otherKeys.top === this.key) {
      this.fields = union(this.fields, this.otherFields.get(otherKeys.pop()) as FieldSet);
      this.otherFields.delete(this.key);
    }
    return true;
  }
}
