// Saleor 3. docs/platforms.md says what its collections hold.
import { collection, defineMapping, type RowOf } from 'liveshelf';
import * as tables from './saleor-tables.ts';
import { plainText, sum, taxed } from './values.ts';

type Product = RowOf<typeof tables.ownProduct>;
type Variant = RowOf<typeof tables.variants>;
type Channel = RowOf<typeof tables.salesChannel>;
type FacetValue = RowOf<typeof tables.facetValue>;
type Page = RowOf<typeof tables.publishedPage>;
type Translated<Fields> = { readonly translations: readonly (Fields & { readonly language_code: string })[] };
type Named = { readonly name: string } & Translated<{ readonly name: string | null }>;
type Slugged = { readonly slug: string } & Translated<{ readonly slug: string | null }>;

export interface SaleorOptions {
  /** Of the text in the tables themselves. `en` unless given. */
  readonly locale?: string;
  /** The shop's other locales, in which what has no translation gets that text. Saleor keeps no list of them. */
  readonly otherLocales?: readonly string[];
  /** Digits after the point in a price. 2 unless given. */
  readonly scale?: number;
}

/** The fields of an Editor.js document that lead to its words. The others hold URLs and layout. */
const TEXT_FIELDS = ['blocks', 'data', 'text', 'caption', 'content', 'items'];

function htmlIn(node: unknown): string {
  if (typeof node === 'string') return node;
  if (typeof node !== 'object' || node === null) return '';
  const parts = Array.isArray(node) ? node : TEXT_FIELDS.map((field) => (node as Record<string, unknown>)[field]);
  return parts.map(htmlIn).join(' ');
}

const wordsIn = (document: unknown) => plainText(htmlIn(document));

/** Saleor keeps language codes in lower case, such as `pt-br`. */
function translationOf<Fields>(row: Translated<Fields>, locale: string) {
  return row.translations.find(({ language_code }) => language_code === locale.toLowerCase());
}

const nameIn = (row: Named, locale: string) => translationOf(row, locale)?.name || row.name || null;
const titleIn = (page: Page, locale: string) => translationOf(page, locale)?.title || page.title;
const slugIn = (row: Slugged, locale: string) => translationOf(row, locale)?.slug || row.slug;

function descriptionIn(product: Product, locale: string): unknown {
  const translated = translationOf(product, locale)?.description;
  return wordsIn(translated) === '' ? product.description : translated;
}

/** A variant is on sale in the active channels in which it has a price and its product is published. */
function isOnSale(product: Product, variant: Variant): boolean {
  return product.listings.some(({ channel }) => channel && listingIn(channel, variant));
}

const listingIn = (channel: Channel, { listings }: Variant) => listings.find((l) => l.channel_id === channel.id);
const variantsOnSale = (product: Product & { variants: Variant[] }) =>
  product.variants.filter((variant) => isOnSale(product, variant));

/** In the channel's default country: the rate of the product's tax class or else its type's, or the country's default. */
function taxPercentOf(product: Product, { tax, taxRates, default_country }: Channel): string {
  const settings = tax?.countries.find(({ country }) => country === default_country) ?? tax;
  if (settings?.tax_calculation_strategy === 'TAX_APP') return '0';
  const rateOf = (taxClassId?: number | null) => taxRates.find(({ tax_class_id }) => tax_class_id === taxClassId)?.rate;
  return rateOf(product.tax_class_id ?? product.type?.tax_class_id) ?? rateOf(null) ?? '0';
}

