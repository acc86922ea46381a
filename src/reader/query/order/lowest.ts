// Selection over plain numbers: which are the lowest few of many.

/** Keeps the lowest numbers that it is given, in a binary heap with the highest of them on top. */
export class LowestNumbers {
  private readonly heap: number[];

  constructor(count: number) {
    this.heap = new Array<number>(count).fill(Infinity);
  }

  /** The highest of those that are kept, or Infinity while they are too few. */
  get limit(): number {
    return this.heap[0];
  }

  /** The number must not be above the limit. */
  add(number: number): void {
    const { heap } = this;
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && heap[child + 1] > heap[child]) child++;
      if (heap[child] <= number) break;
      heap[at] = heap[child];
      at = child;
    }
    heap[at] = number;
  }
}

/** The `count`th lowest of the numbers, each multiplied by the sign. Infinity if fewer than that are not NaN. */
export function nthLowest(numbers: Float64Array, sign: number, count: number): number {
  if (count > numbers.length) return Infinity;
  const lowest = new LowestNumbers(count);
  let { limit } = lowest;
  for (let at = 0; at < numbers.length; at++) {
    const number = numbers[at] * sign;
    if (!(number < limit)) continue;
    lowest.add(number);
    limit = lowest.limit;
  }
  return limit;
}

export interface Split {
  /** The ids whose number is below the limit, with that number. */
  readonly below: { readonly id: number; readonly number: number }[];
  /** Those whose number is the limit. NaN counts as Infinity. */
  readonly ties: number[];
}

export function splitAt(ids: Uint32Array, numbers: Float64Array, sign: number, limit: number): Split {
  const split: Split = { below: [], ties: [] };
  for (let at = 0; at < numbers.length; at++) {
    const number = numbers[at] * sign;
    if (number > limit) continue;
    if (number < limit) split.below.push({ id: ids[at], number });
    else if (number === limit || limit === Infinity) split.ties.push(ids[at]);
  }
  return split;
}
