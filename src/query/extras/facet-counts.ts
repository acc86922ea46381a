import type { FacetIndex } from '../../index/facet-index.ts';
import { type Bitmap, intersect } from '../../structures/bitmap.ts';
import type { ListColumn } from '../../structures/list-column.ts';
import { PAGE_BITS, PAGE_MASK } from '../../structures/pages.ts';
import { BITMAP_COST, type Formula } from '../filter/formula.ts';
import type { Run } from '../run.ts';
import { stampOf } from '../stamp.ts';
import type { Tally } from '../tally.ts';

/** How many of some entities have each facet, and any facet of each group. Both are by number. */
export interface FacetCounts {
  readonly facets: Int32Array;
  readonly groups: Int32Array;
}

/** The counts over a formula's matches, which many queries share: they differ only in `userFilter`. */
export function countMatches(index: FacetIndex, formula: Formula, tally: Tally): FacetCounts {
  const { ids } = formula;
  const { run } = formula.subject;
  const lookup = run.cache.look<FacetCounts>(formula.key && `counts@${stampOf(index)}${tally.key}(${formula.key})`);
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
  if (run.prefersScan(scanCost(index, ids), 4 * BITMAP_COST * size)) {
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

function scanCost({ holders }: FacetIndex, ids: Bitmap): number {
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