/** Each channel is a price list, with two more lists for the prices to compare with. */
function pricesOf(product: Product, variant: Variant) {
  return product.listings.flatMap(({ channel, published_at }) => {
    const listing = channel && listingIn(channel, variant);
    if (!listing) return [];
    const percent = taxPercentOf(product, channel);
    const price = (priceList: string, amount: string | null, sellable: boolean) => {
      if (amount === null) return null;
      return {
        priceId: listing.id,
        innerRecordId: variant.id,
        priceList,
        currency: listing.currency,
        ...taxed(amount, percent, channel.tax?.prices_entered_with_tax ?? true),
        validFrom: published_at,
        sellable,
      };
    };
    return [
      price(channel.slug, listing.discounted_price_amount ?? listing.price_amount, true),
      price(`${channel.slug} undiscounted`, listing.price_amount, false),
      price(`${channel.slug} prior`, listing.prior_price_amount, false),
    ];
  });
}

/** In the warehouses of one channel, or in all. As in Saleor, what one warehouse has oversold counts against the others. */
function stockOf(variant: Variant, channel?: Channel): number {
  const counted = variant.stock.filter(
    ({ warehouse_id }) => channel?.warehouses.some((link) => link.warehouse_id === warehouse_id) ?? true,
  );
  const allocated = sum(counted.flatMap((row) => row.allocations.map((each) => each.quantity_allocated)));
  return Math.max(0, sum(counted.map((row) => row.quantity)) - allocated);
}

function isInStock(variant: Variant, channel?: Channel): boolean {
  return !variant.track_inventory || stockOf(variant, channel) > 0;
}

function channelsOf(product: Product, variants: readonly Variant[]) {
  return product.listings.map(({ channel, published_at, visible_in_listings, available_for_purchase_at }) => {
    if (!channel) return null;
    const sold = variants.filter((variant) => listingIn(channel, variant));
    if (sold.length === 0) return null;
    const attributes = {
      published: [published_at, null],
      visibleInListings: visible_in_listings,
      // An empty `published_at` means always, but an empty `available_for_purchase_at` means never.
      availableForPurchase: available_for_purchase_at && [available_for_purchase_at, null],
      stock: sum(sold.map((variant) => stockOf(variant, channel))),
      inStock: sold.some((variant) => isInStock(variant, channel)),
    };
    return { key: channel.slug, attributes };
  });
}

function valuesOf(product: Product, variants: readonly Variant[]): FacetValue[] {
  // A product's values stay in their table when the attribute is taken off its type.
  const own = product.values.filter(({ value }) =>
    product.typeAttributes.some(({ attribute_id }) => attribute_id === value?.attribute_id),
  );
  const links = [...own, ...variants.flatMap((v) => v.assignments.flatMap((assignment) => assignment.values))];
  return links.flatMap(({ value }) => value ?? []);
}

const isChoice = ({ attribute }: Pick<FacetValue, 'attribute'>) => attribute && tables.hasChoices(attribute);

/** Without booleans, whose names are like `Organic: No`. A search for "organic" must not find those. */
function valueNamesIn(values: readonly FacetValue[], locale: string) {
  const choices = values.filter((value) => isChoice(value) && value.attribute?.input_type !== 'boolean');
  const titles = values.map(({ page }) => page && titleIn(page, locale));
  return [...new Set([...choices.map((value) => nameIn(value, locale)), ...titles])];
}

function categoryNamesIn({ category }: Product, locale: string) {
  return [category, category?.parent, category?.parent?.parent].map((each) => each && nameIn(each, locale));
}

/** Images with no place in the order come last. */
function firstImage(images: Product['images']) {
  const placeOf = ({ sort_order }: Product['images'][number]) => sort_order ?? Number.MAX_SAFE_INTEGER;
  return [...images].sort((a, b) => placeOf(a) - placeOf(b))[0]?.image;
}

function choicesOf(values: readonly FacetValue[]) {
  return values.filter(isChoice).map(({ id, attribute_id }) => ({ key: id, group: attribute_id }));
}

/** A facet has one group, so a page that two attributes of a product refer to goes under the first of them. */
function pagesOf(values: readonly FacetValue[]) {
  const groups = new Map<number, number>();
  for (const { page, attribute_id } of values) {
    if (page) groups.set(page.id, Math.min(attribute_id, groups.get(page.id) ?? attribute_id));
  }
  return [...groups].map(([key, group]) => ({ key, group }));
}

