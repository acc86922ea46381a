// The demo shop, and beside its products their variants. `collapseBy('product')` makes products of those again.
import { collection, column, defineMapping, one, table } from 'liveshelf';
import demoShop, { priceOf, prices, product, productCategories, productTexts, stocks } from './demo-shop.ts';

const { integer, nullable, text } = column;

const variant = table('variant', {
  id: integer,
  product_id: integer,
  sku: text,
  colour: nullable(text),
  size: nullable(text),
});
const brand = table('brand', { id: integer, name: text });

const ownProduct = one(
  product,
  { id: 'product_id' },
  {
    with: { texts: productTexts, categories: productCategories, brand: one(brand, { id: 'brand_id' }) },
    where: (p) => p.status === 'active' && p.deleted_at === null,
  },
);

export default defineMapping({
  ...demoShop,

  Variant: collection(variant, {
    with: { product: ownProduct, stock: stocks, prices },
    where: (v) => v.product !== null,

    attributes: {
      sku: { type: 'string', unique: true, searchable: true, value: (v) => v.sku },
      name: {
        type: 'string',
        localized: true,
        searchable: 3,
        value: (v) => v.product && Object.fromEntries(v.product.texts.map((t) => [t.locale, t.name])),
      },
      brandName: { type: 'string', searchable: 2, value: (v) => v.product?.brand?.name },
      popularity: { type: 'integer', sortable: true, value: (v) => v.product?.popularity },
      stock: { type: 'integer', filterable: true, value: (v) => v.stock.reduce((sum, s) => sum + s.quantity, 0) },
    },

    associatedData: {
      description: {
        localized: true,
        searchable: true,
        value: (v) => v.product && Object.fromEntries(v.product.texts.map((t) => [t.locale, t.description])),
      },
    },

    prices: { scale: 2, value: (v) => v.prices.map(priceOf) },

    references: {
      product: { to: 'Product', value: (v) => v.product_id },
      brand: { to: 'Brand', faceted: true, value: (v) => v.product?.brand_id },
      categories: { to: 'Category', value: (v) => v.product?.categories.map((c) => c.category_id) },
      colour: { to: { key: 'string' }, faceted: true, value: (v) => v.colour },
      size: { to: { key: 'string' }, faceted: true, value: (v) => v.size },
    },
  }),
});
