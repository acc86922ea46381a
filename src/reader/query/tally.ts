import type { FacetIndex } from '../../common/index/facet-index.ts';
import { type Bitmap, subtract } from '../../common/structures/bitmap.ts';
import { countFacets, type FacetCounts } from './extras/facet-counts.ts';
import { firstInOrder, type SortKey } from './order/sort.ts';
import type { Entities } from './subject.ts';

/** What counts as one result: an entity, or under `collapseBy` all that share a product. */
export interface Tally {
  /** Stands for it in a cache key. */
  readonly key: string;
  /** Whether the counts of two sets with no id in common add up to those of both. */
  readonly addsUp: boolean;
  size(ids: Bitmap): number;
  /** Where one set is asked about with many others, it should come second. */
  sizeOfBoth(a: Bitmap, b: Bitmap): number;
  /** The ids whose result has none of the others. */
  without(ids: Bitmap, others: Bitmap): Bitmap;
  /**
   * For each facet, the results among the ids of which some entity has it, or of which every one has.
   * The groups' counts may be left out unless they are asked for, which only 'some' allows.
   */
  facets(index: FacetIndex, ids: Bitmap, having: 'some' | 'every', withGroups?: boolean): FacetCounts;
  /** The best entity of each of the first results. */
  first(ids: Bitmap, order: readonly SortKey[], count: number): number[];
}

export function tallyOfEntities(entities: Entities): Tally {
  return {
    key: '',
    addsUp: true,
    size: (ids) => ids.size,
    sizeOfBoth: (a, b) => a.andCardinality(b),
    without: subtract,
    facets: (index, ids, _, withGroups = false) => countFacets(entities.run, index, ids, withGroups),
    first: (ids, order, count) => firstInOrder(entities, ids, order, count),
  };
}
