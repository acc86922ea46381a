import { REFERENCES } from '../world.ts';
import { collapsed } from './collapse.ts';
import { bodyAt } from './fetch.ts';
import { facetsOf, hasFacet, hasRule, isPicked, resultOf, selectionsOf } from './filter.ts';
import { byEntity, byKey } from './order.ts';
import { named } from './values.ts';

/** The impact is found by selecting the facet and running the filter again. */
export function summaryOf(scope, { fixed, chosen }, reference, args) {
  const base = resultOf(scope, fixed, []);
  const count = (entities) => collapsed(scope, entities).length;
  const total = count(resultOf(scope, fixed, chosen));
  const selections = selectionsOf(scope, chosen);
  const selected = selections.get(reference) ?? [];
  const sizeWith = (keys) => count(resultOf(scope, fixed, chosen, new Map(selections).set(reference, keys)));
  const facets = byKey(facetsOf(scope, reference));
  const arrange = (items, type, filter, order, keyOf) => {
    const kept = items.filter(
      (item) => !named(args, filter) || isPicked(scope, type, keyOf(item), named(args, filter)),
    );
    return named(args, order) ? kept.sort(byEntity(scope, type, named(args, order), keyOf)) : kept;
  };

  const impactOf = ({ key, group }) => {
    const isInGroup = (each) => facets.some((facet) => facet.group === group && String(facet.key) === each);
    const matchCount = sizeWith([...selected, String(key)]);
    const refinedCount = sizeWith([...selected.filter((each) => !isInGroup(each)), String(key)]);
    const isConjunctive = hasRule(scope, 'Conjunction', reference, group);
    const hasSense = matchCount > 0 && (isConjunctive || matchCount !== total || refinedCount > 0);
    return { matchCount, difference: matchCount - total, hasSense, refinedCount };
  };
  const describe = (facet) => ({
    key: facet.key,
    count: count(
      base.filter(
        (entity) => hasFacet(entity, reference, facet) !== hasRule(scope, 'Negation', reference, facet.group),
      ),
    ),
    requested: selected.includes(String(facet.key)),
    impact: args.includes('IMPACT') ? impactOf(facet) : undefined,
    entity: bodyAt(scope, REFERENCES[reference].to, facet.key, named(args, 'entityFetch')),
  });

  const groups = [...new Set(facets.map(({ group }) => group))].sort((a, b) => (a ?? 99) - (b ?? 99));
  return arrange(groups, 'Group', 'filterGroupBy', 'orderGroupBy', (group) => group)
    .map((group) => {
      const members = facets.filter((facet) => facet.group === group);
      const shown = arrange(members, REFERENCES[reference].to, 'filterBy', 'orderBy', ({ key }) => key);
      return {
        reference,
        group,
        count: count(base.filter((entity) => members.some((facet) => hasFacet(entity, reference, facet)))),
        values: shown.map(describe).filter(({ count }) => count > 0),
        groupEntity: bodyAt(scope, 'Group', group, named(args, 'entityGroupFetch')),
      };
    })
    .filter(({ values }) => values.length > 0);
}
