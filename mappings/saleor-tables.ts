// The tables of Saleor 3, and the joins between them.
import { column, many, one, type RowOf, table } from 'liveshelf';

const { boolean, decimal, integer, json, nullable, text, timestamp, uuid } = column;
const id = integer;
const sort_order = nullable(integer);
const publication = { id, channel_id: id, is_published: boolean, published_at: nullable(timestamp) };
const translation = { id, language_code: text, name: nullable(text) };
const slugTranslation = { ...translation, slug: nullable(text) };
/** A document of Editor.js. */
const description = nullable(json<unknown>());

/** Products share the values of these types. A value of another type, such as a number, belongs to one product. */
const CHOICE_TYPES = ['dropdown', 'multiselect', 'swatch', 'boolean'];

// Channels and tax

const channel = table('channel_channel', { id, slug: text, is_active: boolean, default_country: text });
const channelWarehouse = table('warehouse_channelwarehouse', { id, channel_id: id, warehouse_id: uuid });
const taxSettings = table('tax_taxconfiguration', {
  id,
  channel_id: id,
  prices_entered_with_tax: boolean,
  tax_calculation_strategy: nullable(text),
});
const countryTaxSettings = table('tax_taxconfigurationpercountry', {
  id,
  tax_configuration_id: id,
  country: text,
  tax_calculation_strategy: nullable(text),
});
const taxRate = table('tax_taxclasscountryrate', { id, tax_class_id: nullable(id), country: text, rate: decimal });

const activeChannel = one(channel, { id: 'channel_id' }, { where: (c) => c.is_active });
const countries = many(countryTaxSettings, { tax_configuration_id: 'id' });
export const salesChannel = one(
  channel,
  { id: 'channel_id' },
  {
    with: {
      tax: one(taxSettings, { channel_id: 'id' }, { with: { countries } }),
      taxRates: many(taxRate, { country: 'default_country' }),
      warehouses: many(channelWarehouse, { channel_id: 'id' }),
    },
    where: (c) => c.is_active,
  },
);

// Attributes

export const attribute = table('attribute_attribute', {
  id,
  slug: text,
  name: text,
  type: text,
  input_type: text,
  entity_type: nullable(text),
  visible_in_storefront: boolean,
});
export const attributeValue = table('attribute_attributevalue', {
  id,
  attribute_id: id,
  slug: text,
  name: text,
  value: text,
  reference_page_id: nullable(id),
  sort_order,
});
const attributeTranslation = table('attribute_attributetranslation', { ...translation, attribute_id: id });
const valueTranslation = table('attribute_attributevaluetranslation', { ...translation, attribute_value_id: id });
const typeAttribute = table('attribute_attributeproduct', { id, product_type_id: id, attribute_id: id });
const productValue = table('attribute_assignedproductattributevalue', { id, product_id: id, value_id: id });
const variantAssignment = table('attribute_assignedvariantattribute', { id, variant_id: id });
const variantValue = table('attribute_assignedvariantattributevalue', { id, assignment_id: id, value_id: id });

export const page = table('page_page', {
  id,
  slug: text,
  title: text,
  is_published: boolean,
  published_at: nullable(timestamp),
});
const pageTranslation = table('page_pagetranslation', {
  id,
  page_id: id,
  language_code: text,
  slug: nullable(text),
  title: nullable(text),
});

export const hasChoices = ({ input_type }: RowOf<typeof attribute>) => CHOICE_TYPES.includes(input_type);

/** Pages and customers keep their own attributes in the same table. A brand is often a reference to a page. */
export function isFacet(row: RowOf<typeof attribute>): boolean {
  const refersToPages = row.input_type.endsWith('reference') && row.entity_type === 'Page';
  return row.type === 'product-type' && row.visible_in_storefront && (hasChoices(row) || refersToPages);
}

export const ofPage = { translations: many(pageTranslation, { page_id: 'id' }) };
export const publishedPage = one(page, { id: 'reference_page_id' }, { with: ofPage, where: (p) => p.is_published });
export const ofAttribute = { translations: many(attributeTranslation, { attribute_id: 'id' }) };
export const ofAttributeValue = {
  translations: many(valueTranslation, { attribute_value_id: 'id' }),
  attribute: one(attribute, { id: 'attribute_id' }, { where: isFacet }),
};
export const facetValue = one(
  attributeValue,
  { id: 'value_id' },
  { with: { ...ofAttributeValue, page: publishedPage }, where: (v) => v.attribute !== null },
);

