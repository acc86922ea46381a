import type { Price, Pricing } from '../model/entity.ts';
import { PageRewriter } from '../structures/pages.ts';
import { BLANK_PRICE_PAGE, type PricePage, rebuildPricePage } from './price-page.ts';
import { reprice } from './reprice.ts';

/** By price list and then by currency, the number of the sellable book. The next number is the other prices' book. */
export type Books = ReadonlyMap<string, ReadonlyMap<string, number>>;

export interface PriceIndex {
  readonly books: Books;
  readonly bookCount: number;
  readonly pages: readonly PricePage[];
}

export const EMPTY_PRICE_INDEX: PriceIndex = { books: new Map(), bookCount: 0, pages: [] };

const shapes = new WeakMap<PriceIndex, object>();

/** Stands for all of the index but its amounts. It stays the same through commits that change only those. */
export function shapeOf(index: PriceIndex): object {
  const shape = shapes.get(index) ?? {};
  shapes.set(index, shape);
  return shape;
}

/** Gives the index the shape of the one that it was made from, if only amounts differ. */
export function inheritShape(base: PriceIndex, index: PriceIndex): PriceIndex {
  const isSameShape = (page: PricePage, at: number) =>
    page === base.pages[at] || page.slotStarts === base.pages[at]?.slotStarts;
  if (index.pages.every(isSameShape)) shapes.set(index, shapeOf(base));
  return index;
}

export class PriceIndexWriter {
  private readonly pages: PageRewriter<PricePage, Pricing>;
  private books: Books;
  private bookCount: number;

  constructor(private readonly base: PriceIndex) {
    this.books = base.books;
    this.bookCount = base.bookCount;
    const bookOf = (price: Price) => this.sellableBookOf(price) + (price.sellable ? 0 : 1);
    this.pages = new PageRewriter(
      base.pages,
      BLANK_PRICE_PAGE,
      (page, rows) => reprice(page, rows, bookOf) ?? rebuildPricePage(page, rows, bookOf),
    );
  }

  set(id: number, pricing: Pricing): void {
    this.pages.set(id, pricing);
  }

  finish(): PriceIndex {
    const pages = this.pages.finish();
    const { base, books, bookCount } = this;
    return pages === base.pages ? base : inheritShape(base, { books, bookCount, pages });
  }

  private sellableBookOf({ priceList, currency }: Price): number {
    const known = this.books.get(priceList)?.get(currency);
    if (known !== undefined) return known;
    if (this.books === this.base.books) this.books = new Map(this.books);
    const byCurrency = new Map(this.books.get(priceList)).set(currency, this.bookCount);
    (this.books as Map<string, ReadonlyMap<string, number>>).set(priceList, byCurrency);
    this.bookCount += 2;
    return this.bookCount - 2;
  }
}
