import type { Facet, FacetGroup } from '../../../common/index/facet-dictionary.ts';
import type { FacetIndex } from '../../../common/index/facet-index.ts';
import type { Constraint } from '../../../common/language/tree.ts';
import type { AnswerEntity, AnswerFacet, AnswerFacetGroup, Impact } from '../../../common/model/answer.ts';
import { type JsonKey, type Key, keyToJson } from '../../../common/model/key.ts';
import type { Target } from '../../../common/model/schema.ts';
import { compareScalars } from '../../../common/structures/scalar.ts';
import { Arguments } from '../arguments.ts';
import { Labels } from '../fetch/labels.ts';
import { FacetFormula } from '../filter/facets.ts';
import type { Condition, Filter } from '../filter/plan.ts';
import { keysPassing } from '../referenced.ts';
import { keysByLabel } from '../search/labels.ts';
import { type Edges, groupTargetOf, readFacetedReference } from '../subject.ts';
import { BaseCounts } from './base-counts.ts';
import type { Extra } from './extra.ts';
import { FacetImpact } from './facet-impact.ts';
import { FacetOrder } from './facet-order.ts';

const OF_ALL = ['facetSummary', 'referenceSummary'];
export const SUMMARY_NAMES = [...OF_ALL, 'facetSummaryOfReference', 'referenceSummaryOfReference'];

/** Which facets or groups are shown, in what order, and with what bodies. */
interface Listing {
  readonly passing?: ReadonlySet<Key>;
  readonly order?: FacetOrder;
  readonly labels?: Labels;
}

interface Summary {
  readonly edges: Edges;
  readonly withImpact: boolean;
  readonly facets: Listing;
  readonly groups: Listing;
}

const AS_THEY_ARE: Listing = {};

/** A summary of one reference takes the place of what the summary of all would give for it. */
export function readFacetSummary(constraints: readonly Constraint[], filter: Filter): Extra {
  const { entities } = filter;
  const summaries = new Map<string, Summary>();
  for (const constraint of constraints.filter(({ name }) => !OF_ALL.includes(name))) {
    const args = new Arguments(constraint);
    const edges = readFacetedReference(args, entities);
    if (summaries.has(edges.schema.name)) throw args.fault(`The ${edges.title} is summarized already.`);
    summaries.set(edges.schema.name, readSummary(args, edges, true));
  }
  const [ofAll, second] = constraints.filter(({ name }) => OF_ALL.includes(name));
  if (second) throw new Arguments(second).fault('A query takes only one summary of all references.');
  for (const [fieldIndex, { name, faceted }] of ofAll ? entities.schema.references.entries() : []) {
    if (faceted && !summaries.has(name))
      summaries.set(name, readSummary(new Arguments(ofAll), entities.edges(fieldIndex), false));
  }

  const byName = [...summaries].sort(([a], [b]) => compareScalars(a, b));
  return {
    name: 'facets',
    needsBase: true,
    addTo(answer) {
      const base = new BaseCounts(filter);
      answer.facets = [];
      for (const [, summary] of byName) summarize(summary, base, answer.total, answer.facets);
    },
  };
}

/** Unless the reference was named, what it has no entities for is passed over. */
function readSummary(args: Arguments, edges: Edges, isNamed: boolean): Summary {
  const withImpact = args.option(['COUNTS', 'IMPACT'], 'COUNTS') === 'IMPACT';
  const parts = args.parts(['filterBy', 'filterGroupBy', 'orderBy', 'orderGroupBy', 'entityFetch', 'entityGroupFetch']);
  const { schema } = edges;
  const ofFacets = [parts.filterBy, parts.orderBy, parts.entityFetch];
  const ofGroups = [parts.filterGroupBy, parts.orderGroupBy, parts.entityGroupFetch];
  const byLabel = isNamed && parts.filterBy ? keysByLabel(edges, parts.filterBy) : undefined;
  const listsFacets = isNamed || schema.target.collection !== null;
  const listsGroups = ofGroups.some((part) => part) && (isNamed || schema.group?.collection);
  return {
    edges,
    withImpact,
    facets: listsFacets ? readListing(edges, schema.target, ofFacets, byLabel) : AS_THEY_ARE,
    groups: listsGroups ? readListing(edges, groupTargetOf(edges, args), ofGroups) : AS_THEY_ARE,
  };
}

