// The prices of one page of entities, as columns.
//
// A *book* is the sellable prices, or the others, of one list in one currency. A *slot* is a contest that one price
// wins: an entity has one for each inner record, or a single one in the mode NONE. A *window* is a distinct validity.
// Rows are grouped by book, so that a query reads only the few books that it names, however many there are. Within a
// book they are in the order of their slots.

import { compareIds, type Price, type Pricing } from '../model/entity.ts';
import { columnOf, NO_NUMBERS, type NumberColumn } from '../structures/column.ts';
import { PAGE_SIZE } from '../structures/pages.ts';
import { PairNumbers } from '../structures/pair-numbers.ts';
import type { Scalar } from '../structures/scalar.ts';
import { lowerBound } from '../structures/scalar.ts';

export interface PricePage {
  /** Tells this page from every other, so that a cache can know it again without keeping it alive. */
  readonly stamp: number;
  /** The entity at an offset has the slots from `slotStarts[offset]` up to `slotStarts[offset + 1]`. */
  readonly slotStarts: Uint32Array;
  /** By offset: 1 where the winners are added up. */
  readonly sums: Uint8Array;
  /** Ascending. The rows of `books[i]` run from `bookStarts[i]` up to `bookStarts[i + 1]`. */
  readonly books: Uint32Array;
  readonly bookStarts: Uint32Array;
  readonly validFrom: readonly number[];
  readonly validTo: readonly number[];
  readonly rows: PriceRows;
}

export interface PriceRows {
  readonly slot: Uint32Array;
  readonly window: Uint32Array;
  /** The price's index in its entity's list. */
  readonly ordinal: Uint32Array;
  /** These two are cut into pages of their own, so that a new amount copies very little. */
  readonly withTax: NumberColumn;
  readonly withoutTax: NumberColumn;
}

export const BLANK_PRICE_PAGE: PricePage = {
  stamp: 0,
  slotStarts: new Uint32Array(PAGE_SIZE + 1),
  sums: new Uint8Array(PAGE_SIZE),
  books: new Uint32Array(0),
  bookStarts: new Uint32Array(1),
  validFrom: [],
  validTo: [],
  rows: { ...createShape(0), withTax: NO_NUMBERS, withoutTax: NO_NUMBERS },
};

interface NewRow {
  readonly price: Price;
  readonly slot: number;
  readonly ordinal: number;
}

const GONE = -1;
let lastStamp = 0;

export function nextStamp(): number {
  return ++lastStamp;
}

/** The page with other prices for some of its entities. */
export function rebuildPricePage(
  old: PricePage,
  changes: ReadonlyMap<number, Pricing>,
  bookOf: (price: Price) => number,
): PricePage {
  const slotStarts = new Uint32Array(PAGE_SIZE + 1);
  const sums = old.sums.slice();
  const movedSlots = new Int32Array(old.slotStarts[PAGE_SIZE]).fill(GONE);
  const newRows = new Map<number, NewRow[]>();
  let maxRows = old.rows.slot.length;

  for (let offset = 0, slot = 0; offset < PAGE_SIZE; offset++) {
    const pricing = changes.get(offset);
    if (pricing) {
      sums[offset] = pricing.mode === 'SUM' ? 1 : 0;
      slot += assignSlots(pricing, slot, (row) => {
        const book = bookOf(row.price);
        if (!newRows.get(book)?.push(row)) newRows.set(book, [row]);
        maxRows++;
      });
    } else {
      for (let at = old.slotStarts[offset]; at < old.slotStarts[offset + 1]; at++) movedSlots[at] = slot++;
    }
    slotStarts[offset + 1] = slot;
  }

  const books = Uint32Array.from(new Set([...old.books, ...newRows.keys()])).sort();
  const bookStarts = new Uint32Array(books.length + 1);
  const writer = new RowWriter(old, maxRows);
  for (let at = 0, oldAt = 0; at < books.length; at++) {
    let next = old.bookStarts[oldAt];
    const end = old.books[oldAt] === books[at] ? old.bookStarts[++oldAt] : next;
    for (const row of newRows.get(books[at])?.sort((a, b) => a.slot - b.slot) ?? []) {
      next = writer.copy(next, end, movedSlots, row.slot);
      writer.add(row);
    }
    writer.copy(next, end, movedSlots, Infinity);
    bookStarts[at + 1] = writer.count;
  }
  const { firsts: validFrom, seconds: validTo } = writer.windows;
  return { stamp: nextStamp(), slotStarts, sums, books, bookStarts, validFrom, validTo, rows: writer.finish() };
}

