// The counts beside the hits: refinement lists, the levels of menus, and the ends of ranges.
import type { Answer, AnswerFacet } from '../common/model/answer.ts';
import { countsAt, type Level, levelOf, menusFor } from './hierarchies.ts';
import type { FacetResults, Params } from './protocol.ts';
import { facetOf, PRICE, type Refinements } from './refinements.ts';
import { type Call, call, type IndexSettings } from './settings.ts';

const DEFAULT_MAX_VALUES = 100;

type Facet = ReturnType<typeof facetOf>;

/** The requirements for the facets that a request names, and how to read their answer. */
export function planFacets(index: IndexSettings, params: Params, refinements: Refinements) {
  const { facets: given = [], maxValuesPerFacet = DEFAULT_MAX_VALUES } = params;
  const asked = [given].flat();
  const names = [...new Set(asked.includes('*') ? [...Object.keys(index.facets ?? {}), ...asked] : asked)];
  const levels = new Map<string, Level>();
  const lists = new Map<string, Facet>();
  const ranges: string[] = [];
  for (const name of names.filter((each) => each !== '*')) {
    const level = levelOf(index, name);
    if (level) levels.set(name, level);
    else if (name === PRICE || index.ranges?.includes(name)) ranges.push(name);
    else lists.set(name, facetOf(index, name));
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
      .map(({ name, counts }) => [name, { order: [...counts.keys()] }]);
    return {
      facets: Object.fromEntries([
        ...[...levels].map(([name, level]) => [name, Object.fromEntries(countsAt(level, answer))]),
        ...counted.map(({ name, counts }) => [name, Object.fromEntries(counts)]),
        // InstantSearch reads the ends of a range only if it is among the facets too.
        ...ranges.map((name) => [name, {}]),
      ]),
      facets_stats: Object.fromEntries(stats),
      renderingContent: { facetOrdering: { values: Object.fromEntries(orders) } },
    };
  };
  return { require, read };
}

/**
 * A query has one summary for each reference, so facets that are groups of one reference share it.
 * InstantSearch counts within the result, and leaves out a list's own ticks by a request of its own.
 */
export function summaryOf(facets: readonly Facet[], { isNarrowed }: Refinements, limit: number, search?: string): Call {
  const [{ reference, label }] = facets;
  const labels = facets.flatMap((facet) => facet.label ?? []);
  const groups = facets.flatMap(({ group }) => group ?? []);
  const isAlphanumeric = search === undefined && facets.some(({ order }) => order === 'alphanumeric');
  const byLabel = label ? call('attributeAlphanumeric', label) : call('entityPrimaryKeyAlphanumeric');
  return call(
    'facetSummaryOfReference',
    reference,
    isNarrowed ? 'IMPACT' : 'COUNTS',
    // The first few by label could all be without a result, so such a list comes whole.
    ...(isAlphanumeric
      ? [call('orderBy', byLabel)]
      : [call('orderBy', call(isNarrowed ? 'facetRefinedCount' : 'facetCount')), call('limit', limit)]),
    search ? call('filterBy', call('fulltext', search)) : undefined,
    groups.length === facets.length && call('filterGroupBy', call('entityPrimaryKeyInSet', ...groups)),
    labels.length > 0 && call('entityFetch', call('attributeContent', ...labels)),
  );
}

/** By label, in the order of the answer. A value whose entity is missing or hidden has no label, and is left out. */
export function countsOf({ reference, group, label }: Facet, answer: Answer): Map<string, number> {
  const counts = new Map<string, number>();
  const add = ({ key, count, impact, entity }: AnswerFacet) => {
    const name = label ? entity?.attributes?.[label] : key;
    const found = impact?.refinedCount ?? count;
    if (name !== undefined && found > 0) counts.set(String(name), (counts.get(String(name)) ?? 0) + found);
  };
  for (const each of answer.facets ?? []) {
    if (each.reference === reference && (group === undefined || String(each.group) === String(group)))
      each.values.forEach(add);
  }
  return counts;
}
