import type { PricePage } from '../../index/price-page.ts';
import { PAGE_SIZE } from '../../structures/pages.ts';
import type { Decided } from './resolve.ts';
import { Calm, isValidAt } from './validity.ts';

const NUMBERS_PER_TAG = 3;
/** Its three views, and the buffer of its winners. */
const PAGE_OVERHEAD_BYTES = 500;

/**
 * Pages that were resolved whole. Each holds until a commit changes it, or one of its validities begins or ends.
 * What a query reads of every page lies in two flat arrays: it would spend longer on the way through an object for each.
 */
export class ResolvedPages {
  /** The price for sale by id, where the page holds. */
  readonly amounts: Float64Array;
  readonly dearest: Float32Array;
  /** For each page, how many of its entities were resolved alone since it was last resolved whole. */
  private readonly asked: Int32Array;
  /** For each page: the stamp of what it was made from, and the first and last moment for which it holds. */
  private readonly tags: Float64Array;
  private readonly pages: Decided[];

  constructor(readonly capacity: number) {
    this.amounts = new Float64Array(capacity * PAGE_SIZE);
    this.dearest = new Float32Array(capacity * PAGE_SIZE);
    this.asked = new Int32Array(capacity);
    this.tags = new Float64Array(capacity * NUMBERS_PER_TAG).fill(Number.NaN);
    this.pages = new Array(capacity);
  }

  /** What it takes when all of these are resolved. */
  bytesWith(sources: readonly PricePage[]): number {
    return sources.reduce(
      (sum, page) => sum + PAGE_OVERHEAD_BYTES + 4 * page.slotStarts[PAGE_SIZE],
      this.amounts.byteLength + this.dearest.byteLength,
    );
  }

  holds(number: number, source: PricePage, moment: number | undefined): boolean {
    const { tags } = this;
    const at = number * NUMBERS_PER_TAG;
    return tags[at] === source.stamp && isValidAt(tags[at + 1], tags[at + 2], moment);
  }

  get(number: number): Decided {
    return this.pages[number];
  }

  /** Adds to the entities of a page that were asked for while it did not hold, and gives their number. */
  countAsked(number: number, count: number): number {
    this.asked[number] += count;
    return this.asked[number];
  }

  /** Marks a page as resolved from the source. The caller must fill it in at once. */
  claim(number: number, source: PricePage, moment: number | undefined): Decided {
    const slots = source.slotStarts[PAGE_SIZE];
    if (this.pages[number]?.winners.length !== slots) {
      const amounts = this.amounts.subarray(number * PAGE_SIZE, (number + 1) * PAGE_SIZE);
      const dearest = this.dearest.subarray(number * PAGE_SIZE, (number + 1) * PAGE_SIZE);
      this.pages[number] = { winners: new Int32Array(slots), amounts, dearest };
    }
    this.asked[number] = 0;

    const calm = new Calm(moment);
    for (let window = 0; window < source.validFrom.length; window++)
      calm.add(source.validFrom[window], source.validTo[window]);
    this.tags.set([source.stamp, calm.since, calm.until], number * NUMBERS_PER_TAG);
    return this.pages[number];
  }
}
