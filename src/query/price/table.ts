import type { PriceIndex } from '../../index/price-index.ts';
import { BLANK_PRICE_PAGE, type PricePage } from '../../index/price-page.ts';
import type { Bitmap } from '../../structures/bitmap.ts';
import { bitsetToBitmap, createBitset } from '../../structures/bitset.ts';
import { PAGE_BITS, PAGE_MASK, PAGE_SIZE, PAGE_WORDS } from '../../structures/pages.ts';
import type { Lookup } from '../cache.ts';
import { keyPart } from '../filter/formula.ts';
import type { Run } from '../run.ts';
import { stampOf } from '../stamp.ts';
import type { CollectionView } from '../version.ts';
import { type Bounds, boundsReader } from './bounds.ts';
import { Priced } from './priced.ts';
import { amountWithin, type BookRun, cheapestSlot, type Decided, markWithin, NO_WINNER, Resolver } from './resolve.ts';
import { ResolvedPages } from './resolved-pages.ts';
import type { AmountRange, PriceTerms } from './terms.ts';

const COST_PER_PAGE = 4 * PAGE_SIZE;
export const COST_PER_ENTITY = 30;
/** Room for new entities, so that each new page of them does not start the table anew. */
const HEADROOM = 1.05;
const ANY_AMOUNT: AmountRange = { from: -Infinity, to: Infinity };

/**
 * The winning prices on some terms. A page is resolved whole where many of its entities are asked for, and other entities
 * one by one. The cache holds the pages for the same books.
 */
export class PriceTable {
  private readonly index: PriceIndex;
  private readonly runs: BookRun[];
  private readonly resolver: Resolver;
  private readonly name: string;
  private readonly lookup: Lookup<ResolvedPages>;
  private resolved: ResolvedPages | undefined;
  private knownPriced: Priced | undefined;
  private boundsOf: ((page: PricePage) => Bounds) | undefined;

  constructor(
    private readonly run: Run,
    { schema, index }: CollectionView,
    private readonly terms: PriceTerms,
    kind: 'sellable' | 'any',
  ) {
    run.open('priceTables');
    this.index = index.prices;
    this.runs = bookRunsOf(index.prices, terms, kind === 'any' ? 2 : 1);
    this.resolver = new Resolver(this.runs, terms);
    const books = this.runs.map(({ first }) => first);
    this.name = `prices(${keyPart([schema.name, kind, terms.amount, terms.moment === undefined])},${books})`;
    this.lookup = run.cache.look<ResolvedPages>(this.name);
    const cached = this.lookup.value;
    this.resolved = cached && cached.capacity >= this.index.pages.length ? cached : undefined;
  }

  /** The entities that have a winning price. Only for sellable prices. */
  get priced(): Priced {
    this.knownPriced ??= new Priced(
      this.run,
      this.index,
      this.runs.map(({ first }) => first),
      this.terms.moment,
    );
    return this.knownPriced;
  }

  /** Stands for all its amounts in a cache key. That of who is priced changes whenever a validity begins or ends. */
  get key(): string | undefined {
    const { key } = this.priced;
    return key && `${this.name}@${stampOf(this.index)},${key}`;
  }

  /** The price for sale within the range, or NaN. */
  amountOf(id: number, range = ANY_AMOUNT): number {
    const source = this.sourceOf(id >>> PAGE_BITS);
    return amountWithin(source, this.columnOf(source), this.decide(id), id & PAGE_MASK, range);
  }

