// Seeded queries for the demo shop: what a storefront sends.
import { dice } from './dice.ts';

export const KINDS = [
  'listing',
  'listingCounts',
  'attributes',
  'prices',
  'categoryPrices',
  'facets',
  'histograms',
  'menu',
  'detail',
] as const;

export type Kind = (typeof KINDS)[number];
export type Workload = Record<Kind, string[]>;
/** Of different seeds. */
export type Workloads = Readonly<Record<'warming' | 'timed' | 'underWrites', Workload>>;
/** In milliseconds, for the first queries of each kind or for all. */
export type Times = Record<Kind, number[]>;

/** False leaves an argument out. */
type Part = string | number | false | readonly Part[];

function call(name: string, ...parts: Part[]): string {
  return `${name}(${given(parts).join(', ')})`;
}

function given(parts: readonly Part[]): Part[] {
  return parts.flatMap((part) => (typeof part === 'object' ? given(part) : part === false ? [] : [part]));
}

const quoted = (text: string) => `'${text}'`;
const optional = (name: string, ...parts: Part[]) => given(parts).length > 0 && call(name, ...parts);
const keys = (list: Part) => call('entityPrimaryKeyInSet', list);
const within = (node: number) => call('hierarchyWithin', "'categories'", keys(node));
const menu = (...parts: Part[]) => call('hierarchyOfReference', "'categories'", call('fromRoot', "'menu'", parts));

function query(filter: Part, order: Part, require: Part): string {
  const sections = [optional('filterBy', filter), optional('orderBy', order), optional('require', require)];
  return call('query', "collection('Product')", sections);
}

const TILE = "entityFetch(attributeContent('code', 'name'), priceContentRespectingFilter())";
const COUNTED = 'statistics(CHILDREN_COUNT, QUERIED_ENTITY_COUNT)';
const WHOLE_PRODUCT = call('entityFetch', [
  'attributeContentAll()',
  'associatedDataContentAll()',
  'priceContentRespectingFilter()',
  'referenceContentAllWithAttributes()',
]);

export function workloadsOf(products: number, countPerKind: number): Workloads {
  const [warming, timed, underWrites] = [1, 2, 3].map((seed) => workload(products, countPerKind, seed));
  return { warming, timed, underWrites };
}

export function workload(products: number, countPerKind: number, seed: number): Workload {
  const { below, chance, pick, some } = dice(seed);
  let clock = Date.parse('2026-03-20T12:00:00Z');

  const moment = () => {
    clock += 1000;
    return new Date(clock).toISOString().replace('.000Z', '+00:00');
  };
  const locale = () => call('entityLocaleEquals', quoted(chance(0.8) ? 'en' : 'de'));
  const customer = () => {
    const dollars = chance(0.15);
    const contracts = some(3, () => `b2b-${1 + below(10)}`);
    const lists = dollars
      ? pick(['basic'], ['vip', 'basic'])
      : pick(['sale', 'basic'], ['sale', 'vip', 'basic'], [...contracts, 'sale', 'basic']);
    const currency = call('priceInCurrency', quoted(dollars ? 'USD' : 'EUR'));
    return [currency, call('priceInPriceLists', lists.map(quoted)), call('priceValidIn', moment())];
  };
  const place = () => {
    const department = below(10, 2);
    const depth = pick(1, 2, 2, 3, 3, 3);
    const node = [1 + department, 11 + department * 6 + below(6, 2), 71 + department * 36 + below(36, 2)][depth - 1];
    return { department, node };
  };
  const parameter = (department: number) => (chance(0.5) ? 1 + below(10) : 11 + department * 3 + below(3));
  const options = (group: number) => some(2, () => (group - 1) * 25 + 1 + below(8, 2));
  const facets = (groups: number[]) => call('facetHaving', "'parameters'", keys(groups.flatMap(options)));
  const brands = () => call('facetHaving', "'brand'", keys(some(3, () => 1 + below(30, 2))));
  const priceRange = () => {
    const from = below(200, 2);
    return call('priceBetween', `${from}.00`, `${from + 20 + below(400)}.99`);
  };
  const weightRange = () => {
    const from = below(5000);
    return call('attributeBetween', "'weight'", from, from + 500 + below(10_000));
  };
  const page = () => call('page', 1 + below(3, 3), 24);
  const byPopularity = () => call('attributeNatural', "'popularity'", pick('DESC', 'DESC', 'ASC'));
  const byPrice = () => call('priceNatural', pick('ASC', 'ASC', 'DESC'));
  const tag = () => quoted(pick('new', 'eco', 'gift', 'bestseller', 'clearance'));
  const comparison = () =>
    pick(
      weightRange,
      () =>
        call(pick('attributeGreaterThan', 'attributeGreaterThanEquals'), "'rating'", `${2 + below(3)}.${below(10)}`),
      () => call(pick('attributeLessThan', 'attributeLessThanEquals'), "'popularity'", 1 + below(products)),
      () => call('attributeGreaterThan', "'stock'", below(40)),
      () => call('attributeEquals', "'tags'", tag()),
      () => call('attributeInSet', "'tags'", some(3, tag)),
      () => call('attributeInRange', "'available'", moment()),
      () => call('attributeIs', pick("'rating'", "'available'", "'tags'"), pick('NULL', 'NOT_NULL')),
    )();

  const listing = (depth: string) => {
    const { department, node } = place();
    const ranged = chance(0.3);
    const chosen = chance(0.6) && facets(some(2, () => parameter(department)));
    const selection = optional('userFilter', chosen, chance(0.25) && brands(), ranged && priceRange());
    const order = ranged || chance(0.5) ? byPopularity() : byPrice();
    const extras = [call('facetSummary', depth), 'priceHistogram(20)', menu('stopAt(level(2))', COUNTED)];
    return query([within(node), locale(), customer(), selection], order, [page(), TILE, extras]);
  };
  const makers: Record<Kind, () => string> = {
    listing: () => listing('IMPACT'),
    listingCounts: () => listing('COUNTS'),
    attributes: () => query([comparison(), comparison()], byPopularity(), page()),
    prices: () => {
      const ranged = chance(0.4);
      return query([customer(), ranged && priceRange()], ranged ? byPopularity() : byPrice(), page());
    },
    categoryPrices: () => query([within(place().node), customer()], byPrice(), page()),
    facets: () => {
      const chosen = facets(some(3, () => parameter(below(10, 2))));
      return query(call('userFilter', chosen, chance(0.3) && brands()), [], page());
    },
    histograms: () => {
      const selection = optional('userFilter', chance(0.3) && weightRange(), chance(0.3) && priceRange());
      const weights = call('attributeHistogram', 10 + below(21), 'STANDARD', "'weight'");
      const prices = call('priceHistogram', 10 + below(21), 'STANDARD');
      return query([within(place().node), customer(), selection], [], [page(), weights, prices]);
    },
    menu: () => query(comparison(), [], [page(), menu(COUNTED)]),
    detail: () => {
      const key = 1 + below(products);
      const byCode = () => call('attributeEquals', "'code'", quoted(`P${String(key).padStart(7, '0')}`));
      return query([chance(0.5) ? keys(key) : byCode(), locale(), customer()], [], WHOLE_PRODUCT);
    },
  };
  const lists = KINDS.map((kind) => [kind, Array.from({ length: countPerKind }, makers[kind])]);
  return Object.fromEntries(lists);
}
