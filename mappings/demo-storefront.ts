// The demo shop with its variants, and the rules and synonyms of demo/merchandising.sql.
import { collection, column, defineMapping, table } from 'liveshelf';
import demoVariants from './demo-variants.ts';

const { array, integer, nullable, range, text, timestamp } = column;

const rule = table('merchandising_rule', {
  id: integer,
  action: text,
  product_id: nullable(integer),
  brand_id: nullable(integer),
  position: nullable(integer),
  search_text: nullable(text),
  category_id: nullable(integer),
  validity: nullable(range(timestamp)),
});

const synonym = table('synonym', { id: integer, words: array(text), locale: nullable(text) });

const merchandised = { rulesFrom: 'Rule', search: { synonymsFrom: 'Synonym' } };

export default defineMapping({
  ...demoVariants,
  Product: { ...demoVariants.Product, ...merchandised },
  Variant: { ...demoVariants.Variant, ...merchandised },

  Rule: collection(rule, {
    attributes: {
      action: { type: 'string', value: (r) => r.action },
      position: { type: 'integer', value: (r) => r.position },
      text: { type: 'string', value: (r) => r.search_text },
      validity: { type: 'datetime', range: true, value: (r) => r.validity },
    },
    references: {
      products: { to: 'Product', value: (r) => r.product_id },
      brands: { to: 'Brand', value: (r) => r.brand_id },
      categories: { to: 'Category', value: (r) => r.category_id },
    },
  }),

  Synonym: collection(synonym, {
    attributes: {
      words: { type: 'string', array: true, value: (s) => s.words },
      locale: { type: 'string', value: (s) => s.locale },
    },
  }),
});
