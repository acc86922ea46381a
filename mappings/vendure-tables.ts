// The tables of Vendure 3, and the joins between them.
import { type ColumnType, column, many, one, table } from 'liveshelf';

const { boolean, decimal, integer, nullable, text, timestamp } = column;

export function vendureTables<Id extends number | string>(id: ColumnType<Id>) {
  const deletedAt = nullable(timestamp);
  const translation = { id, baseId: nullable(id), languageCode: text, name: text };
  const described = { ...translation, slug: text, description: text };
  const namesIn = (name: string) => many(table(name, translation), { baseId: 'id' });
  const textsIn = (name: string) => many(table(name, described), { baseId: 'id' });

  /** A table of pairs, which are also its key. */
  const pairs = <const A extends string, const B extends string>(name: string, a: A, b: B) =>
    table(name, { [a]: id, [b]: id } as Record<A | B, ColumnType<Id>>, { key: [a, b] as never });

  const channel = table('channel', {
    id,
    code: text,
    defaultLanguageCode: text,
    pricesIncludeTax: boolean,
    defaultTaxZoneId: nullable(id),
  });
  const taxRate = table('tax_rate', {
    id,
    enabled: boolean,
    value: decimal,
    categoryId: nullable(id),
    zoneId: nullable(id),
    customerGroupId: nullable(id),
  });
  const globalSettings = table('global_settings', {
    id,
    availableLanguages: text,
    trackInventory: boolean,
    outOfStockThreshold: integer,
  });
  const product = table('product', { id, enabled: boolean, deletedAt, featuredAssetId: nullable(id) });
  const variant = table('product_variant', {
    id,
    productId: nullable(id),
    enabled: boolean,
    deletedAt,
    sku: text,
    taxCategoryId: nullable(id),
    trackInventory: text,
    outOfStockThreshold: integer,
    useGlobalOutOfStockThreshold: boolean,
  });
  const price = table('product_variant_price', {
    id,
    variantId: nullable(id),
    channelId: nullable(id),
    currencyCode: text,
    price: integer,
  });
  const stockLevel = table('stock_level', {
    id,
    productVariantId: id,
    stockLocationId: id,
    stockOnHand: integer,
    stockAllocated: integer,
  });
  const collection = table('collection', {
    id,
    parentId: nullable(id),
    position: integer,
    isRoot: boolean,
    isPrivate: boolean,
  });
  const facet = table('facet', { id, code: text, isPrivate: boolean });
  const facetValue = table('facet_value', { id, code: text, facetId: id });
  const optionGroup = table('product_option_group', { id, code: text, deletedAt });
  const option = table('product_option', { id, code: text, groupId: id, deletedAt });

  const shop = {
    settings: one(globalSettings, {}),
    defaultChannel: one(channel, { code: { equals: '__default_channel__' } }),
  };
  const ownFacet = one(facet, { id: 'facetId' });
  const publicValue = {
    with: {
      value: one(
        facetValue,
        { id: 'facetValueId' },
        { with: { facet: ownFacet }, where: (v) => v.facet?.isPrivate === false },
      ),
    },
  };
  const taxRates = many(
    taxRate,
    { zoneId: 'defaultTaxZoneId' },
    { where: (r) => r.enabled && r.customerGroupId === null },
  );
  const stockChannels = pairs('stock_location_channels_channel', 'stockLocationId', 'channelId');

  const ofProduct = {
    texts: textsIn('product_translation'),
    image: one(table('asset', { id, preview: text }), { id: 'featuredAssetId' }),
    facets: many(
      pairs('product_facet_values_facet_value', 'productId', 'facetValueId'),
      { productId: 'id' },
      publicValue,
    ),
  };
  const ofVariant = {
    settings: shop.settings,
    facets: many(
      pairs('product_variant_facet_values_facet_value', 'productVariantId', 'facetValueId'),
      { productVariantId: 'id' },
      publicValue,
    ),
    options: many(
      pairs('product_variant_options_product_option', 'productVariantId', 'productOptionId'),
      { productVariantId: 'id' },
      { with: { option: one(option, { id: 'productOptionId' }, { where: (o) => o.deletedAt === null }) } },
    ),
    collections: many(
      pairs('collection_product_variants_product_variant', 'collectionId', 'productVariantId'),
      { productVariantId: 'id' },
      { with: { collection: one(collection, { id: 'collectionId' }, { where: (c) => !c.isRoot && !c.isPrivate }) } },
    ),
    channels: many(
      pairs('product_variant_channels_channel', 'productVariantId', 'channelId'),
      { productVariantId: 'id' },
      { with: { channel: one(channel, { id: 'channelId' }, { with: { taxRates } }) } },
    ),
    prices: many(price, { variantId: 'id' }),
    stock: many(
      stockLevel,
      { productVariantId: 'id' },
      { with: { channels: many(stockChannels, { stockLocationId: 'stockLocationId' }) } },
    ),
  };
  const variants = many(variant, { productId: 'id' }, { with: ofVariant, where: isShown });
  const ownProduct = one(product, { id: 'productId' }, { with: ofProduct, where: isShown });

  return {
    tables: { product, variant, collection, facet, facetValue, optionGroup, option },
    joins: { shop, ofProduct, ofVariant, variants, ownProduct, ownFacet, namesIn, textsIn },
  };
}

export function isShown({ enabled, deletedAt }: { enabled: boolean; deletedAt: Date | null }): boolean {
  return enabled && deletedAt === null;
}
