import type { Facet, FacetGroup } from '../../index/facet-dictionary.ts';
import type { FacetIndex } from '../../index/facet-index.ts';
import type { Constraint } from '../../language/tree.ts';
import type { AnswerFacet, AnswerFacetGroup } from '../../model/answer.ts';
import { type Key, keyToJson } from '../../model/key.ts';
import type { Target } from '../../model/schema.ts';
import { compareScalars } from '../../structures/scalar.ts';
import { Arguments } from '../arguments.ts';
import type { FetchByKey } from '../fetch/content.ts';
import { readFetchByKey } from '../fetch/entity.ts';
import { FacetFormula } from '../filter/facets.ts';
import type { Condition, Filter } from '../filter/plan.ts';
import { compareReferenced, keysPassing } from '../referenced.ts';
import { keysByLabel } from '../search/labels.ts';
import { type Edges, groupTargetOf, readFacetedReference } from '../subject.ts';
import type { Extra } from './extra.ts';
import { countBase } from './facet-counts.ts';
import { FacetImpact } from './facet-impact.ts';

const OF_ALL = ['facetSummary', 'referenceSummary'];
export const SUMMARY_NAMES = [...OF_ALL, 'facetSummaryOfReference', 'referenceSummaryOfReference'];

/** Which facets or groups are shown, in what order, and with what bodies. */
interface Listing {
  arrange<T extends { key: Key | null }>(items: readonly T[]): readonly T[];
  readonly fetch?: FetchByKey;
}

interface Summary {
  readonly edges: Edges;
  readonly withImpact: boolean;
  readonly facets: Listing;
  readonly groups: Listing;
}

const AS_THEY_ARE: Listing = { arrange: (items) => items };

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
      answer.facets = byName.flatMap(([, summary]) => summarize(summary, filter));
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
  const passing = chosen ?? (filterBy && keysPassing(edges, target, filterBy));
  const compare = orderBy && compareReferenced(owner, target, orderBy);
  return {
    arrange(items) {
      const shown = passing ? items.filter(({ key }) => key !== null && passing.has(key)) : items;
      return compare ? shown.toSorted((a, b) => compare(a.key, b.key)) : shown;
    },
    fetch: entityFetch && readFetchByKey(entityFetch, owner, target),
  };
}

function summarize({ edges, withImpact, facets, groups }: Summary, filter: Filter): AnswerFacetGroup[] {
  const { name: reference, target, group: groupTarget } = edges.schema;
  const { facets: index } = edges.index;
  const isSelection = ({ formula }: Condition) =>
    formula instanceof FacetFormula && formula.edges.index === edges.index;
  const { selection } = (filter.user.find(isSelection)?.formula as FacetFormula) ?? new FacetFormula(edges, []);
  const requested = new Set(selection.facets);
  const counts = countBase(index, filter);
  let lacking: ((facet: number) => number) | undefined;
  const impact = withImpact ? new FacetImpact(filter, selection, filter.ignoring(isSelection), counts) : undefined;

  const describe = (facet: Facet, count: number) => {
    const value: AnswerFacet = { key: keyToJson(target.key, facet.key), count, requested: requested.has(facet) };
    if (impact) value.impact = impact.of(facet);
    const entity = facets.fetch?.(facet.key);
    if (entity) value.entity = entity;
    return value;
  };
  const valuesOf = (group: FacetGroup): AnswerFacet[] => {
    const isNegated = selection.ruleOf(group.key).role === 'forbidden';
    if (!isNegated && counts.groups[group.number] === 0) return [];
    const countOf = ({ number }: Facet) => {
      if (!isNegated) return counts.facets[number];
      lacking ??= countLacking(index, filter);
      return index.holders.countOf(number) > 0 ? lacking(number) : 0;
    };
    const shown = facets.arrange(group.facets.filter((facet) => countOf(facet) > 0));
    edges.run.addItems(shown.length);
    return shown.map((facet) => describe(facet, countOf(facet)));
  };

  return groups.arrange(index.dictionary.layout.groups).flatMap((group) => {
    const values = valuesOf(group);
    if (values.length === 0) return [];
    const key = groupTarget && group.key !== null ? keyToJson(groupTarget.key, group.key) : null;
    const groupEntity = groups.fetch?.(group.key);
    return { reference, group: key, count: counts.groups[group.number], values, ...(groupEntity && { groupEntity }) };
  });
}

/** The results of the base that would stay if a facet were forbidden. */
function countLacking(index: FacetIndex, { base, tally }: Filter): (facet: number) => number {
  const [size, { facets }] = [tally.size(base.ids), tally.facets(index, base.ids, 'every')];
  return (facet) => size - facets[facet];
}
