// Ways to find the first of many matches without looking at each. All give some of the matches, among which are
// the first `count` by one sort key and all that tie with those. Where they give fewer than `count`, they have failed.
import { Bitmap, intersect } from '../../../common/structures/bitmap.ts';
import { lowestBit } from '../../../common/structures/bitset.ts';
import type { NumberColumn } from '../../../common/structures/column.ts';
import { PAGE_BITS, PAGE_MASK, PAGE_SIZE } from '../../../common/structures/pages.ts';
import type { Posting } from '../../../common/structures/posting.ts';
import { bitsBetween } from '../../../common/structures/sweep.ts';
import type { ValueTree } from '../../../common/structures/value-tree.ts';
import { LowestNumbers } from './lowest.ts';
import { zonesOf } from './zones.ts';

const pageIds = new Uint32Array(PAGE_SIZE);

/** A sort key's numbers, for matches that are many. */
export interface PagedNumbers {
  numbersOf(ids: Uint32Array): Float64Array;
  /** For all ids of a page, a number that comes no later in the key's order than their own. */
  boundsIn(page: number): Float64Array;
}

/** Gives up after so many steps: the matches may all lie at the far end of the index. */
export function walkInOrder(tree: ValueTree, isDescending: boolean, matches: Bitmap, count: number, maxSteps: number) {
  const found: number[] = [];
  let steps = 0;
  const visit = (_: unknown, postings: readonly Posting[], start: number, end: number) => {
    for (let step = 0; step < end - start && found.length < count; step++) {
      const posting = postings[isDescending ? end - 1 - step : start + step];
      if (typeof posting === 'number') {
        if (matches.has(posting)) found.push(posting);
      } else if (posting instanceof Bitmap) {
        for (const id of intersect(posting, matches).toArray()) found.push(id);
      } else {
        for (const id of posting) if (matches.has(id)) found.push(id);
      }
    }
    steps += end - start;
    return found.length < count && steps < maxSteps;
  };
  tree.postings.walk({}, visit, isDescending);
  return found;
}

/**
 * Reads no page whose numbers are all too high. Keys and dates of creation mostly rise with the ids, so it starts at
 * the end where the lowest then are. The ids must be ascending.
 */
export function lowestInColumn(ids: Uint32Array, column: NumberColumn, sign: number, count: number): number[] {
  const zones = zonesOf(column);
  const bounds = sign > 0 ? zones.least : zones.most;
  const lowest = new LowestNumbers(count);
  const seen: number[] = [];
  let { limit } = lowest;
  for (let at = sign > 0 ? 0 : ids.length - 1; at >= 0 && at < ids.length; at += sign) {
    const page = ids[at] >>> PAGE_BITS;
    if (page >= bounds.length || bounds[page] * sign > limit) continue;
    const number = column.pages[page][ids[at] & PAGE_MASK] * sign;
    if (!(number <= limit)) continue;
    seen.push(ids[at]);
    lowest.add(number);
    limit = lowest.limit;
  }
  return seen.filter((id) => column.get(id) * sign <= limit);
}

/** Looks at an id only if its bound would be among the lowest. */
export function lowestByPage(matches: Bitmap, paged: PagedNumbers, sign: number, count: number): number[] {
  const lowest = new LowestNumbers(count);
  const seen: { id: number; number: number }[] = [];
  let { limit } = lowest;
  for (let page = matches.minimum() >>> PAGE_BITS, last = matches.maximum() >>> PAGE_BITS; page <= last; page++) {
    const hopeful = listUpTo(limit, paged.boundsIn(page), sign, page * PAGE_SIZE, pageIds);
    if (hopeful === 0) continue;
    const numbers = paged.numbersOf(pageIds.subarray(0, hopeful));
    for (let at = 0; at < hopeful; at++) {
      const id = pageIds[at];
      const number = numbers[at] * sign;
      if (!(number <= limit) || !matches.has(id)) continue;
      seen.push({ id, number });
      lowest.add(number);
      limit = lowest.limit;
    }
  }
  return seen.filter(({ number }) => number <= limit).map(({ id }) => id);
}

/** Lists the ids of a page whose bound is not above the limit, and gives their number. */
function listUpTo(limit: number, bounds: Float64Array, sign: number, firstId: number, ids: Uint32Array): number {
  const words = sign > 0 ? bitsBetween(bounds, -Infinity, limit) : bitsBetween(bounds, -limit, Infinity);
  let count = 0;
  for (let word = 0; word < words.length; word++)
    for (let bits = words[word]; bits !== 0; bits &= bits - 1) ids[count++] = firstId + 32 * word + lowestBit(bits);
  return count;
}
