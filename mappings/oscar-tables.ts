// The tables of Django Oscar, and the joins between them.
import { column, many, one, table } from 'liveshelf';

const { bigint, boolean, date, decimal, float, integer, nullable, text, timestamp } = column;

/** Django's DEFAULT_AUTO_FIELD makes ids integer or bigint. This type reads both. */
const id = bigint;

export const product = table('catalogue_product', {
  id,
  parent_id: nullable(id),
  product_class_id: nullable(id),
  structure: text,
  is_public: boolean,
  title: text,
  slug: text,
  upc: nullable(text),
  description: text,
  rating: nullable(float),
  date_created: timestamp,
});
export const productClass = table('catalogue_productclass', { id, name: text, slug: text, track_stock: boolean });
export const category = table('catalogue_category', {
  id,
  path: text,
  depth: integer,
  name: text,
  slug: text,
  is_public: boolean,
  ancestors_are_public: boolean,
});
export const attribute = table('catalogue_productattribute', { id, code: text, name: text, type: text });

const attributeValue = table('catalogue_productattributevalue', {
  id,
  product_id: id,
  attribute_id: id,
  value_text: nullable(text),
  value_integer: nullable(integer),
  value_float: nullable(float),
  value_boolean: nullable(boolean),
  value_date: nullable(date),
  value_option_id: nullable(id),
});
const chosenOption = table('catalogue_productattributevalue_value_multi_option', {
  id,
  productattributevalue_id: id,
  attributeoption_id: id,
});
const option = table('catalogue_attributeoption', { id, option: text });
const productCategory = table('catalogue_productcategory', { id, product_id: id, category_id: id });
const image = table('catalogue_productimage', { id, product_id: id, original: text, display_order: integer });
const stockRecord = table('partner_stockrecord', {
  id,
  product_id: id,
  partner_id: id,
  price_currency: text,
  price: nullable(decimal),
  num_in_stock: nullable(integer),
  num_allocated: nullable(integer),
});

export function isBrowsableProduct(row: { parent_id: bigint | null; is_public: boolean }): boolean {
  return row.parent_id === null && row.is_public;
}

export function isBrowsableCategory(row: { is_public: boolean; ancestors_are_public: boolean }): boolean {
  return row.is_public && row.ancestors_are_public;
}

/** A category has no parent column, and a join cannot match the start of a path. So each category gets all others. */
export const allCategories = many(category, {});

/** Each product class has its own attribute `size`. The first with a code stands for all, so shoppers see one "Size". */
export const firstWithCode = one(attribute, { code: 'code' });

export const attributeValues = many(
  attributeValue,
  { product_id: 'id' },
  {
    with: {
      attribute: one(attribute, { id: 'attribute_id' }, { with: { firstWithCode } }),
      option: one(option, { id: 'value_option_id' }),
      chosen: many(
        chosenOption,
        { productattributevalue_id: 'id' },
        { with: { option: one(option, { id: 'attributeoption_id' }) } },
      ),
    },
  },
);

export const stockRecords = many(stockRecord, { product_id: 'id' });
export const images = many(image, { product_id: 'id' });

export const ofProduct = {
  attributeValues,
  images,
  productClass: one(productClass, { id: 'product_class_id' }),
  categories: many(
    productCategory,
    { product_id: 'id' },
    { with: { category: one(category, { id: 'category_id' }, { where: isBrowsableCategory }) } },
  ),
};

export const children = many(
  product,
  { parent_id: 'id' },
  { with: { attributeValues, stockRecords }, where: (child) => child.is_public },
);
export const parent = one(product, { id: 'parent_id' }, { with: ofProduct, where: isBrowsableProduct });
