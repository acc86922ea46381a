/** What trees and columns hold. An integer is a number while that is exact, and a bigint only beyond. */
export type Scalar = number | bigint | string;

export function compareScalars(a: Scalar, b: Scalar): number {
  if (a < b) return -1;
  return a > b ? 1 : 0;
}

/** The one form of an integer, so that equal integers are `===`. */
export function narrow(integer: bigint): number | bigint {
  const number = Number(integer);
  return Number.isSafeInteger(number) ? number : integer;
}

/** The first place in the sorted values that holds the value or a greater one. */
export function lowerBound<T extends Scalar>(sorted: ArrayLike<T>, value: T, start = 0, end = sorted.length): number {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The first place in the sorted, distinct values that holds a greater value. */
export function upperBound<T extends Scalar>(sorted: ArrayLike<T>, value: T): number {
  const at = lowerBound(sorted, value);
  return at < sorted.length && sorted[at] === value ? at + 1 : at;
}
