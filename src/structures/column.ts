import type { Bitmap } from './bitmap.ts';
import { bitsetToBitmap, createBitset } from './bitset.ts';
import { PAGE_BITS, PAGE_MASK, PAGE_SIZE, PAGE_WORDS } from './pages.ts';
import { bitsBetween } from './sweep.ts';

export interface Page<T> {
  [place: number]: T;
  slice(): Page<T>;
}

/** One value for each id. Immutable. */
export class Column<T, P extends Page<T> = T[]> {
  constructor(
    readonly pages: readonly P[],
    /** Stands for every page that was never written. */
    readonly blank: P,
  ) {}

  get(id: number): T {
    return (this.pages[id >>> PAGE_BITS] ?? this.blank)[id & PAGE_MASK];
  }

  edit(): ColumnWriter<T, P> {
    return new ColumnWriter(this);
  }
}

export class ColumnWriter<T, P extends Page<T> = T[]> {
  private pages: P[] | undefined;

  constructor(private base: Column<T, P>) {}

  get(id: number): T {
    return ((this.pages ?? this.base.pages)[id >>> PAGE_BITS] ?? this.base.blank)[id & PAGE_MASK];
  }

  set(id: number, value: T): void {
    if (Object.is(this.get(id), value)) return;
    const { blank, pages: shared } = this.base;
    const number = id >>> PAGE_BITS;
    this.pages ??= shared.slice();
    while (this.pages.length <= number) this.pages.push(blank);
    if (this.pages[number] === (shared[number] ?? blank)) this.pages[number] = this.pages[number].slice() as P;
    this.pages[number][id & PAGE_MASK] = value;
  }

  finish(): Column<T, P> {
    if (this.pages) this.base = new Column(this.pages, this.base.blank);
    this.pages = undefined;
    return this.base;
  }
}

/** NaN stands for no value. */
export type NumberColumn = Column<number, Float64Array>;

export const NO_NUMBERS: NumberColumn = new Column([], new Float64Array(PAGE_SIZE).fill(Number.NaN));

/** A column over numbers that nobody will change. */
export function columnOf(numbers: Float64Array): NumberColumn {
  const pageAt = (_: unknown, page: number) => numbers.subarray(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
  return new Column(Array.from({ length: Math.ceil(numbers.length / PAGE_SIZE) }, pageAt), NO_NUMBERS.blank);
}

/** The numbers of the ids, in the ids' order. */
export function gather({ pages }: NumberColumn, ids: Uint32Array): Float64Array {
  const numbers = new Float64Array(ids.length);
  for (let at = 0; at < ids.length; at++) {
    const page = ids[at] >>> PAGE_BITS;
    numbers[at] = page < pages.length ? pages[page][ids[at] & PAGE_MASK] : Number.NaN;
  }
  return numbers;
}

/** The ids whose number lies in the range, both ends included. */
export function idsBetween({ pages }: NumberColumn, from: number, to: number): Bitmap {
  const words = createBitset(pages.length * PAGE_SIZE);
  for (let page = 0; page < pages.length; page++) words.set(bitsBetween(pages[page], from, to), page * PAGE_WORDS);
  return bitsetToBitmap(words);
}
