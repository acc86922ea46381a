// A zone map: the least and the most of the numbers in each page of a column.
import type { NumberColumn } from '../../../common/structures/column.ts';
import { endsOfNumbers } from '../../../common/structures/sweep.ts';

/** By page. A page with no number has Infinity as its least, and -Infinity as its most. */
export interface Zones {
  readonly least: Float64Array;
  readonly most: Float64Array;
}

const ofColumns = new WeakMap<NumberColumn, Zones>();
/** A commit makes a new column, which shares nearly all pages with the one before. */
const ofPages = new WeakMap<Float64Array, readonly [least: number, most: number]>();

export function zonesOf(column: NumberColumn): Zones {
  let zones = ofColumns.get(column);
  if (zones) return zones;
  zones = { least: new Float64Array(column.pages.length), most: new Float64Array(column.pages.length) };
  for (const [number, page] of column.pages.entries()) {
    let ends = ofPages.get(page);
    if (!ends) {
      ends = endsOfNumbers(page);
      ofPages.set(page, ends);
    }
    zones.least[number] = ends[0];
    zones.most[number] = ends[1];
  }
  ofColumns.set(column, zones);
  return zones;
}
