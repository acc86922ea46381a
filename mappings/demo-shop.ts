// The demo shop of demo/schema.sql.
import { collection, column, defineMapping, many, one, type RowOf, table } from 'liveshelf';

const { array, bigint, boolean, decimal, integer, json, nullable, range, text, timestamp } = column;

const brand = table('brand', { id: integer, code: text, name: text });
const parameter = table('parameter', { id: integer, code: text, name: text });
const parameterValue = table('parameter_value', { id: integer, parameter_id: integer, name: text });
const priceList = table('price_list', { id: integer, code: text, sellable: boolean });
const variant = table('variant', { id: integer, product_id: integer });
const productParameter = table('product_parameter', { id: bigint, product_id: integer, value_id: integer });

const category = table('category', {
  id: integer,
  parent_id: nullable(integer),
  code: text,
  name: text,
  visible: boolean,
});

export const product = table('product', {
  id: integer,
  code: text,
  brand_id: nullable(integer),
  status: text,
  pricing: text,
  popularity: integer,
  rating: nullable(decimal),
  weight_grams: nullable(integer),
  tags: array(text),
  available: nullable(range(timestamp)),
  specs: nullable(json()),
  created_at: timestamp,
  deleted_at: nullable(timestamp),
});

const productText = table(
  'product_text',
  { product_id: integer, locale: text, name: text, description: nullable(text) },
  { key: ['product_id', 'locale'] },
);

const productCategory = table(
  'product_category',
  { product_id: integer, category_id: integer },
  { key: ['product_id', 'category_id'] },
);

const productLink = table(
  'product_link',
  { product_id: integer, linked_id: integer, kind: text, strength: integer },
  { key: ['product_id', 'linked_id'] },
);

const stock = table(
  'stock',
  { variant_id: integer, warehouse: text, quantity: integer },
  { key: ['variant_id', 'warehouse'] },
);

const price = table('price', {
  id: bigint,
  variant_id: integer,
  price_list_id: integer,
  currency: text,
  net: decimal,
  gross: decimal,
  valid_from: nullable(timestamp),
  valid_to: nullable(timestamp),
});

export const productTexts = many(productText, { product_id: 'id' });
export const productCategories = many(productCategory, { product_id: 'id' });
export const stocks = many(stock, { variant_id: 'id' });
export const prices = many(price, { variant_id: 'id' }, { with: { list: one(priceList, { id: 'price_list_id' }) } });

export function priceOf({ id, variant_id, list, currency, gross, net, valid_from, valid_to }: RowOf<typeof prices>) {
  return (
    list && {
      priceId: id,
      innerRecordId: variant_id,
      priceList: list.code,
      sellable: list.sellable,
      currency,
      withTax: gross,
      withoutTax: net,
      validFrom: valid_from,
      validTo: valid_to,
    }
  );
}

const indexed = { filterable: true, sortable: true };
const code = { type: 'string', unique: true, ...indexed, value: (row: { code: string }) => row.code } as const;
const name = { type: 'string', searchable: true, ...indexed, value: (row: { name: string }) => row.name } as const;

export default defineMapping({
  Brand: collection(brand, { attributes: { code, name } }),
  Parameter: collection(parameter, { attributes: { code, name } }),
  ParameterValue: collection(parameterValue, { attributes: { name } }),

  Category: collection(category, {
    attributes: { code, name, visible: { type: 'boolean', filterable: true, value: (c) => c.visible } },
    hierarchy: { parent: (c) => c.parent_id },
  }),

  Product: collection(product, {
    with: {
      texts: productTexts,
      categories: productCategories,
      links: many(productLink, { product_id: 'id' }),
      parameters: many(
        productParameter,
        { product_id: 'id' },
        { with: { value: one(parameterValue, { id: 'value_id' }) } },
      ),
      variants: many(variant, { product_id: 'id' }, { with: { stock: stocks, prices } }),
    },
    where: (p) => p.status === 'active' && p.deleted_at === null,

    attributes: {
      code,
      name: {
        type: 'string',
        localized: true,
        searchable: 3,
        ...indexed,
        value: (p) => Object.fromEntries(p.texts.map((t) => [t.locale, t.name])),
      },
      popularity: { type: 'integer', ...indexed, value: (p) => p.popularity },
      weight: { type: 'integer', ...indexed, value: (p) => p.weight_grams },
      rating: { type: 'decimal', scale: 1, ...indexed, value: (p) => p.rating },
      tags: { type: 'string', array: true, filterable: true, value: (p) => p.tags },
      available: { type: 'datetime', range: true, filterable: true, value: (p) => p.available },
      createdAt: { type: 'datetime', ...indexed, value: (p) => p.created_at },
      stock: {
        type: 'integer',
        ...indexed,
        value: (p) => p.variants.flatMap((v) => v.stock).reduce((sum, s) => sum + s.quantity, 0),
      },
    },

    associatedData: {
      description: {
        localized: true,
        searchable: true,
        value: (p) => Object.fromEntries(p.texts.map((t) => [t.locale, t.description])),
      },
      specs: { value: (p) => p.specs },
    },

    prices: {
      scale: 2,
      mode: (p) => (p.pricing === 'single' ? 'NONE' : p.pricing === 'variants' ? 'LOWEST_PRICE' : 'SUM'),
      value: (p) => p.variants.flatMap((v) => v.prices.map(priceOf)),
    },

    references: {
      brand: { to: 'Brand', faceted: true, value: (p) => p.brand_id },
      categories: { to: 'Category', value: (p) => p.categories.map((c) => c.category_id) },
      parameters: {
        to: 'ParameterValue',
        groupedBy: 'Parameter',
        faceted: true,
        value: (p) => p.parameters.map(({ value }) => value && { key: value.id, group: value.parameter_id }),
      },
      links: {
        to: 'Product',
        attributes: { kind: { type: 'string', ...indexed }, strength: { type: 'integer', ...indexed } },
        value: (p) =>
          p.links.map(({ linked_id, kind, strength }) => ({ key: linked_id, attributes: { kind, strength } })),
      },
    },
  }),
});
