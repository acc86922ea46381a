// The amounts that have changed between two price indexes with the same rows, and whether they touch a page's marks.
import type { PriceIndex } from '../../common/index/price-index.ts';
import type { PricePage } from '../../common/index/price-page.ts';
import type { Bitmap } from '../../common/structures/bitmap.ts';
import { changedIn } from '../../common/structures/column.ts';
import { PAGE_SIZE } from '../../common/structures/pages.ts';
import { lowerBound } from '../../common/structures/scalar.ts';
import { QueryCache } from '../query/cache.ts';
import { PriceTable } from '../query/price/table.ts';
import type { PriceMarks } from '../query/reads.ts';
import { Run } from '../query/run.ts';
import type { Version } from '../query/version.ts';

/** Beyond so many, going through them for each page costs more than it saves. */
export const MAX_MOVES = 200;
const NO_CACHE = new QueryCache(0);

export interface PriceMove {
  /** Of the entity. */
  readonly id: number;
  readonly book: number;
  readonly amount: 'withTax' | 'withoutTax';
  readonly from: number;
  readonly to: number;
  /** The entity's price for sale is the sum of several prices. */
  readonly isSummed: boolean;
}

/** Undefined if they are too many. */
export function movesBetween(before: PriceIndex, after: PriceIndex): PriceMove[] | undefined {
  const moves: PriceMove[] = [];
  for (const [number, page] of after.pages.entries()) {
    if (page === before.pages[number]) continue;
    for (const amount of ['withTax', 'withoutTax'] as const) {
      const [was, is] = [before.pages[number].rows[amount], page.rows[amount]];
      for (const row of changedIn(was, is)) {
        if (moves.length === MAX_MOVES) return undefined;
        moves.push({ ...ownerOf(page, number, row), amount, from: was.get(row), to: is.get(row) });
      }
    }
  }
  return moves;
}

function ownerOf({ slotStarts, rows, books, bookStarts, sums }: PricePage, number: number, row: number) {
  // An entity with no prices starts where the next one does, so the last with that start is meant.
  const offset = lowerBound(slotStarts, rows.slot[row] + 1) - 1;
  return {
    id: number * PAGE_SIZE + offset,
    book: books[lowerBound(bookStarts, row + 1) - 1],
    isSummed: sums[offset] === 1,
  };
}

/** The moves must be of entities of that collection, and have led to that version. Undefined candidates are all. */
export function touchesMark(
  marks: PriceMarks,
  moves: readonly PriceMove[],
  candidates: Bitmap | undefined,
  version: Version,
  collection: string,
): boolean {
  for (const { id, book, amount, from, to, isSummed } of moves) {
    if (amount !== marks.terms.amount || !marks.books.includes(book)) continue;
    if (!isSummed && !hasMarkBetween(marks, Math.min(from, to), Math.max(from, to))) continue;
    if (candidates && !candidates.has(id)) continue;
    if (!isSummed) return true;
    // The earlier sum is not known, but it was no further from this one than all its parts have moved.
    const parts = moves.filter((move) => move.id === id && move.amount === amount);
    const reach = parts.reduce((total, part) => total + Math.abs(part.to - part.from), 0);
    const run = new Run(version, NO_CACHE, {});
    const sum = new PriceTable(run, run.collection(collection), marks.terms, 'sellable').amountOf(id);
    if (hasMarkBetween(marks, sum - reach, sum + reach)) return true;
  }
  return false;
}

function hasMarkBetween({ amounts }: PriceMarks, low: number, high: number): boolean {
  const at = lowerBound(amounts, low);
  return at < amounts.length && amounts[at] <= high;
}
