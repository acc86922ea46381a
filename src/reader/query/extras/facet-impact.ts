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
import type { FacetFormula } from '../filter/facets.ts';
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

/** The impacts of one group's facets. */
export interface GroupImpacts {
  impactOf(facet: Facet): Impact;
  refinedCountOf(facet: Facet): number;
}

export class FacetImpact {
  private readonly selection: FacetSelection;
  private readonly isTangled: boolean;
  /** For the groups with no selection. */
  private readonly byRole = new Map<string, Prediction>();

  constructor(
    private readonly filter: Filter,
    private readonly formula: FacetFormula,
    /** The result, but for this reference's selection. */
    private readonly candidates: Bitmap,
    private readonly baseCounts: FacetCounts,
    /** The size of the result. */
    private readonly total: number,
  ) {
    this.selection = formula.selection;
    this.isTangled = this.selection.facets.some((facet) => this.spansGroups(facet));
  }

  /** It holds for these facets of the group, and may not for others. */
  of(group: FacetGroup, facets: readonly Facet[]): GroupImpacts {
    const { isConjunctive, replacesFacets, replacesGroups } = this.selection.ruleOf(group.key);
    const { childrenOf } = this.formula.ticks;
    const ticksMore = (facet: Facet) => this.spansGroups(facet) || Boolean(childrenOf?.([facet.key]).length);
    const mayTickMore = childrenOf !== undefined || this.selection.index.dictionary.layout.sharedKeys.size > 0;
    const prediction = this.isTangled ? undefined : this.predictionFor(group, facets, false);
    const afterClick = prediction && replacesGroups ? this.predictionFor(group, facets, true) : prediction;
    const clicked = replacesFacets ? afterClick?.alone : afterClick?.added;

    const countWith = (facet: Facet, predicted: typeof clicked, dropsOwnGroup: boolean, dropsOthers: boolean) =>
      !predicted || (mayTickMore && ticksMore(facet))
        ? this.tryOut(facet, dropsOwnGroup, dropsOthers)
        : sizeWith(predicted, facet);
    const refinedCountOf = (facet: Facet) => countWith(facet, prediction?.alone, true, false);
    const matchCountOf = (facet: Facet) => countWith(facet, clicked, replacesFacets, replacesGroups);
    return {
      refinedCountOf,
      impactOf: (facet) => this.impact(matchCountOf(facet), refinedCountOf(facet), isConjunctive),
    };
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

  private predictionFor({ key }: FacetGroup, facets: readonly Facet[], dropsOthers: boolean): Prediction {
    if (this.selection.byGroup.has(key)) return this.predict(key, dropsOthers, facets);
    const name = `${this.selection.ruleOf(key).role} ${dropsOthers}`;
    const prediction = this.byRole.get(name) ?? this.predict(key, dropsOthers);
    this.byRole.set(name, prediction);
    return prediction;
  }

  /** It holds for the facets that are asked for, or else for all. `dropsOthers` unticks the other groups first. */
  private predict(group: Key | null, dropsOthers: boolean, asked?: readonly Facet[]): Prediction {
    const { selection, candidates } = this;
    const { role, isConjunctive } = selection.ruleOf(group);
    const others = dropsOthers ? [] : selection.verdicts(group);
    const ifMet = combine(candidates, [...others, { role, met: candidates }]);
    const ifUnmet = combine(candidates, [...others, { role, met: NO_IDS }]);
    const alone = this.sizes(ifMet, ifUnmet, asked);
    if (!selection.byGroup.has(group)) return { added: alone, alone };
    // Beside others, a facet can only fail a conjunction by its lack, and only meet a disjunction by being there.
    const now = dropsOthers ? combine(candidates, [{ role, met: selection.meeting(group) }]) : this.filter.formula.ids;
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
    const { edges } = this.formula.ticks;
    return this.selection.index.dictionary.layout.sharedKeys.has(key) && facetsOfKey(edges, key).length > 1;
  }

  /** The slow way: makes the selection that the click would give, and counts its result. */
  private tryOut({ key, group }: Facet, dropsOwnGroup: boolean, dropsOthers: boolean): number {
    const { index, facets, ruleOf, byGroup } = this.selection;
    const { edges, childrenOf } = this.formula.ticks;
    edges.run.checkTime();
    const ownKeys = new Set(byGroup.get(group)?.map((facet) => facet.key));
    const kept = facets.filter((facet) => !(ownKeys.has(facet.key) ? dropsOwnGroup : dropsOthers));
    const ticked = [key, ...(childrenOf?.([key]) ?? [])].flatMap((each) => facetsOfKey(edges, each));
    return this.filter.tally.size(new FacetSelection(index, [...kept, ...ticked], ruleOf).select(this.candidates));
  }
}

function sizeWith({ size, won, lost }: Sizes, { number }: Facet): number {
  return size + (won ? won[number] : 0) - (lost ? lost[number] : 0);
}
