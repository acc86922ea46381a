// What selecting a facet would do, for all facets from a few passes over the result.
//
// Selecting a facet changes only who meets its group. So with all other groups as they are, each candidate either
// passes if it meets the group, or passes if it does not, or both, or neither. Counting the facets of those two sets
// gives the new result's size for every facet of the group. Groups with no selection all share the same two sets.
import type { Facet } from '../../index/facet-dictionary.ts';
import type { Impact } from '../../model/answer.ts';
import type { Key } from '../../model/key.ts';
import { type Bitmap, NO_IDS } from '../../structures/bitmap.ts';
import { combine, FacetSelection, facetsOfKey } from '../filter/facet-selection.ts';
import type { Filter } from '../filter/plan.ts';
import { COST_PER_FACET, type FacetCounts, scanCost } from './facet-counts.ts';

/** By the facet's number. */
type Counter = (facet: number) => number;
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
    this.total = filter.tally.size(filter.formula.ids);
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
    const { selection, candidates } = this;
    const { role, isConjunctive } = selection.ruleOf(group);
    const ifMet = combine(candidates, [...selection.verdicts(group), { role, met: candidates }]);
    const ifUnmet = combine(candidates, [...selection.verdicts(group), { role, met: NO_IDS }]);
    const isSelected = selection.byGroup.has(group);
    const { layout, size } = selection.index.dictionary;
    const asked = isSelected ? (layout.groups.find(({ key }) => key === group)?.facets.length ?? 0) : size;
    const alone = this.sizes(ifMet, ifUnmet, asked);
    // Beside others, a facet can only fail a conjunction by its lack, and only meet a disjunction by being there.
    const { ids: now } = this.filter.formula;
    const added = !isSelected ? alone : isConjunctive ? this.sizes(now, ifUnmet, asked) : this.sizes(ifMet, now, asked);
    return ({ number }) => ({ matchCount: added(number), refinedCount: alone(number) });
  }

  /** The result's size for each facet, from who passes with it and who passes without. One set holds the other. */
  private sizes(ifHas: Bitmap, ifLacks: Bitmap, asked: number): Counter {
    const { tally } = this.filter;
    const size = tally.size(ifLacks);
    const won = this.counter(tally.without(ifHas, ifLacks), 'some', asked);
    const lost = this.counter(tally.without(ifLacks, ifHas), 'every', asked);
    return (facet) => size + won(facet) - lost(facet);
  }

  /** It will be asked for so many facets. For the few of one group, an intersection each may beat a pass for all. */
  private counter(ids: Bitmap, having: 'some' | 'every', asked: number): Counter {
    const { tally, base, entities } = this.filter;
    const { index } = this.selection;
    if (ids.isEmpty) return () => 0;
    // Every set here lies within the base, so one of the same size is the base.
    const isBase = having === 'some' && ids.size === base.ids.size;
    if (!isBase && tally.addsUp && !entities.run.prefersScan(scanCost(index, ids), asked * COST_PER_FACET)) {
      return (facet) => ids.andCardinality(index.holders.idsOf([facet]));
    }
    const { facets } = isBase ? this.baseCounts : tally.facets(index, ids, having);
    return (facet) => facets[facet];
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
      this.filter.tally.size(
        new FacetSelection(index, [...kept, ...facetsOfKey(index, key)], ruleOf).select(this.candidates),
      );
    const dropped = new Set(byGroup.get(group)?.map((facet) => facet.key));
    return { matchCount: sizeWith(facets), refinedCount: sizeWith(facets.filter((facet) => !dropped.has(facet.key))) };
  }
}
