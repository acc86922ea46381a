// A bucket for each shopper, which fills at the rate that the token allows and loses one for each request.
import { LRUCache } from 'lru-cache';
import { LiveshelfError } from '../../common/model/errors.ts';

/** A bucket holds the requests of so many seconds, which is room for a burst of typing. */
const BURST_SECONDS = 5;
/** A bucket that is forgotten is full again. Only the longest unused are forgotten. */
const MAX_CHARACTERS_REMEMBERED = 8_000_000;
const CHARACTERS_PER_BUCKET = 100;

export class RateLimit {
  private readonly buckets = new LRUCache<string, { readonly left: number; readonly atMs: number }>({
    maxSize: MAX_CHARACTERS_REMEMBERED,
    sizeCalculation: (_, subject) => subject.length + CHARACTERS_PER_BUCKET,
  });

  take(subject: string, perSecond: number, nowMs = performance.now()): void {
    const { left = Infinity, atMs = nowMs } = this.buckets.get(subject) ?? {};
    const available = Math.min(BURST_SECONDS * perSecond, left + ((nowMs - atMs) / 1000) * perSecond);
    if (available < 1)
      throw new LiveshelfError('rate_limited', `The token allows ${perSecond} requests a second. Wait, and ask again.`);
    this.buckets.set(subject, { left: available - 1, atMs: nowMs });
  }
}
