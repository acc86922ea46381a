import type { PriceIndex } from '../../index/price-index.ts';
import { BLANK_PRICE_PAGE, type PricePage } from '../../index/price-page.ts';
import type { Bitmap } from '../../structures/bitmap.ts';
import { bitsetToBitmap, createBitset } from '../../structures/bitset.ts';
import { PAGE_BITS, PAGE_MASK, PAGE_SIZE } from '../../structures/pages.ts';
import { bytesOf, keyPart } from '../filter/formula.ts';
import type { Run } from '../run.ts';
import { stampOf } from '../stamp.ts';
import type { CollectionView } from '../version.ts';
import { type BookRun, cheapestSlot, NO_WINNER, type ResolvedPage, resolvePage } from './resolve.ts';
import type { AmountRange, PriceTerms } from './terms.ts';

const COST_PER_PAGE = 4 * PAGE_SIZE;
const PAGE_OVERHEAD_BYTES = 500;
const ANY_AMOUNT: AmountRange = { from: -Infinity, to: Infinity };

interface Resolved {
  readonly pages: readonly ResolvedPage[];
  readonly priced: Bitmap;
}

/**
 * Every entity's winning prices on some terms. Pages are resolved as they are needed. The cache holds the last whole
 * table for the same books, and each of its pages serves until a commit changes it or a validity begins or ends.
 */
export class PriceTable {
  private readonly source: readonly PricePage[];
  private readonly runs: BookRun[];
  private readonly lookup;
  private readonly pages: (ResolvedPage | undefined)[];
  private missing: number;
  private whole: Resolved | undefined;

  constructor(
    private readonly run: Run,
    { schema, index }: CollectionView,
    private readonly terms: PriceTerms,
    kind: 'sellable' | 'any',
  ) {
    run.open('priceTables');
    this.source = index.prices.pages;
    this.runs = bookRunsOf(index.prices, terms, kind === 'any' ? 2 : 1);
    const { moment, amount } = terms;
    const books = this.runs.map(({ first }) => first);
    this.lookup = run.cache.look<Resolved>(
      `prices(${keyPart([schema.name, kind, amount, moment === undefined])},${books})`,
    );

    const known = this.lookup.value;
    const holds = (page: ResolvedPage) => moment === undefined || (page.since <= moment && moment <= page.until);
    this.pages = this.source.map(({ stamp }, number) => {
      const page = known?.pages[number];
      return page?.stamp === stamp && holds(page) ? page : undefined;
    });
    this.missing = this.pages.filter((page) => !page).length;
    if (this.missing === 0 && known?.pages.length === this.pages.length) this.whole = known;
  }

  /** Stands for the whole table in a cache key, once there is a whole table. */
  get key(): string | undefined {
    return this.whole && `prices@${stampOf(this.whole)}`;
  }

  get remainingCost(): number {
    return this.missing * COST_PER_PAGE;
  }

  /** Whether to resolve only the pages of so many entities, and not all. */
  prefersPagesOf(entities: number): boolean {
    return this.run.prefersScan(entities * COST_PER_PAGE, this.remainingCost / 2);
  }

  /** The entities that have a winning price. */
  priced(): Bitmap {
    if (this.whole) return this.whole.priced;
    const pages = this.source.map((_, number) => this.page(number));
    const words = createBitset(pages.length * PAGE_SIZE);
    let bytes = 0;
    for (const [number, page] of pages.entries()) {
      words.set(page.priced, number * page.priced.length);
      bytes += PAGE_OVERHEAD_BYTES + page.amounts.buffer.byteLength;
    }
    this.whole = { pages, priced: bitsetToBitmap(words) };
    this.lookup.store(this.whole, bytes + bytesOf(this.whole.priced), pages.length * COST_PER_PAGE);
    return this.whole.priced;
  }

  /** The price for sale within the range, or NaN. */
  amountOf(id: number, { from, to } = ANY_AMOUNT): number {
    const place = id & PAGE_MASK;
    const { amounts, winners } = this.page(id >>> PAGE_BITS);
    const amount = amounts[place];
    if (!(amount <= to)) return Number.NaN;
    if (amount >= from) return amount;
    // The cheapest is too cheap, but another inner record's price may do.
    const source = this.source[id >>> PAGE_BITS];
    if (source.sums[place] === 1) return Number.NaN;
    const column = source.rows[this.terms.amount];
    const slot = cheapestSlot(source, column, winners, place, { from, to });
    return slot === NO_WINNER ? Number.NaN : column.get(winners[slot]);
  }

  amountsOf(ids: Uint32Array, range = ANY_AMOUNT): Float64Array {
    const amounts = new Float64Array(ids.length);
    for (let at = 0; at < ids.length; at++) amounts[at] = this.amountOf(ids[at], range);
    return amounts;
  }

  /** The slots whose winners make up the entity's price for sale within the range. */
  slotsOf(id: number, range = ANY_AMOUNT): number[] {
    if (Number.isNaN(this.amountOf(id, range))) return [];
    const place = id & PAGE_MASK;
    const source = this.source[id >>> PAGE_BITS];
    const { winners } = this.page(id >>> PAGE_BITS);
    if (source.sums[place] === 0) return [cheapestSlot(source, source.rows[this.terms.amount], winners, place, range)];
    const slots: number[] = [];
    for (let slot = source.slotStarts[place]; slot < source.slotStarts[place + 1]; slot++) {
      if (winners[slot] !== NO_WINNER) slots.push(slot);
    }
    return slots;
  }

  /** The winner of one of the entity's slots: its amount, and its place in the entity's prices. */
  winnerOf(id: number, slot: number): { amount: number; ordinal: number } | undefined {
    const row = this.page(id >>> PAGE_BITS).winners[slot];
    const { rows } = this.source[id >>> PAGE_BITS];
    return row === NO_WINNER ? undefined : { amount: rows[this.terms.amount].get(row), ordinal: rows.ordinal[row] };
  }

  private page(number: number): ResolvedPage {
    return this.pages[number] ?? this.resolve(number);
  }

  private resolve(number: number): ResolvedPage {
    if (number < this.source.length) this.missing--;
    const page = resolvePage(this.source[number] ?? BLANK_PRICE_PAGE, this.runs, this.terms);
    this.pages[number] = page;
    return page;
  }
}

function bookRunsOf({ books }: PriceIndex, { lists, currency }: PriceTerms, width: number): BookRun[] {
  const runs: BookRun[] = [];
  for (const list of new Set(lists ?? books.keys())) {
    for (const [bookCurrency, first] of books.get(list) ?? []) {
      if (currency === undefined || currency === bookCurrency) runs.push({ first, end: first + width });
    }
  }
  return runs;
}
