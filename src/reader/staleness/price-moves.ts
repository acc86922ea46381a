// The amounts that have changed between two price indexes with the same rows, and whether they touch a page's marks.
import type { PriceIndex } from '../../common/index/price-index.ts';
import { bookOfRow, type PricePage } from '../../common/index/price-page.ts';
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
export const MAX_MOVES = 5000;
const NO_CACHE = new QueryCache(0);
const NO_MOVES: readonly PriceMove[] = [];

export interface PriceMove {
  /** Of the entity. */
  readonly id: number;
  readonly book: number;
  readonly slot: number;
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
        const { id, book, isSummed } = ownerOf(page, number, row);
        moves.push({ id, book, slot: page.rows.slot[row], isSummed, amount, from: was.get(row), to: is.get(row) });
      }
    }
  }
  return moves;
}

function ownerOf(page: PricePage, number: number, row: number) {
  const { slotStarts, rows, sums } = page;
  // An entity with no prices starts where the next one does, so the last with that start is meant.
  const offset = lowerBound(slotStarts, rows.slot[row] + 1) - 1;
  return {
    id: number * PAGE_SIZE + offset,
    book: bookOfRow(page, row),
    isSummed: sums[offset] === 1,
  };
}

/** The moves of one collection's prices, arranged to be held against the marks of many pages. */
export class MovesByBook {
  private readonly withTax: PriceMove[][] = [];
  private readonly withoutTax: PriceMove[][] = [];

  /** The moves must have led to the version. */
  constructor(
    private readonly moves: readonly PriceMove[],
    private readonly version: Version,
    private readonly collection: string,
  ) {
    for (const move of moves) {
      const byBook = this[move.amount];
      byBook[move.book] ??= [];
      byBook[move.book].push(move);
    }
  }

  /** Undefined candidates are all entities. */
  touches(marks: PriceMarks, candidates: Bitmap | undefined): boolean {
    const byBook = marks.terms.amount === 'withTax' ? this.withTax : this.withoutTax;
    for (const book of marks.books) {
      for (const move of byBook[book] ?? NO_MOVES) {
        const { id, from, to, isSummed } = move;
        if (!isSummed && !hasMarkBetween(marks, Math.min(from, to), Math.max(from, to))) continue;
        if (candidates && !candidates.has(id)) continue;
        const run = new Run(this.version, NO_CACHE, {});
        const table = new PriceTable(run, run.collection(this.collection), marks.terms, 'sellable');
        // Amounts decide only within a list. A price that loses to another list changes nothing, however it moves.
        if (table.winningBookOf(id, move.slot) !== book) continue;
        if (!isSummed || this.sumTouches(marks, move, table.amountOf(id))) return true;
      }
    }
    return false;
  }

  /** The earlier sum is not known, but it was no further from the present one than all its parts have moved. */
  private sumTouches(marks: PriceMarks, { id, amount }: PriceMove, sum: number): boolean {
    const parts = this.moves.filter((move) => move.id === id && move.amount === amount);
    const reach = parts.reduce((total, part) => total + Math.abs(part.to - part.from), 0);
    return hasMarkBetween(marks, sum - reach, sum + reach);
  }
}

/** A page has a few dozen marks, and going through them is quicker than `lowerBound`, which takes any kind of list. */
function hasMarkBetween({ amounts }: PriceMarks, low: number, high: number): boolean {
  for (let at = 0; at < amounts.length; at++) if (amounts[at] >= low) return amounts[at] <= high;
  return false;
}
