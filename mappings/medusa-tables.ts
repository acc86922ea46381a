// The tables of Medusa 2, and the joins between them. Nearly every row can be deleted softly, links too.
import { column, many, one, type RowOf, table } from 'liveshelf';

const { boolean, decimal, float, integer, json, nullable, text, timestamp } = column;

const deleted_at = nullable(timestamp);
const row = { id: text, deleted_at };

export const isLive = (found: { deleted_at: Date | null }): boolean => found.deleted_at === null;
const live = { where: isLive };

export const product = table('product', {
  ...row,
  title: text,
  handle: text,
  subtitle: nullable(text),
  description: nullable(text),
  status: text,
  thumbnail: nullable(text),
  collection_id: nullable(text),
  type_id: nullable(text),
});
export const variant = table('product_variant', {
  ...row,
  product_id: nullable(text),
  title: text,
  sku: nullable(text),
  manage_inventory: boolean,
  allow_backorder: boolean,
});
export const category = table('product_category', {
  ...row,
  parent_category_id: nullable(text),
  name: text,
  handle: text,
  rank: integer,
  is_active: boolean,
  is_internal: boolean,
});
export const productCollection = table('product_collection', { ...row, title: text, handle: text });
export const productType = table('product_type', { ...row, value: text });
export const tag = table('product_tag', { ...row, value: text });
export const option = table('product_option', { ...row, title: text });
export const optionValue = table('product_option_value', { ...row, option_id: nullable(text), value: text });
export const priceList = table('price_list', {
  ...row,
  title: text,
  status: text,
  type: text,
  starts_at: nullable(timestamp),
  ends_at: nullable(timestamp),
});

const price = table('price', {
  ...row,
  price_set_id: text,
  price_list_id: nullable(text),
  currency_code: text,
  amount: decimal,
  min_quantity: nullable(decimal),
  max_quantity: nullable(decimal),
});
const priceRule = table('price_rule', { ...row, price_id: text, attribute: text, operator: text, value: text });
const listRule = table('price_list_rule', { ...row, price_list_id: text, attribute: text, value: nullable(json()) });
const preference = table('price_preference', {
  ...row,
  attribute: text,
  value: nullable(text),
  is_tax_inclusive: boolean,
});
const level = table('inventory_level', {
  ...row,
  inventory_item_id: text,
  location_id: text,
  stocked_quantity: decimal,
  reserved_quantity: decimal,
});
const translation = table('translation', {
  ...row,
  reference: text,
  reference_id: text,
  locale_code: text,
  translations: json<Record<string, unknown>>(),
});
const taxRegion = table('tax_region', { ...row, country_code: text, parent_id: nullable(text) });
const taxRate = table('tax_rate', { ...row, tax_region_id: text, rate: nullable(float), is_default: boolean });
const taxRule = table('tax_rate_rule', { ...row, tax_rate_id: text, reference: text, reference_id: text });

const productChannel = table(
  'product_sales_channel',
  { product_id: text, sales_channel_id: text, deleted_at },
  { key: ['product_id', 'sales_channel_id'] },
);
const channelLocation = table(
  'sales_channel_stock_location',
  { sales_channel_id: text, stock_location_id: text, deleted_at },
  { key: ['sales_channel_id', 'stock_location_id'] },
);
const variantPriceSet = table(
  'product_variant_price_set',
  { variant_id: text, price_set_id: text, deleted_at },
  { key: ['variant_id', 'price_set_id'] },
);
const variantItem = table(
  'product_variant_inventory_item',
  { variant_id: text, inventory_item_id: text, required_quantity: decimal, deleted_at },
  { key: ['variant_id', 'inventory_item_id'] },
);
const variantOption = table(
  'product_variant_option',
  { variant_id: text, option_value_id: text },
  { key: ['variant_id', 'option_value_id'] },
);
const productCategory = table(
  'product_category_product',
  { product_id: text, product_category_id: text },
  { key: ['product_id', 'product_category_id'] },
);
const productTag = table(
  'product_tags',
  { product_id: text, product_tag_id: text },
  { key: ['product_id', 'product_tag_id'] },
);

/** One table holds the translations of all others. */
export const translationsOf = ({ name }: { name: string }) => ({
  translations: many(translation, { reference_id: 'id', reference: { equals: name } }, live),
  locales: many(table('store_locale', { ...row, locale_code: text }), {}, live),
});

export const listRules = many(listRule, { price_list_id: 'id' }, live);

const taxRates = many(
  taxRate,
  { tax_region_id: 'id' },
  { ...live, with: { rules: many(taxRule, { tax_rate_id: 'id' }, live) } },
);
export const taxRegionOf = (country: string) =>
  one(
    taxRegion,
    { country_code: { equals: country } },
    { with: { taxRates }, where: (r) => isLive(r) && r.parent_id === null },
  );

const channel = one(
  table('sales_channel', { ...row, is_disabled: boolean }),
  { id: 'sales_channel_id' },
  {
    with: { locations: many(channelLocation, { sales_channel_id: 'id' }, live) },
    where: (c) => isLive(c) && !c.is_disabled,
  },
);

export const isShown = (c: RowOf<typeof category>): boolean => isLive(c) && c.is_active && !c.is_internal;
const shownCategory = one(category, { id: 'product_category_id' }, { where: isShown });

export const ofProduct = {
  ...translationsOf(product),
  channels: many(productChannel, { product_id: 'id' }, { ...live, with: { channel } }),
  categories: many(productCategory, { product_id: 'id' }, { with: { shownCategory } }),
  tags: many(productTag, { product_id: 'id' }, { with: { tag: one(tag, { id: 'product_tag_id' }, live) } }),
  collection: one(productCollection, { id: 'collection_id' }, live),
  type: one(productType, { id: 'type_id' }, live),
};

export const prices = many(
  price,
  { price_set_id: 'price_set_id' },
  {
    ...live,
    with: {
      rules: many(priceRule, { price_id: 'id' }, live),
      list: one(priceList, { id: 'price_list_id' }, { where: (l) => isLive(l) && l.status === 'active' }),
    },
  },
);

export const ofVariant = {
  preferences: many(preference, {}, live),
  priceSets: many(variantPriceSet, { variant_id: 'id' }, { ...live, with: { prices } }),
  options: many(
    variantOption,
    { variant_id: 'id' },
    { with: { value: one(optionValue, { id: 'option_value_id' }, live) } },
  ),
  items: many(
    variantItem,
    { variant_id: 'id' },
    { ...live, with: { levels: many(level, { inventory_item_id: 'inventory_item_id' }, live) } },
  ),
};

export const variants = many(variant, { product_id: 'id' }, { ...live, with: ofVariant });
export const isPublished = (p: { status: string; deleted_at: Date | null }): boolean =>
  isLive(p) && p.status === 'published';
export const ownProduct = one(product, { id: 'product_id' }, { with: ofProduct, where: isPublished });
