// The rules of the price for sale. Filter, sort, histogram and fetch all read what is decided here.
import type { PricePage } from '../../index/price-page.ts';
import { lowestBit } from '../../structures/bitset.ts';
import { PAGE_BITS, PAGE_MASK, PAGE_SIZE, PAGE_WORDS } from '../../structures/pages.ts';
import { bitsBetween } from '../../structures/sweep.ts';
import type { AmountRange, PriceTerms } from './terms.ts';
import { isValidAt } from './validity.ts';

export const NO_WINNER = -1;
const NUMBERS_PER_SPAN = 4;
const NEAR_ROWS = 15;

/** Books from `first` up to `end` that compete as equals. An earlier run beats a later one. */
export interface BookRun {
  readonly first: number;
  readonly end: number;
}

/** The contests of some or all of a page's entities. */
export interface Decided {
  /** The winning row by slot. */
  readonly winners: Int32Array;
  /** The price for sale by place, or NaN. */
  readonly amounts: Float64Array;
}

type Amounts = readonly Float64Array[];

let scratch: Decided = { winners: new Int32Array(8 * PAGE_SIZE), amounts: new Float64Array(PAGE_SIZE) };

export class Resolver {
  private spanned: PricePage | undefined;
  /** For each book in that page, the weakest first: where its rows start and end, and where those of its run do. */
  private spans: number[] = [];

  constructor(
    private readonly runs: readonly BookRun[],
    private readonly terms: PriceTerms,
  ) {}

  page(page: PricePage, { winners, amounts }: Decided): void {
    winners.fill(NO_WINNER);
    const [spans, amount] = [this.spansOf(page), page.rows[this.terms.amount].pages];
    for (let at = 0; at < spans.length; at += NUMBERS_PER_SPAN) {
      contest(page, amount, this.terms.moment, spans, at, spans[at], winners.length, winners);
    }
    settle(page, amount, 0, PAGE_SIZE, winners, amounts);
  }

  /** Decides one entity alone. What it gives is overwritten by the next call. */
  entity(page: PricePage, place: number): Decided {
    const firstSlot = page.slotStarts[place];
    const endSlot = page.slotStarts[place + 1];
    if (endSlot > scratch.winners.length) scratch = { ...scratch, winners: new Int32Array(2 * endSlot) };
    const { winners, amounts } = scratch;
    for (let slot = firstSlot; slot < endSlot; slot++) winners[slot] = NO_WINNER;
    const spans = this.spansOf(page);
    const amount = page.rows[this.terms.amount].pages;
    for (let at = 0; at < spans.length; at += NUMBERS_PER_SPAN) {
      const start = firstRowNear(page, firstSlot, spans[at], spans[at + 1]);
      contest(page, amount, this.terms.moment, spans, at, start, endSlot, winners);
    }
    settle(page, amount, place, place + 1, winners, amounts);
    return scratch;
  }

  private spansOf(page: PricePage): readonly number[] {
    if (page === this.spanned) return this.spans;
    const { books, bookStarts } = page;
    this.spanned = page;
    this.spans = [];
    for (let run = this.runs.length - 1; run >= 0; run--) {
      const { first, end } = this.runs[run];
      const from = firstRowOf(books, first, 0, books.length);
      const to = firstRowOf(books, end, from, books.length);
      for (let at = from; at < to; at++)
        this.spans.push(bookStarts[at], bookStarts[at + 1], bookStarts[from], bookStarts[to]);
    }
    return this.spans;
  }
}

/** `lowerBound`, for one kind of array. The shared one sees so many that V8 cannot specialise it. */
function firstRowOf(sorted: Uint32Array, value: number, start: number, end: number): number {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A book's rows are mostly spread evenly over the slots. Looking there first spares most reads from memory. */
function firstRowNear(
  { rows: { slot }, slotStarts }: PricePage,
  firstSlot: number,
  start: number,
  end: number,
): number {
  const guess = (start + ((end - start) * firstSlot) / (slotStarts[PAGE_SIZE] + 1)) | 0;
  let low = guess - NEAR_ROWS;
  let high = guess + NEAR_ROWS;
  if (low < start || slot[low] >= firstSlot) low = start;
  if (high >= end || slot[high] < firstSlot) high = end;
  return firstRowOf(slot, firstSlot, low, high);
}

function amountAt(amounts: Amounts, row: number): number {
  return amounts[row >>> PAGE_BITS][row & PAGE_MASK];
}

/**
 * The rows of one book, up to a slot, take their slots from weaker lists. Within a list, the cheapest wins.
 * Going from the weakest up, a row nearly always wins, which the processor can predict.
 */
function contest(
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
function settle(
  { slotStarts, sums }: PricePage,
  amount: Amounts,
  start: number,
  end: number,
  winners: Int32Array,
  amounts: Float64Array,
): void {
  for (let place = start; place < end; place++) {
    let sum = 0;
    let least = Infinity;
    for (let slot = slotStarts[place], endSlot = slotStarts[place + 1]; slot < endSlot; slot++) {
      if (winners[slot] === NO_WINNER) continue;
      const won = amountAt(amount, winners[slot]);
      sum += won;
      if (won < least) least = won;
    }
    amounts[place] = least === Infinity ? Number.NaN : sums[place] === 1 ? sum : least;
  }
}

/** The slot of the entity's cheapest winner in the range, or `NO_WINNER`. Not for an entity that is a sum. */
export function cheapestSlot(
  { slotStarts }: PricePage,
  amount: Amounts,
  winners: Int32Array,
  place: number,
  { from, to }: AmountRange,
): number {
  let best = NO_WINNER;
  let least = Infinity;
  for (let slot = slotStarts[place], endSlot = slotStarts[place + 1]; slot < endSlot; slot++) {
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
  const { slotStarts } = page;
  words.set(bitsBetween(decided.amounts, range.from, range.to), firstWord);
  // Only those with several slots can still have a price in the range.
  const tooCheap = bitsBetween(decided.amounts, -Infinity, range.from);
  for (let word = 0; word < PAGE_WORDS; word++) {
    for (let open = tooCheap[word]; open !== 0; open &= open - 1) {
      const place = 32 * word + lowestBit(open);
      if (slotStarts[place + 1] - slotStarts[place] === 1) continue;
      words[firstWord + word] |= +!Number.isNaN(amountWithin(page, amount, decided, place, range)) << place;
    }
  }
}

/** The price for sale within the range, or NaN. */
export function amountWithin(
  page: PricePage,
  amount: Amounts,
  { amounts, winners }: Decided,
  place: number,
  range: AmountRange,
): number {
  const cheapest = amounts[place];
  if (!(cheapest <= range.to)) return Number.NaN;
  if (cheapest >= range.from) return cheapest;
  // The cheapest is too cheap, but another inner record's price may do.
  if (page.sums[place] === 1 || page.slotStarts[place + 1] - page.slotStarts[place] === 1) return Number.NaN;
  const slot = cheapestSlot(page, amount, winners, place, range);
  return slot === NO_WINNER ? Number.NaN : amountAt(amount, winners[slot]);
}
