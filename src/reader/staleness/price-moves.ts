// The amounts that have changed between two price indexes with the same rows, and whether they touch a page's marks.
import type { PriceIndex } from '../../common/index/price-index.ts';
import type { PricePage } from '../../common/index/price-page.ts';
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

/** The moves must be of entities of that collection, and have led to that version. */
export function touchesMark(marks: PriceMarks, moves: readonly PriceMove[], version: Version, collection: string) {
  const hasMarkBetween = (low: number, high: number) => marks.amounts.some((mark) => low <= mark && mark <= high);
  return moves.some(({ id, from, to, isSummed }) => {
    if (!isSummed) return hasMarkBetween(Math.min(from, to), Math.max(from, to));
    // The earlier sum is not known, but it was no further from this one than all its parts have moved.
    const reach = moves.reduce((sum, move) => sum + (move.id === id ? Math.abs(move.to - move.from) : 0), 0);
    const run = new Run(version, NO_CACHE, {});
    const sum = new PriceTable(run, run.collection(collection), marks.terms, 'sellable').amountOf(id);
    return hasMarkBetween(sum - reach, sum + reach);
  });
}
