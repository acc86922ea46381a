// Sorts scaled integers into buckets. The thresholds are exact, however large the numbers are.
import { narrow } from '../../../common/structures/scalar.ts';
import { countByBucket, endsOfNumbers } from '../../../common/structures/sweep.ts';

type Point = number | bigint;

export interface Buckets {
  readonly min: Point;
  readonly max: Point;
  readonly thresholds: readonly Point[];
  readonly counts: Int32Array;
}

/** NaN is no point. Undefined when there are none. */
export function fillBuckets(points: ArrayLike<Point>, wanted: number, isOptimized: boolean): Buckets | undefined {
  const [min, max] = points instanceof Float64Array ? endsOfNumbers(points) : endsOf(points);
  if (min > max) return undefined;
  const standard = distribute(points, min, max, wanted);
  const better = isOptimized ? countWithFewerGaps(standard, wanted) : wanted;
  return better === wanted ? standard : distribute(points, min, max, better);
}

function endsOf(points: ArrayLike<Point>): [Point, Point] {
  let min: Point = Infinity;
  let max: Point = -Infinity;
  for (let at = 0; at < points.length; at++) {
    if (points[at] < min) min = points[at];
    if (points[at] > max) max = points[at];
  }
  return [min, max];
}

function distribute(points: ArrayLike<Point>, min: Point, max: Point, wanted: number): Buckets {
  const span = BigInt(max) - BigInt(min);
  const width = span === 0n ? 1n : (span + BigInt(wanted - 1)) / BigInt(wanted);
  const counts = new Int32Array(Math.min(wanted, Number(span / width) + 1));
  const thresholds: Point[] = [];
  for (let next = BigInt(min); thresholds.length < counts.length; next += width) thresholds.push(narrow(next));
  if (points instanceof Float64Array && span <= Number.MAX_SAFE_INTEGER)
    countByBucket(points, Number(min), Number(width), counts);
  else tally(points, thresholds, Number(width), counts);
  return { min, max, thresholds, counts };
}

function tally(points: ArrayLike<Point>, thresholds: readonly Point[], width: number, counts: Int32Array): void {
  const first = Number(thresholds[0]);
  const last = thresholds.length - 1;
  for (let at = 0; at < points.length; at++) {
    const point = points[at];
    const guess = (Number(point) - first) / width;
    if (Number.isNaN(guess)) continue;
    // Floats find the bucket or a neighbour, and exact comparisons settle it.
    let bucket = guess < last ? guess | 0 : last;
    while (point < thresholds[bucket]) bucket--;
    while (bucket < last && point >= thresholds[bucket + 1]) bucket++;
    counts[bucket]++;
  }
}

/** A number of buckets that are wide enough to bridge about half of the longest run of empty ones. */
function countWithFewerGaps({ min, max, thresholds, counts }: Buckets, wanted: number): number {
  let longest = { before: 0, after: 0, length: 0 };
  for (let before = 0, after = 1; after < counts.length; after++) {
    if (counts[after] === 0) continue;
    if (after - before - 1 > longest.length) longest = { before, after, length: after - before - 1 };
    before = after;
  }
  if (wanted - longest.length <= 2) return 2;
  if (longest.length < 2) return wanted;
  const span = BigInt(max) - BigInt(min);
  const gap = BigInt(thresholds[longest.after]) - BigInt(thresholds[longest.before]);
  // span / (span / wanted + gap / 2), in integers.
  return Number((2n * BigInt(wanted) * span) / (2n * span + BigInt(wanted) * gap)) + 2;
}
