// The rules of the price for sale. Filter, sort, histogram and fetch all read what is decided here.
import type { PricePage } from '../../../common/index/price-page.ts';
import { lowestBit } from '../../../common/structures/bitset.ts';
import { PAGE_BITS, PAGE_MASK, PAGE_SIZE, PAGE_WORDS } from '../../../common/structures/pages.ts';
import { bitsBetween } from '../../../common/structures/sweep.ts';
import type { AmountRange } from './terms.ts';
import { isValidAt } from './validity.ts';

export const NO_WINNER = -1;
/** A span says where the rows of a book start and end, and where those of its run do. */
export const NUMBERS_PER_SPAN = 4;

/** Books from `first` up to `end` that compete as equals. An earlier run beats a later one. */
export interface BookRun {
  readonly first: number;
  readonly end: number;
}

/** The contests of some or all of a page's entities. */
export interface Decided {
  /** The winning row by slot. */
  readonly winners: Int32Array;
  /** The price for sale by offset, or NaN. */
  readonly amounts: Float64Array;
  /** By offset, the dearest winner that can be for sale alone. It is rounded, so it says nothing where it equals a rounded bound. */
  readonly dearest: Float32Array;
}

/** Stands for `dearest` in all pages where no entity has a second slot. */
export const NO_DEAREST = new Float32Array(PAGE_SIZE).fill(-Infinity);

type Amounts = readonly Float64Array[];

const tooCheap = new Int32Array(PAGE_WORDS);

export function amountAt(amounts: Amounts, row: number): number {
  return amounts[row >>> PAGE_BITS][row & PAGE_MASK];
}

/**
 * The rows of one book, up to a slot, take their slots from weaker lists. Within a list, the cheapest wins.
 * Going from the weakest up, a row nearly always wins, which the processor can predict.
 */
export function contest(
  { rows: { slot, window, ordinal }, validFrom, validTo }: PricePage,
  amount: Amounts,
  moment: number | undefined,
  spans: readonly number[],
  span: number,
  start: number,
  endSlot: number,
  winners: Int32Array,
): void {
  const end = spans[span + 1];
  const listStart = spans[span + 2];
  const listRows = spans[span + 3] - listStart;
  for (let row = start; row < end && slot[row] < endSlot; row++) {
    if (!isValidAt(validFrom[window[row]], validTo[window[row]], moment)) continue;
    const rival = winners[slot[row]];
    const isOfSameList = (rival - listStart) >>> 0 < listRows;
    if (isOfSameList && (amountAt(amount, rival) - amountAt(amount, row) || ordinal[rival] - ordinal[row]) < 0)
      continue;
    winners[slot[row]] = row;
  }
}

/** Adds up each entity's winners, or takes the cheapest. */
export function settle(
  { slotStarts, sums }: PricePage,
  amount: Amounts,
  start: number,
  end: number,
  { winners, amounts, dearest }: Decided,
): void {
  for (let offset = start; offset < end; offset++) {
    let sum = 0;
    let least = Infinity;
    let most = -Infinity;
    for (let slot = slotStarts[offset], endSlot = slotStarts[offset + 1]; slot < endSlot; slot++) {
      if (winners[slot] === NO_WINNER) continue;
      const won = amountAt(amount, winners[slot]);
      sum += won;
      if (won < least) least = won;
      if (won > most) most = won;
    }
    if (dearest !== NO_DEAREST) dearest[offset] = sums[offset] === 1 ? -Infinity : most;
    amounts[offset] = least === Infinity ? Number.NaN : sums[offset] === 1 ? sum : least;
  }
}

/** The slot of the entity's cheapest winner in the range, or `NO_WINNER`. Not for an entity that is a sum. */
export function cheapestSlot(
  { slotStarts }: PricePage,
  amount: Amounts,
  winners: Int32Array,
  offset: number,
  { from, to }: AmountRange,
): number {
  let best = NO_WINNER;
  let least = Infinity;
  for (let slot = slotStarts[offset], endSlot = slotStarts[offset + 1]; slot < endSlot; slot++) {
    if (winners[slot] === NO_WINNER) continue;
    const won = amountAt(amount, winners[slot]);
    if (won < from || won > to || won >= least) continue;
    best = slot;
    least = won;
  }
  return best;
}

/** Sets the bit of each entity of the page that has a price for sale within the range. */
export function markWithin(
  page: PricePage,
  amount: Amounts,
  decided: Decided,
  range: AmountRange,
  words: Int32Array,
  firstWord: number,
): void {
  words.set(bitsBetween(decided.amounts, range.from, range.to), firstWord);
  if (decided.dearest === NO_DEAREST) return;
  // An entity that is too cheap can still have a price in the range, if it has a dearer slot.
  tooCheap.set(bitsBetween(decided.amounts, -Infinity, range.from));
  const { dearest } = decided;
  const from = Math.fround(range.from);
  const to = Math.fround(range.to);
  const dearEnough = bitsBetween(dearest, from, Infinity);
  for (let word = 0; word < PAGE_WORDS; word++) {
    for (let open = tooCheap[word] & dearEnough[word]; open !== 0; open &= open - 1) {
      const offset = 32 * word + lowestBit(open);
      const isSure = dearest[offset] > from && dearest[offset] < to;
      if (isSure || !Number.isNaN(amountWithin(page, amount, decided, offset, range)))
        words[firstWord + word] |= 1 << offset;
    }
  }
}

/** The price for sale within the range, or NaN. */
export function amountWithin(
  page: PricePage,
  amount: Amounts,
  { amounts, winners, dearest }: Decided,
  offset: number,
  range: AmountRange,
): number {
  const cheapest = amounts[offset];
  if (!(cheapest <= range.to)) return Number.NaN;
  if (cheapest >= range.from) return cheapest;
  // The cheapest is too cheap, but another inner record's price may do.
  if (dearest[offset] < Math.fround(range.from)) return Number.NaN;
  const slot = cheapestSlot(page, amount, winners, offset, range);
  return slot === NO_WINNER ? Number.NaN : amountAt(amount, winners[slot]);
}
