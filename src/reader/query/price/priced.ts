// Who has a price for sale. That takes no contest: any valid price in any of the books will do. So it is known book by
// book, which all customers share whatever their lists are, and a new amount changes nothing of it.
import { type PriceIndex, shapeOf } from '../../../common/index/price-index.ts';
import type { PricePage } from '../../../common/index/price-page.ts';
import { Bitmap, NO_IDS } from '../../../common/structures/bitmap.ts';
import { bitsetToBitmap, createBitset } from '../../../common/structures/bitset.ts';
import { PAGE_SIZE, PAGE_WORDS } from '../../../common/structures/pages.ts';
import type { Lookup } from '../cache.ts';
import { bytesOf } from '../filter/formula.ts';
import type { Run } from '../run.ts';
import { stampOf } from '../stamp.ts';
import { firstAtLeast, offsetOfRow } from './resolver.ts';
import { type Expiring, holdsAt, isValidAt, ValidityWindow } from './validity.ts';

const COST_PER_PAGE = 100;
/** A book with fewer rows in a page is read afresh. A shop may have thousands of those, and none is worth keeping. */
const MIN_ROWS_TO_KEEP = 16;

interface Holders extends Expiring {
  readonly ids: Bitmap;
}

/** The offsets of a page with a price in one book. Each window that the book uses has a run of offsets. */
interface Offsets {
  readonly windows: readonly number[];
  readonly starts: readonly number[];
  readonly offsets: Uint16Array;
  /** Those whose price has no end either way, as bits. They are not among the others. */
  readonly always: readonly number[];
}

/** By a page's slots, which new amounts leave as they are, and then by the book's index in the page. It is filled as books are asked for. */
const knownOffsets = new WeakMap<Uint32Array, Map<number, Offsets>>();

export class Priced {
  private readonly lookups: Lookup<Holders>[];
  private readonly holders: (Holders | undefined)[];

  constructor(
    { cache }: Run,
    private readonly index: PriceIndex,
    private readonly books: readonly number[],
    private readonly moment: number | undefined,
  ) {
    const start = `priced@${stampOf(shapeOf(index))}${moment === undefined ? '' : ' then'}`;
    this.lookups = books.map((book) => cache.look<Holders>(`${start}(${book})`));
    this.holders = this.lookups.map(({ value }) => (value && holdsAt(value, moment) ? value : undefined));
  }

  /** Stands for those who are priced in a cache key, once they are known. */
  get key(): string | undefined {
    if (this.holders.includes(undefined)) return undefined;
    return `priced@${(this.holders as Holders[]).map(stampOf).sort()}`;
  }

  get remainingCost(): number {
    return this.holders.filter((each) => !each).length * this.index.pages.length * COST_PER_PAGE;
  }

  /** One book mostly has a price for nearly all. So it is cheaper to find the few with none than to unite the books. */
  among(candidates: Bitmap): Bitmap {
    const [largest, ...others] = this.books.map((_, at) => this.holdersAt(at).ids).sort((a, b) => b.size - a.size);
    if (!largest) return NO_IDS;
    const unpriced = Bitmap.andNot(candidates, largest);
    for (const ids of others) unpriced.andNotInPlace(ids);
    return unpriced.isEmpty ? candidates : Bitmap.andNot(candidates, unpriced);
  }

  private holdersAt(at: number): Holders {
    if (this.holders[at]) return this.holders[at];
    const holders = findHolders(this.index.pages, this.books[at], this.moment);
    this.lookups[at].store(holders, bytesOf(holders.ids), this.index.pages.length * COST_PER_PAGE);
    this.holders[at] = holders;
    return holders;
  }
}

function findHolders(pages: readonly PricePage[], book: number, moment: number | undefined): Holders {
  const words = createBitset(pages.length * PAGE_SIZE);
  const unchanged = new ValidityWindow(moment);
  for (let number = 0; number < pages.length; number++) {
    const page = pages[number];
    const { books, bookStarts, validFrom, validTo, rows } = page;
    const bookIndex = firstAtLeast(books, book, 0, books.length);
    if (bookIndex === books.length || books[bookIndex] !== book) continue;
    const first = number * PAGE_WORDS;
    if (bookStarts[bookIndex + 1] - bookStarts[bookIndex] < MIN_ROWS_TO_KEEP) {
      for (let row = bookStarts[bookIndex]; row < bookStarts[bookIndex + 1]; row++) {
        const window = rows.window[row];
        const offset = offsetOfRow(page, row);
        unchanged.add(validFrom[window], validTo[window]);
        if (isValidAt(validFrom[window], validTo[window], moment)) words[first + (offset >>> 5)] |= 1 << offset;
      }
      continue;
    }
    const { always, windows, starts, offsets } = offsetsOf(page, bookIndex);
    for (let at = 0; at < PAGE_WORDS; at++) words[first + at] = always[at];
    for (let run = 0; run < windows.length; run++) {
      unchanged.add(validFrom[windows[run]], validTo[windows[run]]);
      if (!isValidAt(validFrom[windows[run]], validTo[windows[run]], moment)) continue;
      for (let at = starts[run]; at < starts[run + 1]; at++) words[first + (offsets[at] >>> 5)] |= 1 << offsets[at];
    }
  }
  return { ids: bitsetToBitmap(words), since: unchanged.since, until: unchanged.until };
}

function offsetsOf(page: PricePage, bookIndex: number): Offsets {
  let byBook = knownOffsets.get(page.slotStarts);
  if (!byBook) {
    byBook = new Map();
    knownOffsets.set(page.slotStarts, byBook);
  }
  let offsets = byBook.get(bookIndex);
  if (!offsets) {
    offsets = findOffsets(page, bookIndex);
    byBook.set(bookIndex, offsets);
  }
  return offsets;
}

function findOffsets({ bookStarts, slotStarts, validFrom, validTo, rows }: PricePage, bookIndex: number): Offsets {
  const always = new Array<number>(PAGE_WORDS).fill(0);
  const byWindow = new Map<number, number[]>();
  for (let row = bookStarts[bookIndex], offset = 0; row < bookStarts[bookIndex + 1]; row++) {
    while (slotStarts[offset + 1] <= rows.slot[row]) offset++;
    const window = rows.window[row];
    const sameWindow = byWindow.get(window);
    if (validFrom[window] === -Infinity && validTo[window] === Infinity) always[offset >>> 5] |= 1 << offset;
    else if (sameWindow) sameWindow.push(offset);
    else byWindow.set(window, [offset]);
  }
  const starts = [0];
  for (const offsets of byWindow.values()) starts.push(starts[starts.length - 1] + offsets.length);
  return { always, windows: [...byWindow.keys()], starts, offsets: Uint16Array.from([...byWindow.values()].flat()) };
}