function readListing(
  edges: Edges,
  target: Target,
  parts: readonly (Arguments | undefined)[],
  chosen?: Set<Key>,
): Listing {
  const { owner } = edges;
  const [filterBy, orderBy, entityFetch] = parts;
  return {
    passing: chosen ?? (filterBy && keysPassing(edges, target, filterBy)),
    order: orderBy && new FacetOrder(orderBy, owner.related(target, orderBy), edges.index.facets.dictionary),
    labels: entityFetch && new Labels(entityFetch, owner.related(target, entityFetch)),
  };
}

/** The facets or groups that pass both the test and the listing's own filter, in order. */
function arrange<T extends Facet | FacetGroup>(listing: Listing, items: readonly T[], test: (item: T) => boolean): T[] {
  const { passing, order } = listing;
  const isShown = passing ? (item: T) => item.key !== null && passing.has(item.key) && test(item) : test;
  return order ? order.arrange(items, isShown) : items.filter(isShown);
}

/** Adds the groups of one reference to `into`. `total` is the size of the result. */
function summarize(summary: Summary, base: BaseCounts, total: number, into: AnswerFacetGroup[]): void {
  const { edges, withImpact, facets, groups } = summary;
  const { filter } = base;
  const { name: reference, target, group: groupTarget } = edges.schema;
  const { facets: index } = edges.index;
  const isSelection = ({ formula }: Condition) =>
    formula instanceof FacetFormula && formula.edges.index === edges.index;
  const { selection } = (filter.user.find(isSelection)?.formula as FacetFormula) ?? new FacetFormula(edges, []);
  const requested = new Set(selection.facets);
  const counts = base.of(edges);
  const impact = withImpact
    ? new FacetImpact(filter, selection, filter.ignoring(isSelection), counts, total)
    : undefined;
  const isNegated = ({ key }: FacetGroup) => selection.ruleOf(key).role === 'forbidden';
  const isFilled = (group: FacetGroup) => counts.groups[group.number] > 0 || isNegated(group);
  let lacking: Int32Array | undefined;

  for (const group of arrange(groups, index.dictionary.layout.groups, isFilled)) {
    if (isNegated(group)) lacking ??= countLacking(index, filter);
    const facetCounts = lacking && isNegated(group) ? lacking : counts.facets;
    const shown = arrange(facets, group.facets, ({ number }) => facetCounts[number] > 0);
    if (shown.length === 0) continue;
    edges.run.addItems(shown.length);

    const hasSelection = selection.byGroup.has(group.key);
    const impacts = impact?.of(group, shown);
    const values = shown.map((facet, at) => {
      const key = keyToJson(target.key, facet.key);
      const isRequested = hasSelection && requested.has(facet);
      return describe(key, facetCounts[facet.number], isRequested, impacts?.[at], facets.labels?.of(facet.key));
    });
    const key = groupTarget && group.key !== null ? keyToJson(groupTarget.key, group.key) : null;
    const groupEntity = groups.labels?.of(group.key);
    const described: AnswerFacetGroup = { reference, group: key, count: counts.groups[group.number], values };
    if (groupEntity) described.groupEntity = groupEntity;
    into.push(described);
  }
}

/** It starts from an empty object, which V8 never pretenures. See `disablePretenuring`, which the library cannot use. */
function describe(
  key: JsonKey,
  count: number,
  requested: boolean,
  impact?: Impact,
  entity?: AnswerEntity,
): AnswerFacet {
  const facet = {} as AnswerFacet;
  facet.key = key;
  facet.count = count;
  facet.requested = requested;
  if (impact) facet.impact = impact;
  if (entity) facet.entity = entity;
  return facet;
}

/** For each facet, the results of the base that would stay if it were forbidden. Zero if no entity has the facet. */
function countLacking(index: FacetIndex, { base, tally }: Filter): Int32Array {
  const size = tally.size(base.ids);
  const { facets } = tally.facets(index, base.ids, 'every');
  return facets.map((count, facet) => (count > 0 || index.holders.countOf(facet) > 0 ? size - count : 0));
}
