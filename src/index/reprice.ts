import type { Price, Pricing } from '../model/entity.ts';
import { lowerBound } from '../structures/scalar.ts';
import { assignSlots, type NewRow, nextStamp, type PricePage } from './price-page.ts';

/**
 * The page with new amounts, sharing all the rest. Most changes of prices are of this kind.
 * Undefined if anything but amounts has changed, and the page has to be rebuilt.
 */
export function reprice(
  old: PricePage,
  changes: ReadonlyMap<number, Pricing>,
  bookOf: (price: Price) => number,
): PricePage | undefined {
  const { slotStarts, books, bookStarts, validFrom, validTo, rows } = old;
  const withTax = rows.withTax.edit();
  const withoutTax = rows.withoutTax.edit();
  for (const [place, pricing] of changes) {
    const newRows: NewRow[] = [];
    const end = slotStarts[place] + assignSlots(pricing, slotStarts[place], (row) => newRows.push(row));
    if (end !== slotStarts[place + 1] || old.sums[place] !== Number(pricing.mode === 'SUM')) return undefined;

    let matched = 0;
    for (let book = 0; book < books.length; book++) {
      const first = lowerBound(rows.slot, slotStarts[place], bookStarts[book], bookStarts[book + 1]);
      for (let row = first; row < bookStarts[book + 1] && rows.slot[row] < end; row++, matched++) {
        const { price, slot } = newRows[rows.ordinal[row]] ?? {};
        if (!price || slot !== rows.slot[row] || bookOf(price) !== books[book]) return undefined;
        if (price.validFrom !== validFrom[rows.window[row]] || price.validTo !== validTo[rows.window[row]])
          return undefined;
        withTax.set(row, price.withTax);
        withoutTax.set(row, price.withoutTax);
      }
    }
    if (matched < newRows.length) return undefined;
  }
  return { ...old, stamp: nextStamp(), rows: { ...rows, withTax: withTax.finish(), withoutTax: withoutTax.finish() } };
}
