import type { PricePage } from '../../index/price-page.ts';
import { PAGE_SIZE } from '../../structures/pages.ts';
import { PageTags } from './page-tags.ts';
import type { Decided } from './resolve.ts';

/** Its three views, and the buffer of its winners. */
const PAGE_OVERHEAD_BYTES = 500;

/**
 * Pages that were resolved whole.
 * What a query reads of every page lies in flat arrays: it would spend longer on the way through an object for each.
 */
export class ResolvedPages {
  readonly tags: PageTags;
  /** The price for sale by id, where the page holds. */
  readonly amounts: Float64Array;
  private readonly dearest: Float32Array;
  private readonly pages: Decided[];

  constructor(pageCount: number) {
    this.tags = new PageTags(pageCount);
    this.amounts = new Float64Array(this.tags.capacity * PAGE_SIZE);
    this.dearest = new Float32Array(this.tags.capacity * PAGE_SIZE);
    this.pages = new Array(this.tags.capacity);
  }

  /** What it takes when all of these are resolved. */
  bytesWith(sources: readonly PricePage[]): number {
    return sources.reduce(
      (sum, page) => sum + PAGE_OVERHEAD_BYTES + 4 * page.slotStarts[PAGE_SIZE],
      this.amounts.byteLength + this.dearest.byteLength,
    );
  }

  get(number: number): Decided {
    return this.pages[number];
  }

  /** Marks a page as resolved from the source. The caller must fill it in at once. */
  claim(number: number, source: PricePage, moment: number | undefined): Decided {
    const slots = source.slotStarts[PAGE_SIZE];
    if (this.pages[number]?.winners.length !== slots) {
      const amounts = this.amounts.subarray(number * PAGE_SIZE, (number + 1) * PAGE_SIZE);
      const dearest = this.dearest.subarray(number * PAGE_SIZE, (number + 1) * PAGE_SIZE);
      this.pages[number] = { winners: new Int32Array(slots), amounts, dearest };
    }
    this.tags.renew(number, source, moment);
    return this.pages[number];
  }
}
