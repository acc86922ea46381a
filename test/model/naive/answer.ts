import { REFERENCES } from '../world.ts';
import { collapsed } from './collapse.ts';
import { summaryOf } from './facets.ts';
import { bodyOf } from './fetch.ts';
import { distanceOf, resultOf } from './filter.ts';
import { menusOf } from './menus.ts';
import { attributeHistogramOf, measuresOf, priceHistogramOf } from './numbers.ts';
import { byKey, comparatorOf } from './order.ts';
import { allNamed, named, nameOf, opened } from './values.ts';

/** The answer, but for versions. */
export function naiveAnswer(world, { collection: type, filterBy, orderBy, require }, now) {
  const fixed = opened(filterBy, 'and').filter((each) => nameOf(each) !== 'userFilter');
  const chosen = opened(allNamed(filterBy, 'userFilter').flat(), 'and');
  const validIn = named(fixed, 'priceValidIn');
  const terms = {
    currency: named(fixed, 'priceInCurrency')?.[0],
    lists: named(fixed, 'priceInPriceLists'),
    moment: validIn ? Date.parse(validIn[0]) : named(fixed, 'priceValidInNow') && now,
    amount: named(require, 'priceType')?.[0] === 'WITHOUT_TAX' ? 'withoutTax' : 'withTax',
  };
  const locale = named(fixed, 'entityLocaleEquals')?.[0];
  const scope = { world: { ...world }, now, type, locale, terms, rules: require, conjuncts: [...fixed, ...chosen] };
  const filter = { fixed, chosen };

  const matches = byKey(resultOf(scope, fixed, chosen)).sort(comparatorOf(scope, orderBy));
  const result = collapsed(scope, matches);
  const [number, size] = named(require, 'page') ?? [1, 20];
  const [offset, length] = named(require, 'strip') ?? [(number - 1) * size, size];
  const reach = named(fixed, 'referenceReachable');
  const entities = result.slice(offset, offset + length).map((entity) => ({
    ...bodyOf(scope, entity, named(require, 'entityFetch')),
    distance: reach && distanceOf(scope, entity, reach),
  }));

  const asked = (name, work) => named(require, name) && work(named(require, name));
  const byName = (names, work) => Object.fromEntries(names.map((name) => [name, work(name)]));
  const faceted = Object.keys(REFERENCES).filter((name) => REFERENCES[name].faceted);
  const ofAll = (args) => faceted.flatMap((reference) => summaryOf(scope, filter, reference, args));
  const ofOne = (args) => summaryOf(scope, filter, args[0], args);
  const charted = (args) => args.slice(1).filter((name) => name !== 'STANDARD' && name !== 'OPTIMIZED');
  return {
    total: result.length,
    entities,
    facets: asked('facetSummary', ofAll) ?? asked('referenceSummary', ofAll) ?? asked('facetSummaryOfReference', ofOne),
    priceHistogram: asked('priceHistogram', (args) => priceHistogramOf(scope, filter, args)),
    attributeHistograms: asked('attributeHistogram', (args) =>
      byName(charted(args), (name) => attributeHistogramOf(scope, filter, args, name)),
    ),
    attributeMeasures: asked('attributeMeasures', (names) => byName(names, (name) => measuresOf(scope, matches, name))),
    hierarchies:
      asked('hierarchyOfSelf', (args) => ({ self: menusOf(scope, filter, args) })) ??
      asked('hierarchyOfReference', (args) => ({ categories: menusOf(scope, filter, args) })),
  };
}
