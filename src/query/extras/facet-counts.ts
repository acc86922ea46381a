import type { FacetIndex } from '../../index/facet-index.ts';
import { type Bitmap, intersect, subtract } from '../../structures/bitmap.ts';
import type { ListColumn } from '../../structures/list-column.ts';
import { PAGE_BITS, PAGE_MASK } from '../../structures/pages.ts';
import type { Lookup } from '../cache.ts';
import { BITMAP_COST, type Formula } from '../filter/formula.ts';
import type { Filter } from '../filter/plan.ts';
import type { Run } from '../run.ts';
import { stampOf } from '../stamp.ts';
import type { Tally } from '../tally.ts';

/** Of finding a facet's holders, and counting those that are among some ids. */
export const COST_PER_FACET = 2 * BITMAP_COST;
const MAX_SHARE_UNPRICED = 1 / 4;

/** How many of some entities have each facet, and any facet of each group. Both are by number. */
export interface FacetCounts {
  readonly facets: Int32Array;
  readonly groups: Int32Array;
}

/**
 * The counts over a filter's base, which many queries share: they differ only in `userFilter`. Customers differ in the
 * few entities that they have no price for, so where that pays, those are taken from counts that all of them share.
 */
export function countBase(index: FacetIndex, { base, baseOnAnyTerms: wider, tally }: Filter): FacetCounts {
  if (wider && tally.addsUp && lookFor(index, wider, tally).isWanted) {
    const unpriced = subtract(wider.ids, base.ids);
    if (unpriced.size <= MAX_SHARE_UNPRICED * wider.count) {
      return difference(countMatches(index, wider, tally), tally.facets(index, unpriced, 'some', true));
    }
  }
  return countMatches(index, base, tally);
}

function difference(all: FacetCounts, some: FacetCounts): FacetCounts {
  for (const kind of ['facets', 'groups'] as const) {
    const [from, into] = [all[kind], some[kind]];
    for (let number = 0; number < into.length; number++) into[number] = from[number] - into[number];
  }
  return some;
}

function lookFor(index: FacetIndex, { key, subject }: Formula, tally: Tally): Lookup<FacetCounts> {
  return subject.run.cache.look(key && `counts@${stampOf(index)}${tally.key}(${key})`);
}

function countMatches(index: FacetIndex, formula: Formula, tally: Tally): FacetCounts {
  const { ids } = formula;
  const lookup = lookFor(index, formula, tally);
  if (lookup.value) return lookup.value;
  const counts = tally.facets(index, ids, 'some', true);
  lookup.store(counts, counts.facets.byteLength + counts.groups.byteLength, scanCost(index, ids));
  return counts;
}

export function emptyCounts({ dictionary }: FacetIndex): FacetCounts {
  return { facets: new Int32Array(dictionary.size), groups: new Int32Array(dictionary.layout.groups.length) };
}

export function countFacets(run: Run, index: FacetIndex, ids: Bitmap, withGroups: boolean): FacetCounts {
  const { size, layout } = index.dictionary;
  const counts = emptyCounts(index);
  if (ids.isEmpty) return counts;
  run.checkTime();
  if (run.prefersScan(scanCost(index, ids), COST_PER_FACET * size)) {
    scan(ids.toUint32Array(), index.column, withGroups ? layout.groupOf : undefined, counts);
    return counts;
  }
  for (const group of layout.groups) {
    const numbers = group.facets.map(({ number }) => number);
    const members = intersect(ids, index.holders.idsOf(numbers));
    counts.groups[group.number] = members.size;
    for (const number of numbers) counts.facets[number] = members.andCardinality(index.holders.idsOf([number]));
  }
  return counts;
}

export function scanCost({ holders }: FacetIndex, ids: Bitmap): number {
  return ids.size * (1 + holders.postings.weight / Math.max(1, holders.idLimit));
}

function scan(
  ids: Uint32Array,
  column: ListColumn,
  groupOf: Uint32Array | undefined,
  { facets, groups }: FacetCounts,
): void {
  // An entity with two facets of a group counts once for the group.
  const lastCounted = new Int32Array(groups.length).fill(-1);
  for (let at = 0; at < ids.length; at++) {
    if (ids[at] >>> PAGE_BITS >= column.length) return;
    const { starts, items } = column[ids[at] >>> PAGE_BITS];
    const place = ids[at] & PAGE_MASK;
    for (let item = starts[place], end = starts[place + 1]; item < end; item++) {
      const facet = items[item];
      facets[facet]++;
      if (groupOf === undefined) continue;
      const group = groupOf[facet];
      groups[group] += +(lastCounted[group] !== at);
      lastCounted[group] = at;
    }
  }
}
