// Only the first few of many matches are ever put in order. The leading sort key narrows them down cheaply, by its
// index or by a column of numbers, and the full comparison then sees little more than a page.
import { Bitmap, intersect } from '../../structures/bitmap.ts';
import { gather } from '../../structures/column.ts';
import { Heap } from '../../structures/heap.ts';
import { PAGE_BITS, PAGE_SIZE } from '../../structures/pages.ts';
import { type Posting, postingIds } from '../../structures/posting.ts';
import { compareScalars } from '../../structures/scalar.ts';
import type { ScalarColumn } from '../../structures/scalar-column.ts';
import type { ValueTree } from '../../structures/value-tree.ts';
import type { Subject } from '../subject.ts';

/** What it costs to ask a bitmap for one id. */
const PROBE_COST = 20;
const COMPARISONS_PER_LOOK_AT_THE_CLOCK = 64;

export type Comparator = (a: number, b: number) => number;

/** A sort key's numbers, for matches that are many. */
interface PagedNumbers {
  numberOf(id: number): number;
  /** For all ids of a page, a number that comes no later in the key's order than their own. */
  boundsIn(page: number): Float64Array;
}

export interface SortKey {
  readonly compare: Comparator;
  readonly isDescending?: boolean;
  /** A number for each id that never contradicts the ascending order, or NaN for those that come last. */
  numbersOf?(ids: Uint32Array): Float64Array;
  readonly paged?: PagedNumbers;
  /** An index that holds the ids in ascending order, but for those that come last. */
  readonly tree?: ValueTree;
}

export function absentLast<T>(a: T | undefined, b: T | undefined, compare: (a: T, b: T) => number): number {
  return a === undefined || b === undefined ? Number(a === undefined) - Number(b === undefined) : compare(a, b);
}

export function comparatorOf({ run }: Subject, keys: readonly SortKey[]): Comparator {
  let comparisons = 0;
  return (a, b) => {
    if (++comparisons % COMPARISONS_PER_LOOK_AT_THE_CLOCK === 0) run.checkTime();
    for (let at = 0; at < keys.length; at++) {
      const order = keys[at].compare(a, b);
      if (order !== 0) return order;
    }
    return 0;
  };
}

/** Sorts by a number that is worked out for each id. NaN is an absent value. */
export function byNumber(numberOf: (id: number) => number, isDescending: boolean): SortKey {
  // Only the few ids of a shortlist are compared, but each of them again and again.
  const known = new Map<number, number>();
  const remembered = (id: number) => known.get(id) ?? (known.set(id, numberOf(id)).get(id) as number);
  const compare: Comparator = (a, b) => {
    const first = remembered(a);
    const second = remembered(b);
    if (Number.isNaN(first) || Number.isNaN(second)) return Number(Number.isNaN(first)) - Number(Number.isNaN(second));
    return isDescending ? second - first : first - second;
  };
  const numbersOf = (ids: Uint32Array) => {
    const numbers = new Float64Array(ids.length);
    for (let at = 0; at < ids.length; at++) numbers[at] = numberOf(ids[at]);
    return numbers;
  };
  return { compare, isDescending, numbersOf };
}

export function byIndex(
  { values, column }: { values: ValueTree; column: ScalarColumn },
  isDescending: boolean,
): SortKey {
  const compareValues: typeof compareScalars = isDescending ? (a, b) => compareScalars(b, a) : compareScalars;
  return {
    compare: (a, b) => absentLast(column.get(a), column.get(b), compareValues),
    isDescending,
    // Text has no numbers. It comes out as all absent, which narrows nothing and contradicts nothing.
    numbersOf: (ids) => gather(column.numbers, ids),
    tree: values,
  };
}

/** The first `count` matches in the order of the keys, and then of the entities' own keys. */
export function firstInOrder(subject: Subject, matches: Bitmap, given: readonly SortKey[], count: number): number[] {
  const keys = [...given, byIndex(subject.keys, false)];
  const compare = comparatorOf(subject, keys);
  const ids = matches.size > count ? shortlist(subject, matches, keys[0], count) : matches.toUint32Array();
  subject.run.checkTime();
  if (ids.length <= 2 * count) return Array.from(ids).sort(compare).slice(0, count);

  const best = new Heap<number>((a, b) => compare(b, a));
  for (let at = 0; at < ids.length; at++) {
    if (best.size < count) best.push(ids[at]);
    else if (compare(ids[at], best.top) < 0) best.replaceTop(ids[at]);
  }
  return best.items.sort(compare);
}

