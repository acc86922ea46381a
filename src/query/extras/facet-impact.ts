// What selecting a facet would do, for all facets from a few passes over the result.
//
// Selecting a facet changes only who meets its group. So with all other groups as they are, each candidate either
// passes if it meets the group, or passes if it does not, or both, or neither. Counting the facets of those two sets
// gives the new result's size for every facet of the group. Groups with no selection all share the same two sets.
import type { Facet } from '../../index/facet-dictionary.ts';
import type { Impact } from '../../model/answer.ts';
import type { Key } from '../../model/key.ts';
import { type Bitmap, intersect, NO_IDS, subtract } from '../../structures/bitmap.ts';
import { combine, FacetSelection, facetsOfKey } from '../filter/facet-selection.ts';
import type { Filter } from '../filter/plan.ts';
import { countFacets, type FacetCounts } from './facet-counts.ts';

type Prediction = (facet: Facet) => Pick<Impact, 'matchCount' | 'refinedCount'>;

export class FacetImpact {
  private readonly total: number;
  private readonly isTangled: boolean;
  private readonly bySelectedGroup = new Map<Key | null, Prediction>();
  private readonly byRole = new Map<string, Prediction>();

  constructor(
    private readonly filter: Filter,
    private readonly selection: FacetSelection,
    /** The result, but for this reference's selection. */
    private readonly candidates: Bitmap,
    private readonly baseCounts: FacetCounts,
  ) {
    this.total = filter.formula.ids.size;
    this.isTangled = selection.facets.some((facet) => this.spansGroups(facet));
  }

  of(facet: Facet): Impact {
    const isSimple = !this.isTangled && !this.spansGroups(facet);
    const { matchCount, refinedCount } = isSimple ? this.predictionFor(facet.group)(facet) : this.tryOut(facet);
    const difference = matchCount - this.total;
    const changes = this.selection.ruleOf(facet.group).isConjunctive || difference !== 0 || refinedCount > 0;
    return { matchCount, difference, hasSense: matchCount > 0 && changes, refinedCount };
  }

  private predictionFor(group: Key | null): Prediction {
    const isSelected = this.selection.byGroup.has(group);
    const known: Map<Key | null, Prediction> = isSelected ? this.bySelectedGroup : this.byRole;
    const name = isSelected ? group : this.selection.ruleOf(group).role;
    const prediction = known.get(name) ?? this.predict(group);
    known.set(name, prediction);
    return prediction;
  }

  private predict(group: Key | null): Prediction {
    const { selection, candidates, total } = this;
    const { role, isConjunctive } = selection.ruleOf(group);
    const ifMet = combine(candidates, [...selection.verdicts(group), { role, met: candidates }]);
    const ifUnmet = combine(candidates, [...selection.verdicts(group), { role, met: NO_IDS }]);
    const unmet = ifUnmet.size;
    const met = selection.meeting(group);
    const inside = this.gains(intersect(ifMet, met), intersect(ifUnmet, met));
    const outside = this.gains(subtract(ifMet, met), subtract(ifUnmet, met));
    const isSelected = selection.byGroup.has(group);

    return ({ number }) => {
      const refinedCount = unmet + inside(number) + outside(number);
      if (!isSelected) return { matchCount: refinedCount, refinedCount };
      return { matchCount: isConjunctive ? unmet + inside(number) : total + outside(number), refinedCount };
    };
  }

  /** By how much the result grows when those of some entities that have a facet come to meet its group. */
  private gains(ifMet: Bitmap, ifUnmet: Bitmap): (facet: number) => number {
    const won = this.count(ifMet);
    const lost = this.count(ifUnmet);
    return (facet) => (won ? won[facet] : 0) - (lost ? lost[facet] : 0);
  }

  private count(ids: Bitmap): Int32Array | undefined {
    if (ids.isEmpty) return undefined;
    // Every set here lies within the base, so one of the same size is the base.
    if (ids.size === this.filter.base.ids.size) return this.baseCounts.facets;
    return countFacets(this.filter.entities.run, this.selection.index, ids).facets;
  }

  /** Where entities disagree on a key's group, selecting the key changes several groups at once. */
  private spansGroups({ key }: Facet): boolean {
    const { index } = this.selection;
    return index.dictionary.layout.sharedKeys.has(key) && facetsOfKey(index, key).length > 1;
  }

  private tryOut({ key, group }: Facet): ReturnType<Prediction> {
    const { index, facets, ruleOf, byGroup } = this.selection;
    this.filter.entities.run.checkTime();
    const sizeWith = (kept: readonly Facet[]) =>
      new FacetSelection(index, [...kept, ...facetsOfKey(index, key)], ruleOf).select(this.candidates).size;
    const dropped = new Set(byGroup.get(group)?.map((facet) => facet.key));
    return { matchCount: sizeWith(facets), refinedCount: sizeWith(facets.filter((facet) => !dropped.has(facet.key))) };
  }
}
