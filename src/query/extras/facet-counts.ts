import type { FacetIndex } from '../../index/facet-index.ts';
import { type Bitmap, intersect, subtract } from '../../structures/bitmap.ts';
import type { ListColumn } from '../../structures/list-column.ts';
import { PAGE_BITS, PAGE_MASK } from '../../structures/pages.ts';
import { type Lookup, TYPED_ARRAY_BYTES } from '../cache.ts';
import { BITMAP_COST } from '../filter/formula.ts';
import type { Filter } from '../filter/plan.ts';
import type { Run } from '../run.ts';
import { stampOf } from '../stamp.ts';
import { lookForCounts } from './count-cache.ts';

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
export function countBase(index: FacetIndex, filter: Filter): FacetCounts {
  const { ids } = filter.base;
  const lookup = lookFor(index, ids, filter);
  return (
    lookup.value ??
    remember(
      lookup,
      countFromWider(index, filter) ?? filter.tally.facets(index, ids, 'some', true),
      scanCost(index, ids.size),
    )
  );
}

function countFromWider(index: FacetIndex, filter: Filter): FacetCounts | undefined {
  const { base, baseOnAnyTerms, tally, entities } = filter;
  if (!baseOnAnyTerms || !tally.addsUp || !entities.run.cache.isOn) return undefined;
  const wider = baseOnAnyTerms.ids;
  const unpriced = wider.size - base.count;
  if (unpriced === 0 || unpriced > MAX_SHARE_UNPRICED * wider.size) return undefined;
  const lookup = lookFor(index, wider, filter);
  if (!lookup.isWanted) return undefined;
  const all = lookup.value ?? remember(lookup, tally.facets(index, wider, 'some', true), scanCost(index, wider.size));
  return subtractCounts(all, tally.facets(index, subtract(wider, base.ids), 'some', true));
}

/** Overwrites `some` with the difference. */
export function subtractCounts(all: FacetCounts, some: FacetCounts): FacetCounts {
  for (const kind of ['facets', 'groups'] as const) {
    const [from, into] = [all[kind], some[kind]];
    for (let number = 0; number < into.length; number++) into[number] = from[number] - into[number];
  }
  return some;
}

function lookFor(index: FacetIndex, ids: Bitmap, { entities, tally }: Filter): Lookup<FacetCounts> {
  return lookForCounts(entities.run.cache, `counts@${stampOf(index)}${tally.key}`, ids);
}

function remember(lookup: Lookup<FacetCounts>, counts: FacetCounts, cost: number): FacetCounts {
  lookup.store(counts, counts.facets.byteLength + counts.groups.byteLength + 2 * TYPED_ARRAY_BYTES, cost);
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
  if (run.prefersScan(scanCost(index, ids.size), COST_PER_FACET * size)) {
    if (withGroups) scanWithGroups(ids.toUint32Array(), index.column, layout.groupOf, counts);
    else scan(ids.toUint32Array(), index.column, counts.facets);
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

export function scanCost({ holders }: FacetIndex, idCount: number): number {
  return idCount * (1 + holders.postings.weight / Math.max(1, holders.idLimit));
}

function scan(ids: Uint32Array, column: ListColumn, facets: Int32Array): void {
  for (let at = 0; at < ids.length; ) {
    const page = ids[at] >>> PAGE_BITS;
    if (page >= column.length) return;
    const { starts, items } = column[page];
    for (; at < ids.length && ids[at] >>> PAGE_BITS === page; at++) {
      const offset = ids[at] & PAGE_MASK;
      for (let item = starts[offset] | 0, end = starts[offset + 1] | 0; item < end; item++) facets[items[item]]++;
    }
  }
}

function scanWithGroups(ids: Uint32Array, column: ListColumn, groupOf: Uint32Array, counts: FacetCounts): void {
  const { facets, groups } = counts;
  // An entity with two facets of a group counts once for the group.
  const lastCounted = new Int32Array(groups.length).fill(-1);
  for (let at = 0; at < ids.length; ) {
    const page = ids[at] >>> PAGE_BITS;
    if (page >= column.length) return;
    const { starts, items } = column[page];
    for (; at < ids.length && ids[at] >>> PAGE_BITS === page; at++) {
      const offset = ids[at] & PAGE_MASK;
      for (let item = starts[offset] | 0, end = starts[offset + 1] | 0; item < end; item++) {
        const facet = items[item];
        facets[facet]++;
        const group = groupOf[facet];
        groups[group] += +(lastCounted[group] !== at);
        lastCounted[group] = at;
      }
    }
  }
}