/** Some of the matches, among which are the first `count` by the key and all that tie with those. */
function shortlist(subject: Subject, matches: Bitmap, key: SortKey, count: number): ArrayLike<number> {
  const expectedProbes = (count * subject.all.size) / matches.size;
  if (key.tree && !subject.run.prefersScan(matches.size, expectedProbes * PROBE_COST)) {
    const found = walkInOrder(
      key.tree,
      key.isDescending ?? false,
      matches,
      count,
      matches.size / PROBE_COST + 4 * expectedProbes,
    );
    if (found.length >= count) return found;
  }
  if (key.paged && !subject.run.prefersScan(4 * matches.size, subject.all.size)) {
    const found = lowestByPage(matches, key.paged, key.isDescending ? -1 : 1, count);
    if (found.length >= count) return found;
  }
  const ids = matches.toUint32Array();
  return key.numbersOf ? lowest(ids, key.numbersOf(ids), key.isDescending ? -1 : 1, count) : ids;
}

/** Gives up after so many steps: the matches may all lie at the far end of the index. */
function walkInOrder(tree: ValueTree, isDescending: boolean, matches: Bitmap, count: number, maxSteps: number) {
  const found: number[] = [];
  let steps = 0;
  const visit = (_: unknown, postings: readonly Posting[], start: number, end: number) => {
    for (let step = 0; step < end - start && found.length < count; step++) {
      const posting = postings[isDescending ? end - 1 - step : start + step];
      if (posting instanceof Bitmap) for (const id of intersect(posting, matches).toArray()) found.push(id);
      else for (const id of postingIds(posting)) if (matches.has(id)) found.push(id);
    }
    steps += end - start;
    return found.length < count && steps < maxSteps;
  };
  tree.postings.walk({}, visit, isDescending);
  return found;
}

/** The ids with the `count` lowest numbers, and those that tie with them. */
function lowest(ids: Uint32Array, numbers: Float64Array, sign: number, count: number): ArrayLike<number> {
  const best = new Heap<number>((a, b) => b - a);
  let limit = Infinity;
  for (let at = 0; at < numbers.length; at++) {
    const number = numbers[at] * sign;
    if (!(number < limit)) continue;
    if (best.size < count) best.push(number);
    else best.replaceTop(number);
    if (best.size === count) limit = best.top;
  }
  if (limit === Infinity) return ids;
  const kept: number[] = [];
  for (let at = 0; at < numbers.length; at++) if (numbers[at] * sign <= limit) kept.push(ids[at]);
  return kept;
}

/** The same for matches that are many. It looks at an id only if its bound would be among the lowest. */
function lowestByPage(matches: Bitmap, { numberOf, boundsIn }: PagedNumbers, sign: number, count: number): number[] {
  const best = new Heap<number>((a, b) => b - a);
  const seen: { id: number; number: number }[] = [];
  let limit = Infinity;
  for (let page = matches.minimum() >>> PAGE_BITS, last = matches.maximum() >>> PAGE_BITS; page <= last; page++) {
    const bounds = boundsIn(page);
    for (let at = nextUpTo(bounds, sign, limit, 0); at < PAGE_SIZE; at = nextUpTo(bounds, sign, limit, at + 1)) {
      const id = page * PAGE_SIZE + at;
      const number = matches.has(id) ? numberOf(id) * sign : Number.NaN;
      if (!(number <= limit)) continue;
      seen.push({ id, number });
      if (best.size < count) best.push(number);
      else best.replaceTop(number);
      if (best.size === count) limit = best.top;
    }
  }
  return seen.filter(({ number }) => number <= limit).map(({ id }) => id);
}

function nextUpTo(numbers: Float64Array, sign: number, limit: number, start: number): number {
  let at = start;
  while (at < PAGE_SIZE && !(numbers[at] * sign <= limit)) at++;
  return at;
}
