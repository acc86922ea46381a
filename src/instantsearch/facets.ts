// The counts beside the hits: refinement lists, the levels of menus, and the ends of ranges.
import type { Answer, AnswerFacet } from '../common/model/answer.ts';
import { alphanumericOrder, createCollation } from '../common/text/alphanumeric.ts';
import { countsAt, depthOf, type Level, levelOf, menusFor } from './hierarchies.ts';
import type { FacetResults, Params } from './protocol.ts';
import { facetOf, PRICE, type Refinements } from './refinements.ts';
import { type Call, call, type IndexSettings } from './settings.ts';

const DEFAULT_MAX_VALUES = 100;

type Facet = ReturnType<typeof facetOf>;

/** The requirements for the facets that a request names, and how to read their answer. */
export function planFacets(index: IndexSettings, params: Params, refinements: Refinements) {
  const { facets: given = [], maxValuesPerFacet = DEFAULT_MAX_VALUES } = params;
  const asked = [given].flat();
  const all = allFacetsOf(index, refinements);
  const names = [...new Set(asked.includes('*') ? [...all.flat(), ...asked] : asked)];
  const levels = new Map<string, Level>();
  const lists = new Map<string, Facet>();
  const ranges: string[] = [];
  for (const name of names.filter((each) => each !== '*')) {
    const level = levelOf(index, name);
    if (level) levels.set(name, level);
    else if (name === PRICE || index.ranges?.includes(name)) ranges.push(name);
    else if (!index.toggles?.includes(name)) lists.set(name, facetOf(index, name));
  }

  const deepest = new Map([...levels.values()].sort((a, b) => a.depth - b.depth).map((each) => [each.reference, each]));
  const facets = [...lists.values()];
  const require = [
    ...[...deepest.values()].map((level) => menusFor(level, refinements.paths.get(level.reference))),
    ...[...new Set(facets.map(({ reference }) => reference))].map((reference) =>
      summaryOf(
        facets.filter((facet) => facet.reference === reference),
        refinements,
        maxValuesPerFacet,
      ),
    ),
    ...ranges.map((name) =>
      name === PRICE ? call('priceHistogram', 1) : call('attributeHistogram', 1, 'STANDARD', name),
    ),
  ];

  const read = (answer: Answer): FacetResults => {
    const counted = [...lists].map(([name, facet]) => ({ name, facet, counts: countsOf(facet, answer) }));
    const stats = ranges.flatMap((name) => {
      const histogram = name === PRICE ? answer.priceHistogram : answer.attributeHistograms?.[name];
      return histogram ? [[name, { min: Number(histogram.min), max: Number(histogram.max) }] as const] : [];
    });
    const orders = counted
      .filter(({ facet }) => facet.order === 'alphanumeric')
      .map(({ name, counts }) => [
        name,
        { order: [...counts.keys()].sort(alphanumericOrder(createCollation(index.locale))) },
      ]);
    return {
      facets: Object.fromEntries([
        ...[...levels].map(([name, level]) => [name, Object.fromEntries(countsAt(level, answer))]),
        ...counted.map(({ name, counts }) => [name, Object.fromEntries([...counts].filter(([, count]) => count > 0))]),
        // InstantSearch reads the ends of a range only if it is among the facets too.
        ...ranges.map((name) => [name, {}]),
      ]),
      facets_stats: Object.fromEntries(stats),
      renderingContent: {
        facetOrdering: { facets: { order: all.map(([name]) => name) }, values: Object.fromEntries(orders) },
      },
    };
  };
  return { require, read };
}

/** For `dynamicWidgets`, the attributes of each widget. A hierarchy has its levels down to the one below the chosen node. */
function allFacetsOf(
  { hierarchies = {}, facets = {}, ranges = [], toggles = [] }: IndexSettings,
  { paths }: Refinements,
) {
  const levels = Object.entries(hierarchies).map(([name, { reference = name }]) => {
    const path = paths.get(reference);
    return Array.from({ length: 1 + (path === undefined ? 0 : depthOf(path)) }, (_, depth) => `${name}.lvl${depth}`);
  });
  return [...levels, ...[...Object.keys(facets), ...ranges, ...toggles].map((name) => [name])];
}

/**
 * A query has one summary for each reference, so facets that are groups of one reference share it.
 * InstantSearch counts within the result, and leaves out a list's own ticks by a request of its own.
 */
export function summaryOf(facets: readonly Facet[], { isNarrowed }: Refinements, limit: number, search?: string): Call {
  const [{ reference }] = facets;
  const labels = facets.flatMap((facet) => facet.label ?? []);
  const groups = facets.flatMap(({ group }) => group ?? []);
  const isAlphanumeric = search === undefined && facets.some(({ order }) => order === 'alphanumeric');
  // A value whose entity is missing or hidden has no label to show, and must not take a place within the limit.
  const filters = search ? [call('fulltext', search)] : labels.length === facets.length ? [] : undefined;
  return call(
    'facetSummaryOfReference',
    reference,
    isNarrowed ? 'IMPACT' : 'COUNTS',
    // The commonest few say nothing of an order by label, so such a list comes whole.
    !isAlphanumeric && call('limit', limit),
    filters && call('filterBy', ...filters),
    groups.length === facets.length && call('filterGroupBy', call('entityPrimaryKeyInSet', ...groups)),
    labels.length > 0 && call('entityFetch', call('attributeContent', ...labels)),
  );
}

/** By label. A value that the shopper's other choices rule out has 0. */
export function countsOf({ reference, group, label }: Facet, answer: Answer): Map<string, number> {
  const counts = new Map<string, number>();
  const add = ({ key, count, impact, entity }: AnswerFacet) => {
    const name = label ? entity?.attributes?.[label] : key;
    const found = impact?.refinedCount ?? count;
    if (name !== undefined) counts.set(String(name), (counts.get(String(name)) ?? 0) + found);
  };
  for (const each of answer.facets ?? []) {
    if (each.reference === reference && (group === undefined || String(each.group) === String(group)))
      each.values.forEach(add);
  }
  return counts;
}