const collectionsOf = ({ collections }: Product) =>
  collections.map(({ collection_id, sort_order }) => ({ key: collection_id, attributes: { sortOrder: sort_order } }));

const localized = { type: 'string', localized: true } as const;
const names = { ...localized, array: true, searchable: true } as const;
const flag = { type: 'boolean', filterable: true } as const;
const stock = { type: 'integer', filterable: true, sortable: true } as const;
const period = { type: 'datetime', range: true, filterable: true } as const;
const sortOrder = { type: 'integer', sortable: true } as const;
const plainSlug = { type: 'string', filterable: true, value: (row: { slug: string }) => row.slug } as const;
const channels = {
  to: { key: 'string' },
  attributes: { published: period, visibleInListings: flag, availableForPurchase: period, stock, inStock: flag },
} as const;
const collections = { to: 'Collection', faceted: true, attributes: { sortOrder } } as const;
const attributeValues = { to: 'AttributeValue', groupedBy: 'Attribute', faceted: true } as const;
const pages = { to: 'Page', groupedBy: 'Attribute', faceted: true } as const;

export function saleor({ locale = 'en', otherLocales = [], scale = 2 }: SaleorOptions = {}) {
  const shopLocales = [locale, ...otherLocales];
  const shopCodes = shopLocales.map((each) => each.toLowerCase());

  /** A value for each of the shop's locales, and for any other in which the row has a translation. */
  function byLocale<Value>(row: Translated<unknown>, valueIn: (locale: string) => Value) {
    const more = row.translations.map((each) => each.language_code).filter((code) => !shopCodes.includes(code));
    return Object.fromEntries([...shopLocales, ...more].map((each) => [each, valueIn(each)]));
  }
  const namesOf = (row: Named) => byLocale(row, (each) => nameIn(row, each));
  const name = { ...localized, searchable: true, sortable: true, value: namesOf } as const;
  const slug = {
    ...localized,
    filterable: true,
    value: (row: Slugged) => byLocale(row, (each) => slugIn(row, each)),
  } as const;
  const plainDescriptionsOf = (p: Product) => byLocale(p, (each) => wordsIn(descriptionIn(p, each)) || null);
  const categoryNamesOf = (p: Product) => byLocale(p, (each) => categoryNamesIn(p, each));
  function valueNamesOf(product: Product, variants: readonly Variant[]) {
    const values = valuesOf(product, variants);
    return byLocale(product, (each) => valueNamesIn(values, each));
  }

  return defineMapping({
    Attribute: collection(tables.attribute, {
      with: tables.ofAttribute,
      where: tables.isFacet,
      attributes: { name, slug: plainSlug },
    }),
    AttributeValue: collection(tables.attributeValue, {
      with: tables.ofAttributeValue,
      where: isChoice,
      attributes: {
        name,
        slug: plainSlug,
        swatch: { type: 'string', value: (v) => (v.attribute?.input_type === 'swatch' && v.value) || null },
        sortOrder: { ...sortOrder, value: (v) => v.sort_order },
      },
    }),
    Page: collection(tables.page, {
      with: tables.ofPage,
      where: (p) => p.is_published,
      attributes: {
        title: { ...name, value: (p) => byLocale(p, (each) => titleIn(p, each)) },
        slug,
        published: { ...period, value: (p) => [p.published_at, null] as const },
      },
    }),

    Category: collection(tables.category, {
      with: tables.ofCategory,
      attributes: { name, slug },
      // Each top category is a nested set of its own, so all of those have the same `lft`.
      hierarchy: { parent: (c) => c.parent_id, order: (c) => (c.parent_id === null ? c.tree_id : c.lft) },
    }),

    Collection: collection(tables.productCollection, {
      with: tables.ofCollection,
      where: (c) => c.listings.length > 0,
      attributes: { name, slug },
      references: {
        channels: {
          to: { key: 'string' },
          attributes: { published: period },
          value: (c) =>
            c.listings.map((l) => ({ key: l.channel?.slug, attributes: { published: [l.published_at, null] } })),
        },
      },
    }),

    Variant: collection(tables.variant, {
      with: {
        ...tables.ofVariant,
        translations: tables.variantTranslations,
        images: tables.variantImages,
        product: tables.ownProduct,
      },
      where: (v) => v.product && isOnSale(v.product, v),
      attributes: {
        // In its product's locales, so that no locale has a variant without its product.
        name: { ...name, value: (v) => v.product && byLocale(v.product, (each) => nameIn(v, each)) },
        productName: { ...name, searchable: 3, value: (v) => v.product && namesOf(v.product) },
        sku: { type: 'string', filterable: true, searchable: true, value: (v) => v.sku },
        categoryNames: { ...names, value: (v) => v.product && categoryNamesOf(v.product) },
        attributeValueNames: { ...names, value: (v) => v.product && valueNamesOf(v.product, [v]) },
        image: {
          type: 'string',
          value: (v) => {
            const all = v.product?.images ?? [];
            const own = all.filter(({ id }) => v.images.some(({ media_id }) => media_id === id));
            return firstImage(own) ?? firstImage(all);
          },
        },
        stock: { ...stock, value: (v) => stockOf(v) },
        inStock: { ...flag, value: (v) => isInStock(v) },
      },
      associatedData: {
        plainDescription: {
          localized: true,
          searchable: true,
          value: (v) => v.product && plainDescriptionsOf(v.product),
        },
      },
      prices: { scale, value: (v) => v.product && pricesOf(v.product, v) },
      references: {
        product: { to: 'Product', value: (v) => v.product_id },
        channels: { ...channels, value: (v) => v.product && channelsOf(v.product, [v]) },
        category: { to: 'Category', value: (v) => v.product?.category_id },
        collections: { ...collections, value: (v) => v.product && collectionsOf(v.product) },
        attributeValues: { ...attributeValues, value: (v) => v.product && choicesOf(valuesOf(v.product, [v])) },
        pages: { ...pages, value: (v) => v.product && pagesOf(valuesOf(v.product, [v])) },
      },
    }),

    Product: collection(tables.product, {
      with: { ...tables.ofProduct, variants: tables.variants },
      where: (p) => variantsOnSale(p).length > 0,
      attributes: {
        name: { ...name, searchable: 3 },
        slug,
        skus: {
          type: 'string',
          array: true,
          filterable: true,
          searchable: true,
          value: (p) => variantsOnSale(p).map((v) => v.sku),
        },
        categoryNames: { ...names, value: categoryNamesOf },
        attributeValueNames: { ...names, value: (p) => valueNamesOf(p, variantsOnSale(p)) },
        image: { type: 'string', value: (p) => firstImage(p.images) },
        createdAt: { type: 'datetime', filterable: true, sortable: true, value: (p) => p.created_at },
        stock: { ...stock, value: (p) => sum(variantsOnSale(p).map((v) => stockOf(v))) },
        inStock: { ...flag, value: (p) => variantsOnSale(p).some((v) => isInStock(v)) },
      },
      associatedData: {
        description: { localized: true, value: (p) => byLocale(p, (each) => descriptionIn(p, each)) },
        plainDescription: { localized: true, searchable: true, value: plainDescriptionsOf },
      },
      prices: { scale, mode: 'LOWEST_PRICE', value: (p) => p.variants.flatMap((v) => pricesOf(p, v)) },
      references: {
        channels: { ...channels, value: (p) => channelsOf(p, p.variants) },
        category: { to: 'Category', value: (p) => p.category_id },
        collections: { ...collections, value: collectionsOf },
        attributeValues: { ...attributeValues, value: (p) => choicesOf(valuesOf(p, variantsOnSale(p))) },
        pages: { ...pages, value: (p) => pagesOf(valuesOf(p, variantsOnSale(p))) },
      },
    }),
  });
}