  /** The ids must be ascending. */
  amountsOf(ids: Uint32Array, range = ANY_AMOUNT): Float64Array {
    const amounts = new Float64Array(ids.length);
    for (let at = 0, end = 0; at < ids.length; ) {
      const number = ids[at] >>> PAGE_BITS;
      while (end < ids.length && ids[end] >>> PAGE_BITS === number) end++;
      const isFew = this.run.prefersScan((end - at) * COST_PER_ENTITY, COST_PER_PAGE);
      const page = isFew ? this.known(number) : this.page(number);
      if (page && this.resolved && range === ANY_AMOUNT) {
        for (const byId = this.resolved.amounts; at < end; at++) amounts[at] = byId[ids[at]];
        continue;
      }
      const source = this.sourceOf(number);
      const column = this.columnOf(source);
      for (; at < end; at++) {
        const place = ids[at] & PAGE_MASK;
        amounts[at] = amountWithin(source, column, page ?? this.resolver.entity(source, place), place, range);
      }
    }
    return amounts;
  }

  /** For each entity of a page, a bound on its price for sale. On terms that the cache wants, the very price. */
  boundsIn(number: number, side: keyof Bounds, range?: AmountRange): Float64Array {
    const page = range ? undefined : this.lookup.isWanted ? this.page(number) : this.known(number);
    if (page) return page.amounts;
    this.boundsOf ??= boundsReader(this.index, this.terms);
    return this.boundsOf(this.sourceOf(number))[side];
  }

  /** All entities with a price for sale in the range. */
  within(range: AmountRange): Bitmap {
    const words = createBitset(this.index.pages.length * PAGE_SIZE);
    for (const [number, source] of this.index.pages.entries())
      markWithin(source, this.columnOf(source), this.page(number) as Decided, range, words, number * PAGE_WORDS);
    return bitsetToBitmap(words);
  }

  /** The slots whose winners make up the entity's price for sale within the range. */
  slotsOf(id: number, range = ANY_AMOUNT): number[] {
    const place = id & PAGE_MASK;
    const source = this.sourceOf(id >>> PAGE_BITS);
    const [column, decided] = [this.columnOf(source), this.decide(id)];
    if (Number.isNaN(amountWithin(source, column, decided, place, range))) return [];
    if (source.sums[place] === 0) return [cheapestSlot(source, column, decided.winners, place, range)];
    const slots: number[] = [];
    for (let slot = source.slotStarts[place]; slot < source.slotStarts[place + 1]; slot++) {
      if (decided.winners[slot] !== NO_WINNER) slots.push(slot);
    }
    return slots;
  }

  /** The winner of one of the entity's slots: its amount, and its place in the entity's prices. */
  winnerOf(id: number, slot: number): { amount: number; ordinal: number } | undefined {
    const row = this.decide(id).winners[slot];
    const { rows } = this.sourceOf(id >>> PAGE_BITS);
    return row === NO_WINNER ? undefined : { amount: rows[this.terms.amount].get(row), ordinal: rows.ordinal[row] };
  }

  private decide(id: number): Decided {
    return this.known(id >>> PAGE_BITS) ?? this.resolver.entity(this.sourceOf(id >>> PAGE_BITS), id & PAGE_MASK);
  }

  private known(number: number): Decided | undefined {
    const { resolved } = this;
    return resolved?.holds(number, this.sourceOf(number), this.terms.moment) ? resolved.get(number) : undefined;
  }

  /** Undefined beyond the last page with prices. */
  private page(number: number): Decided | undefined {
    if (number >= this.index.pages.length) return undefined;
    this.resolved ??= this.startResolving();
    return this.known(number) ?? this.resolved.resolve(number, this.sourceOf(number), this.resolver, this.terms.moment);
  }

  /** The pages are filled in while they are in the cache, so they enter it with the size that they can reach. */
  private startResolving(): ResolvedPages {
    const { pages } = this.index;
    const resolved = new ResolvedPages(Math.ceil(pages.length * HEADROOM));
    this.lookup.store(resolved, resolved.bytesWith(pages), pages.length * COST_PER_PAGE);
    return resolved;
  }

  private sourceOf(number: number): PricePage {
    return number < this.index.pages.length ? this.index.pages[number] : BLANK_PRICE_PAGE;
  }

  private columnOf({ rows }: PricePage): readonly Float64Array[] {
    return (this.terms.amount === 'withTax' ? rows.withTax : rows.withoutTax).pages;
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
