// A backend that uses every family of constraints. The tests compile it in a project of its own, and run it.
import { Client } from 'liveshelf/client';
import type mapping from './demo-variants.ts';

const shop = new Client<typeof mapping>({ url: process.argv[2] });
const brands: number[] = [];

const listing = await shop.query('Product', (q) => ({
  filterBy: [
    q.entityLocaleEquals('en'),
    q.fulltext('a', 'PARTIAL_MATCHES'),
    q.hierarchyWithinRoot('categories', (node) => node.excluding(node.attributeEquals('visible', false))),
    q.priceInCurrency('EUR'),
    q.priceInPriceLists('vip', 'basic'),
    q.priceValidIn(new Date('2026-03-20T12:00:00Z')),
    q.or(q.attributeGreaterThan('weight', 1n), q.not(q.attributeIsNull('rating')), q.attributeInRangeNow('available')),
    q.userFilter(
      brands.length > 0 && q.facetHaving('brand', (brand) => brand.entityPrimaryKeyInSet(...brands)),
      q.priceBetween(5, undefined),
    ),
  ],
  orderBy: [
    q.relevance(q.boostBy('popularity', 0.3)),
    q.referenceProperty('brand', (r) => r.entityProperty((b) => b.attributeNatural('name'))),
  ],
  require: [
    q.page(1, 2),
    q.entityFetch(
      q.attributeContent('name', 'stock', 'tags'),
      q.associatedDataContent('specs'),
      q.highlightContent('name', 'description'),
      q.priceContentRespectingFilter(),
      q.accompanyingPriceContent('usual', 'basic'),
      q.referenceContentWithAttributes('links', (link) => link.filterBy((l) => l.attributeEquals('kind', 'accessory'))),
      q.referenceContent('categories', (r) => r.entityFetch((c) => [c.attributeContent('name'), c.hierarchyContent()])),
    ),
    q.facetSummary('IMPACT'),
    q.facetSummaryOfReference('parameters', 'COUNTS', (f) => f.entityGroupFetch((g) => g.attributeContent('name'))),
    q.facetGroupsConjunction('parameters', (rule) => rule.filterBy((group) => group.entityPrimaryKeyInSet(1))),
    q.priceHistogram(5),
    q.attributeHistogram(3, 'STANDARD', 'rating'),
    q.attributeMeasures('weight'),
    q.suggestions('k'),
    q.hierarchyOfReference('categories', (tree) => [
      tree.fromRoot(
        'menu',
        tree.stopAt(tree.level(2)),
        tree.statistics(),
        tree.entityFetch((c) => c.attributeContent('name')),
      ),
      tree.parents('crumbs', tree.siblings()),
    ]),
    brands.length === 0 && q.queryTelemetry(),
  ],
}));

const [variants, related] = await shop.queries([
  shop.build('Variant', (q) => ({
    filterBy: [q.facetHaving('colour', (colour) => colour.entityPrimaryKeyInSet('red'))],
    require: [q.collapseBy('product'), q.entityFetch(q.attributeContent('sku'))],
  })),
  shop.build('Product', (q) => ({
    filterBy: [
      q.referenceReachable('links', q.entityPrimaryKeyBetween(1, 100), 2, 'FORWARD', (path) =>
        path.edgeHaving((link) => link.attributeGreaterThan('strength', 1)),
      ),
    ],
  })),
]);

const merchandised = await shop.query('Product', (q) => ({
  head: [q.label('isPreview', false)],
  filterBy: [
    q.hide(q.attributeEquals('stock', 0)),
    q.hierarchyWithinRoot('categories', (node) => node.anyHaving(node.attributeEquals('visible', true))),
  ],
  orderBy: [
    q.pin(1, q.attributeGreaterThan('weight', 1000)),
    q.bury(q.attributeIsNull('rating')),
    q.segments(q.segment((s) => [s.orderBy((p) => p.attributeAlphanumeric('code')), s.limit(2)])),
    q.referenceProperty('categories', (r) =>
      r.traverseByEntityProperty('DEPTH_FIRST', (c) => c.attributeNatural('name')),
    ),
  ],
  require: [
    q.page(1, 5, q.spacing(q.gap(1, '$pageNumber == 1'))),
    q.entityFetch(q.referenceContent('parameters', (r) => r.page(1, 2))),
    q.facetSummary('IMPACT', (f) => [f.orderBy((o) => o.facetRefinedCount()), f.limit(3), f.compact('name')]),
    q.facetSummaryOfReference('parameters', 'COUNTS', (f) => [f.orderGroupBy((g) => g.facetCount()), f.groupLimit(2)]),
    q.facetCalculationRules('EXCLUSIVITY', 'CONJUNCTION'),
    q.attributeHistogram(3, 'EQUALIZED', 'weight'),
  ],
}));

