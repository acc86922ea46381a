// What selecting a facet would do, for all facets from a few passes over the result.
//
// Selecting a facet changes only who meets its group. So with all other groups as they are, each candidate either
// passes if it meets the group, or passes if it does not, or both, or neither. Counting the facets of those two sets
// gives the new result's size for every facet of the group. Groups with no selection all share the same two sets.
import type { Facet, FacetGroup } from '../../../common/index/facet-dictionary.ts';
import type { Impact } from '../../../common/model/answer.ts';
import type { Key } from '../../../common/model/key.ts';
import { type Bitmap, NO_IDS, subtract } from '../../../common/structures/bitmap.ts';
import { combine, FacetSelection, facetsOfKey } from '../filter/facet-selection.ts';
import type { Filter } from '../filter/plan.ts';
import { COST_PER_FACET, type FacetCounts, scanCost, subtractCounts } from './facet-counts.ts';

/** The size of a result with one more facet: `size + won - lost`. The arrays are by the facet's number. */
interface Sizes {
  readonly size: number;
  readonly won: Int32Array | undefined;
  readonly lost: Int32Array | undefined;
}

interface Prediction {
  /** With the facet added to the group's selection. */
  readonly added: Sizes;
  /** With the facet in place of the group's selection. */
  readonly alone: Sizes;
}

export class FacetImpact {
  private readonly isTangled: boolean;
  /** For the groups with no selection. */
  private readonly byRole = new Map<string, Prediction>();

  constructor(
    private readonly filter: Filter,
    private readonly selection: FacetSelection,
    /** The result, but for this reference's selection. */
    private readonly candidates: Bitmap,
    private readonly baseCounts: FacetCounts,
    /** The size of the result. */
    private readonly total: number,
  ) {
    this.isTangled = selection.facets.some((facet) => this.spansGroups(facet));
  }

  /** The impact of each of these facets of the group. */
  of(group: FacetGroup, facets: readonly Facet[]): Impact[] {
    const { isConjunctive } = this.selection.ruleOf(group.key);
    const prediction = this.isTangled ? undefined : this.predictionFor(group, facets);
    const maySpan = this.selection.index.dictionary.layout.sharedKeys.size > 0;
    return facets.map((facet) => {
      if (!prediction || (maySpan && this.spansGroups(facet))) return this.tryOut(facet, isConjunctive);
      return this.impact(sizeWith(prediction.added, facet), sizeWith(prediction.alone, facet), isConjunctive);
    });
  }

  private impact(matchCount: number, refinedCount: number, isConjunctive: boolean): Impact {
    const difference = matchCount - this.total;
    const changes = isConjunctive || difference !== 0 || refinedCount > 0;
    // Not one literal, for the same reason as the facet that it goes into.
    const impact = {} as Impact;
    impact.matchCount = matchCount;
    impact.difference = difference;
    impact.hasSense = matchCount > 0 && changes;
    impact.refinedCount = refinedCount;
    return impact;
  }

  private predictionFor({ key }: FacetGroup, facets: readonly Facet[]): Prediction {
    if (this.selection.byGroup.has(key)) return this.predict(key, facets);
    const { role } = this.selection.ruleOf(key);
    const prediction = this.byRole.get(role) ?? this.predict(key);
    this.byRole.set(role, prediction);
    return prediction;
  }

  /** It holds for the facets that are asked for, or else for all. */
  private predict(group: Key | null, asked?: readonly Facet[]): Prediction {
    const { selection, candidates } = this;
    const { role, isConjunctive } = selection.ruleOf(group);
    const others = selection.verdicts(group);
    const ifMet = combine(candidates, [...others, { role, met: candidates }]);
    const ifUnmet = combine(candidates, [...others, { role, met: NO_IDS }]);
    const alone = this.sizes(ifMet, ifUnmet, asked);
    if (!selection.byGroup.has(group)) return { added: alone, alone };
    // Beside others, a facet can only fail a conjunction by its lack, and only meet a disjunction by being there.
    const { ids: now } = this.filter.formula;
    return { added: isConjunctive ? this.sizes(now, ifUnmet, asked) : this.sizes(ifMet, now, asked), alone };
  }

  /** The result's size for each facet, from who passes with it and who passes without. One set holds the other. */
  private sizes(ifHas: Bitmap, ifLacks: Bitmap, asked: readonly Facet[] | undefined): Sizes {
    const { tally } = this.filter;
    return {
      size: tally.size(ifLacks),
      won: this.count(tally.without(ifHas, ifLacks), 'some', asked),
      lost: this.count(tally.without(ifLacks, ifHas), 'every', asked),
    };
  }

  /**
   * Undefined stands for all zeros. For the few facets of one group, an intersection each may beat a pass for all.
   * A set that is most of the base is counted by what it lacks.
   */
  private count(ids: Bitmap, having: 'some' | 'every', asked: readonly Facet[] | undefined): Int32Array | undefined {
    const { tally, base, entities } = this.filter;
    const { index } = this.selection;
    if (ids.isEmpty) return undefined;
    // Every set here lies within the base, so one of the same size is the base.
    if (having === 'some' && ids.size === base.ids.size) return this.baseCounts.facets;
    if (!tally.addsUp) return tally.facets(index, ids, having).facets;
    const { size } = ids;
    const others = base.ids.size - size;
    const cost = scanCost(index, Math.min(size, others));
    if (!asked || entities.run.prefersScan(cost, asked.length * COST_PER_FACET)) {
      if (size <= others) return tally.facets(index, ids, having).facets;
      return subtractCounts(this.baseCounts, tally.facets(index, subtract(base.ids, ids), having)).facets;
    }
    const counts = new Int32Array(index.dictionary.size);
    for (const { number } of asked) counts[number] = ids.andCardinality(index.holders.idsOf([number]));
    return counts;
  }

  /** Where entities disagree on a key's group, selecting the key changes several groups at once. */
  private spansGroups({ key }: Facet): boolean {
    const { index } = this.selection;
    return index.dictionary.layout.sharedKeys.has(key) && facetsOfKey(index, key).length > 1;
  }

  private tryOut({ key, group }: Facet, isConjunctive: boolean): Impact {
    const { index, facets, ruleOf, byGroup } = this.selection;
    this.filter.entities.run.checkTime();
    const sizeBeside = (kept: readonly Facet[]) =>
      this.filter.tally.size(
        new FacetSelection(index, [...kept, ...facetsOfKey(index, key)], ruleOf).select(this.candidates),
      );
    const dropped = new Set(byGroup.get(group)?.map((facet) => facet.key));
    const refined = sizeBeside(facets.filter((facet) => !dropped.has(facet.key)));
    return this.impact(sizeBeside(facets), refined, isConjunctive);
  }
}

function sizeWith({ size, won, lost }: Sizes, { number }: Facet): number {
  return size + (won ? won[number] : 0) - (lost ? lost[number] : 0);
}
