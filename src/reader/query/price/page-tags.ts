import type { PricePage } from '../../../common/index/price-page.ts';
import { isValidAt, ValidityWindow } from './validity.ts';

const NUMBERS_PER_TAG = 4;
/** Room for new entities, so that each new page of them does not start a table anew. */
const HEADROOM = 1.05;

/**
 * Says for which pages something that was worked out from the prices still holds. It does until a commit changes the
 * page, or one of the page's validities begins or ends.
 */
export class PageTags {
  readonly capacity: number;
  /** For each page: the stamp of its source, the first and last moment for which it holds, and the count of `countAsked`. */
  private readonly tags: Float64Array;

  constructor(pageCount: number) {
    this.capacity = Math.ceil(pageCount * HEADROOM);
    this.tags = new Float64Array(this.capacity * NUMBERS_PER_TAG);
    for (let at = 0; at < this.tags.length; at += NUMBERS_PER_TAG) this.tags[at] = Number.NaN;
  }

  holds(number: number, source: PricePage, moment: number | undefined): boolean {
    const { tags } = this;
    const at = number * NUMBERS_PER_TAG;
    return at < tags.length && tags[at] === source.stamp && isValidAt(tags[at + 1], tags[at + 2], moment);
  }

  /**
   * Adds to the entities of a page that were asked for since it stopped holding, and gives their number. A page that
   * many queries read a little of is worked out again once they have spent as much on it as that takes.
   */
  countAsked(number: number, count: number): number {
    this.tags[number * NUMBERS_PER_TAG + 3] += count;
    return this.tags[number * NUMBERS_PER_TAG + 3];
  }

  renew(number: number, source: PricePage, moment: number | undefined): void {
    const unchanged = new ValidityWindow(moment);
    for (let window = 0; window < source.validFrom.length; window++)
      unchanged.add(source.validFrom[window], source.validTo[window]);
    this.tags.set([source.stamp, unchanged.since, unchanged.until, 0], number * NUMBERS_PER_TAG);
  }
}
