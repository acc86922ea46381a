import type { PricePage } from '../../../common/index/price-page.ts';
import { PAGE_SIZE } from '../../../common/structures/pages.ts';
import { PageTags } from './page-tags.ts';
import { type Decided, NO_DEAREST } from './resolve.ts';

/** Its typed arrays, beside their elements. */
const PAGE_OVERHEAD_BYTES = 600;

/**
 * Pages that were resolved whole.
 * What a query reads of every page lies in flat arrays: it would spend longer on the way through an object for each.
 */
export class ResolvedPages {
  readonly tags: PageTags;
  /** The price for sale by id, where the page holds. It is empty until the first page is resolved. */
  amounts = new Float64Array(0);
  private readonly pages: Decided[];

  constructor(pageCount: number) {
    this.tags = new PageTags(pageCount);
    this.pages = new Array(this.tags.capacity);
  }

  /** About what it takes when all of these are resolved. */
  bytesWith(sources: readonly PricePage[]): number {
    const bytesOf = (page: PricePage) =>
      4 * page.slotStarts[PAGE_SIZE] + (page.slotStarts[PAGE_SIZE] > PAGE_SIZE ? NO_DEAREST.byteLength : 0);
    return sources.reduce((sum, page) => sum + PAGE_OVERHEAD_BYTES + bytesOf(page), 8 * this.tags.capacity * PAGE_SIZE);
  }

  get(number: number): Decided {
    return this.pages[number];
  }

  /** Marks a page as resolved from the source. The caller must fill it in at once. */
  claim(number: number, source: PricePage, moment: number | undefined): Decided {
    const slots = source.slotStarts[PAGE_SIZE];
    if (this.amounts.length === 0) this.amounts = new Float64Array(this.tags.capacity * PAGE_SIZE);
    const old = this.pages[number];
    const needsDearest = hasSecondSlots(source);
    if (old?.winners.length !== slots || needsDearest !== (old.dearest !== NO_DEAREST)) {
      const amounts = this.amounts.subarray(number * PAGE_SIZE, (number + 1) * PAGE_SIZE);
      const dearest = needsDearest ? new Float32Array(PAGE_SIZE) : NO_DEAREST;
      this.pages[number] = { winners: new Int32Array(slots), amounts, dearest };
    }
    this.tags.renew(number, source, moment);
    return this.pages[number];
  }
}

function hasSecondSlots({ slotStarts }: PricePage): boolean {
  for (let offset = 0; offset < PAGE_SIZE; offset++) if (slotStarts[offset + 1] - slotStarts[offset] > 1) return true;
  return false;
}