// Categories and collections

export const category = table('product_category', {
  id,
  parent_id: nullable(id),
  slug: text,
  name: text,
  tree_id: integer,
  lft: integer,
});
export const productCollection = table('product_collection', { id, slug: text, name: text });
const categoryTranslation = table('product_categorytranslation', { ...slugTranslation, category_id: id });
const collectionTranslation = table('product_collectiontranslation', { ...slugTranslation, collection_id: id });
const collectionListing = table('product_collectionchannellisting', { ...publication, collection_id: id });
const collectionMember = table('product_collectionproduct', { id, collection_id: id, product_id: id, sort_order });

export const ofCategory = { translations: many(categoryTranslation, { category_id: 'id' }) };
const grandparent = one(category, { id: 'parent_id' }, { with: ofCategory });
const parent = one(category, { id: 'parent_id' }, { with: { ...ofCategory, parent: grandparent } });

const collectionListings = <const Above extends string>(collectionId: Above) =>
  many(
    collectionListing,
    { collection_id: collectionId },
    { with: { channel: activeChannel }, where: (l) => l.is_published && l.channel !== null },
  );
export const ofCollection = {
  translations: many(collectionTranslation, { collection_id: 'id' }),
  listings: collectionListings('id'),
};

// Products and variants

export const product = table('product_product', {
  id,
  product_type_id: id,
  category_id: nullable(id),
  tax_class_id: nullable(id),
  slug: text,
  name: text,
  description,
  created_at: timestamp,
});
export const variant = table('product_productvariant', {
  id,
  product_id: id,
  sku: nullable(text),
  name: text,
  track_inventory: boolean,
});
const productType = table('product_producttype', { id, tax_class_id: nullable(id) });
const productTranslation = table('product_producttranslation', { ...slugTranslation, product_id: id, description });
const variantTranslation = table('product_productvarianttranslation', { ...translation, product_variant_id: id });
const productListing = table('product_productchannellisting', {
  ...publication,
  product_id: id,
  visible_in_listings: boolean,
  available_for_purchase_at: nullable(timestamp),
});
const variantListing = table('product_productvariantchannellisting', {
  id,
  variant_id: id,
  channel_id: id,
  currency: text,
  price_amount: nullable(decimal),
  discounted_price_amount: nullable(decimal),
  prior_price_amount: nullable(decimal),
});
const media = table('product_productmedia', { id, product_id: nullable(id), image: nullable(text), sort_order });
const variantMedia = table('product_variantmedia', { id, variant_id: id, media_id: id });
const stock = table('warehouse_stock', { id, product_variant_id: id, warehouse_id: uuid, quantity: integer });
// A stock row has a total of these too, but that can lag. Saleor's API also adds up the allocations.
const allocation = table('warehouse_allocation', { id, stock_id: id, quantity_allocated: integer });

export const ofProduct = {
  translations: many(productTranslation, { product_id: 'id' }),
  type: one(productType, { id: 'product_type_id' }),
  typeAttributes: many(typeAttribute, { product_type_id: 'product_type_id' }),
  values: many(productValue, { product_id: 'id' }, { with: { value: facetValue } }),
  category: one(category, { id: 'category_id' }, { with: { ...ofCategory, parent } }),
  collections: many(
    collectionMember,
    { product_id: 'id' },
    { with: { listings: collectionListings('collection_id') }, where: (member) => member.listings.length > 0 },
  ),
  listings: many(
    productListing,
    { product_id: 'id' },
    { with: { channel: salesChannel }, where: (l) => l.is_published },
  ),
  // A video has no image.
  images: many(media, { product_id: 'id' }, { where: (m) => m.image }),
};
export const ofVariant = {
  listings: many(variantListing, { variant_id: 'id' }, { where: (l) => l.price_amount !== null }),
  stock: many(stock, { product_variant_id: 'id' }, { with: { allocations: many(allocation, { stock_id: 'id' }) } }),
  assignments: many(
    variantAssignment,
    { variant_id: 'id' },
    { with: { values: many(variantValue, { assignment_id: 'id' }, { with: { value: facetValue } }) } },
  ),
};
export const variantTranslations = many(variantTranslation, { product_variant_id: 'id' });
export const variantImages = many(variantMedia, { variant_id: 'id' });
export const variants = many(variant, { product_id: 'id' }, { with: ofVariant });
export const ownProduct = one(product, { id: 'product_id' }, { with: ofProduct });