const [first] = listing.entities;
const typed = {
  key: first.key satisfies number,
  name: first.attributes.name satisfies string | undefined,
  tags: first.attributes.tags satisfies string[] | undefined,
  price: first.priceForSale?.withTax satisfies string | undefined,
  category: first.references.categories[0].entity?.attributes?.name satisfies string | undefined,
  node: listing.hierarchies.categories.menu[0].entity?.attributes?.name satisfies string | undefined,
  group: listing.facets.find((group) => group.reference === 'parameters')?.groupEntity?.attributes?.name satisfies
    | string
    | undefined,
  weights: listing.attributeMeasures.weight.count satisfies number,
  ms: listing.telemetry?.ms satisfies number | undefined,
  sku: variants.entities[0].attributes.sku satisfies string | undefined,
  pinned: merchandised.entities[0].pinned satisfies true | undefined,
  pages: merchandised.pageCount satisfies number,
  parameters: merchandised.entities[0].referenceCounts?.parameters satisfies number | undefined,
  brand: merchandised.facets[0].rows?.[0][0] satisfies number | undefined,
  moreGroups: merchandised.moreFacetGroups?.parameters satisfies number | undefined,
  distance: related.entities[0].distance satisfies number | undefined,
};
console.log(JSON.stringify({ typed, listing }));

export async function mistakes() {
  // @ts-expect-error No such collection.
  shop.build('Prodcut', () => ({}));
  shop.build('Product', (q) => ({
    filterBy: [
      // @ts-expect-error No such attribute.
      q.attributeEquals('wieght', 1),
      // @ts-expect-error It is an integer.
      q.attributeEquals('weight', 'heavy'),
      // @ts-expect-error It is no text.
      q.attributeContains('weight', 1),
      // @ts-expect-error It is not faceted.
      q.facetHaving('categories', (node) => node.entityPrimaryKeyInSet(1)),
      // @ts-expect-error Brands have integer keys.
      q.facetHaving('brand', (brand) => brand.entityPrimaryKeyInSet('acme')),
      // @ts-expect-error That is the product's, and not the brand's.
      q.referenceHaving('brand', (r) => r.entityHaving((brand) => brand.attributeEquals('weight', 1))),
      // @ts-expect-error An order is no filter.
      q.priceNatural(),
    ],
    // @ts-expect-error It is not sortable.
    orderBy: [q.attributeNatural('tags')],
    // @ts-expect-error No such reference.
    require: [q.entityFetch(q.referenceContent('brnad'))],
  }));
  // @ts-expect-error It was not fetched.
  first.attributes.rating;
  // @ts-expect-error It is a number.
  first.attributes.stock satisfies string | undefined;
  // @ts-expect-error There is no such menu.
  listing.hierarchies.categories.top;
  // @ts-expect-error It was asked for under a condition.
  listing.telemetry.ms;
  // @ts-expect-error They were not asked for.
  related.facets;

  const untyped = new Client({ url: process.argv[2] });
  const any = await untyped.query('Any', (q) => ({
    filterBy: [q.attributeEquals('a', 1), q.facetHaving('b', (b) => b.entityPrimaryKeyInSet('x', 2))],
    require: [
      q.entityFetch(
        q.attributeContent('c'),
        q.referenceContent('d', (d) => d.entityFetch((e) => e.attributeContentAll())),
      ),
    ],
  }));
  return [any.entities[0].attributes.c, any.entities[0].references.d[0].key].length;
}