/** Numbers an entity's slots in the order of its inner records, and says how many it has. */
function assignSlots({ mode, prices }: Pricing, firstSlot: number, onRow: (row: NewRow) => void): number {
  const contestOf = (price: Price) => (mode === 'NONE' ? null : price.innerRecordId);
  const slots = new Map<Scalar | null, number>();
  for (const price of prices) slots.set(contestOf(price), 0);
  for (const [at, contest] of [...slots.keys()].sort(compareIds).entries()) slots.set(contest, firstSlot + at);
  for (const [ordinal, price] of prices.entries()) {
    onRow({ price, slot: slots.get(contestOf(price)) as number, ordinal });
  }
  return slots.size;
}

function createShape(count: number): Pick<PriceRows, 'slot' | 'window' | 'ordinal'> {
  const memory = new Uint32Array(3 * count);
  return {
    slot: memory.subarray(0, count),
    window: memory.subarray(count, 2 * count),
    ordinal: memory.subarray(2 * count),
  };
}

/** Fills the rows of a new page. Windows are numbered afresh, so those that no price uses any more are dropped. */
class RowWriter {
  count = 0;
  readonly windows = new PairNumbers<number>();
  private readonly rows;
  private readonly movedWindows: Int32Array;

  constructor(
    private readonly old: PricePage,
    maxRows: number,
  ) {
    this.rows = {
      ...createShape(maxRows),
      withTax: new Float64Array(maxRows),
      withoutTax: new Float64Array(maxRows),
    };
    this.movedWindows = new Int32Array(old.validFrom.length).fill(GONE);
  }

  /** Copies the rows that stay, as far as a slot, and says where it stopped. */
  copy(start: number, end: number, movedSlots: Int32Array, slotLimit: number): number {
    const { rows, movedWindows } = this;
    const { rows: from, validFrom, validTo } = this.old;
    let to = this.count;
    let row = start;
    for (; row < end; row++) {
      const slot = movedSlots[from.slot[row]];
      if (slot >= slotLimit) break;
      if (slot === GONE) continue;
      const window = from.window[row];
      if (movedWindows[window] === GONE)
        movedWindows[window] = this.windows.numberOf(validFrom[window], validTo[window]);
      rows.slot[to] = slot;
      rows.window[to] = movedWindows[window];
      rows.ordinal[to] = from.ordinal[row];
      rows.withTax[to] = from.withTax.get(row);
      rows.withoutTax[to] = from.withoutTax.get(row);
      to++;
    }
    this.count = to;
    return row;
  }

  add({ price, slot, ordinal }: NewRow): void {
    const to = this.count++;
    this.rows.slot[to] = slot;
    this.rows.window[to] = this.windows.numberOf(price.validFrom, price.validTo);
    this.rows.ordinal[to] = ordinal;
    this.rows.withTax[to] = price.withTax;
    this.rows.withoutTax[to] = price.withoutTax;
  }

  finish(): PriceRows {
    const { slot, window, ordinal, withTax, withoutTax } = this.rows;
    return {
      slot: slot.subarray(0, this.count),
      window,
      ordinal,
      withTax: columnOf(withTax),
      withoutTax: columnOf(withoutTax),
    };
  }
}

export function bookOfRow({ books, bookStarts }: PricePage, row: number): number {
  return books[lowerBound(bookStarts, row + 1) - 1];
}
