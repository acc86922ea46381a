// The rules of the price for sale. Filter, sort, histogram and fetch all read what is decided here.
import type { PricePage } from '../../index/price-page.ts';
import type { NumberColumn } from '../../structures/column.ts';
import { PAGE_SIZE } from '../../structures/pages.ts';
import { lowerBound } from '../../structures/scalar.ts';
import type { AmountRange, PriceTerms } from './terms.ts';

export const NO_WINNER = -1;

/** Books from `first` up to `end` that compete as equals. An earlier run beats a later one. */
export interface BookRun {
  readonly first: number;
  readonly end: number;
}

/** A page of prices with every contest decided. */
export interface ResolvedPage {
  /** Of the page that it was made from. */
  readonly stamp: number;
  /** It holds for every moment from `since` to `until`, both included. */
  readonly since: number;
  readonly until: number;
  /** The winning row by slot. */
  readonly winners: Int32Array;
  /** The price for sale by place, or NaN. */
  readonly amounts: Float64Array;
  /** A bit for each place that has one. */
  readonly priced: Int32Array;
}

export function resolvePage(page: PricePage, runs: readonly BookRun[], { moment, amount }: PriceTerms): ResolvedPage {
  const { isValid, since, until } = validityAt(page, moment);
  const slots = page.slotStarts[PAGE_SIZE];
  const memory = new ArrayBuffer(8 * PAGE_SIZE + PAGE_SIZE / 8 + 4 * slots);
  const amounts = new Float64Array(memory, 0, PAGE_SIZE);
  const priced = new Int32Array(memory, amounts.byteLength, PAGE_SIZE / 32);
  const winners = new Int32Array(memory, amounts.byteLength + priced.byteLength).fill(NO_WINNER);
  for (const { first, end } of runs) {
    const { books, bookStarts } = page;
    contest(
      page,
      page.rows[amount],
      bookStarts[lowerBound(books, first)],
      bookStarts[lowerBound(books, end)],
      isValid,
      winners,
    );
  }
  settle(page, page.rows[amount], winners, amounts, priced);
  return { stamp: page.stamp, since, until, winners, amounts, priced };
}

export function isValidAt(from: number, to: number, moment: number | undefined): boolean {
  return moment === undefined || (from <= moment && moment <= to);
}

/** Which windows are open at the moment, and for how long around it none opens or closes. */
function validityAt({ validFrom, validTo }: PricePage, moment: number | undefined) {
  const isValid = validFrom.map((from, window) => isValidAt(from, validTo[window], moment));
  let since = -Infinity;
  let until = Infinity;
  for (const change of moment === undefined ? [] : [...validFrom, ...validTo.map((to) => to + 1)]) {
    if (change <= (moment as number)) since = Math.max(since, change);
    else until = Math.min(until, change - 1);
  }
  return { isValid, since, until };
}

/** The rows of one list take the slots that no earlier list took. Among them, the cheapest wins. */
function contest(
  page: PricePage,
  amount: NumberColumn,
  start: number,
  end: number,
  isValid: boolean[],
  winners: Int32Array,
) {
  const { slot, window, ordinal } = page.rows;
  for (let row = start; row < end; row++) {
    if (!isValid[window[row]]) continue;
    const rival = winners[slot[row]];
    if (rival === NO_WINNER) winners[slot[row]] = row;
    else if (rival >= start && rival < end) {
      const margin = amount.get(rival) - amount.get(row) || ordinal[rival] - ordinal[row];
      if (margin > 0) winners[slot[row]] = row;
    }
  }
}

/** Adds up each entity's winners, or takes the cheapest. */
function settle(page: PricePage, amount: NumberColumn, winners: Int32Array, amounts: Float64Array, priced: Int32Array) {
  const { slotStarts, sums } = page;
  for (let place = 0; place < PAGE_SIZE; place++) {
    let price = Number.NaN;
    for (let slot = slotStarts[place]; slot < slotStarts[place + 1]; slot++) {
      if (winners[slot] === NO_WINNER) continue;
      const won = amount.get(winners[slot]);
      if (Number.isNaN(price)) price = won;
      else if (sums[place] === 1) price += won;
      else if (won < price) price = won;
    }
    amounts[place] = price;
    if (!Number.isNaN(price)) priced[place >>> 5] |= 1 << place;
  }
}

/** The slot of the entity's cheapest winner in the range, or `NO_WINNER`. Not for an entity that is a sum. */
export function cheapestSlot(
  { slotStarts }: PricePage,
  amount: NumberColumn,
  winners: Int32Array,
  place: number,
  { from, to }: AmountRange,
): number {
  let best = NO_WINNER;
  for (let slot = slotStarts[place]; slot < slotStarts[place + 1]; slot++) {
    if (winners[slot] === NO_WINNER) continue;
    const won = amount.get(winners[slot]);
    if (won >= from && won <= to && (best === NO_WINNER || won < amount.get(winners[best]))) best = slot;
  }
  return best;
}
