// Medusa 2. docs/platforms.md says what its collections hold.
import { collection, defineMapping, type RowOf } from 'liveshelf';
import * as tables from './medusa-tables.ts';
import { isLive, isPublished, translationsOf } from './medusa-tables.ts';
import { sum, taxed } from './values.ts';

type Product = RowOf<typeof tables.ownProduct>;
type Variant = RowOf<typeof tables.variants>;
type Price = RowOf<typeof tables.prices>;
type TaxRegion = RowOf<ReturnType<typeof tables.taxRegionOf>>;
type Translated = Pick<Product, 'translations' | 'locales'>;

export interface MedusaOptions {
  /** Of the text in the tables themselves. `en-US` unless given. */
  readonly locale?: string;
  /** Whose tax rates apply, such as `de`. With none, there is no tax. */
  readonly taxCountry?: string;
  /** Digits after the point in a price. 2 unless given. */
  readonly scale?: number;
}

/** The list's id or `base`, and after it each condition that the price has. */
function listOf({ price_list_id, rules, min_quantity, max_quantity }: Price): string {
  const conditions = rules.map(
    ({ attribute, operator, value }) => `${attribute}${operator === 'eq' ? '=' : `:${operator}:`}${value}`,
  );
  if (Number(min_quantity) > 1)
    conditions.push(`quantity=${Number(min_quantity)}-${max_quantity === null ? '' : Number(max_quantity)}`);
  return [price_list_id ?? 'base', ...conditions.sort()].join(' ');
}

/** A rate for the product beats one for its type, and that beats the default. */
function taxPercentOf(product: Product, region: TaxRegion | null): string {
  const rateFor = (reference: string, id: string | null) =>
    region?.taxRates.find(({ rules }) =>
      rules.some((rule) => rule.reference === reference && rule.reference_id === id),
    );
  const found =
    rateFor('product', product.id) ??
    rateFor('product_type', product.type_id) ??
    region?.taxRates.find((each) => each.is_default);
  return (found?.rate ?? 0).toFixed(6);
}

function includesTax({ rules, currency_code }: Price, { preferences }: Variant): boolean {
  const preferenceFor = (attribute: string, value?: string) =>
    preferences.find((each) => each.attribute === attribute && each.value === value);
  const region = rules.find(({ attribute }) => attribute === 'region_id')?.value;
  return (
    (preferenceFor('region_id', region) ?? preferenceFor('currency_code', currency_code))?.is_tax_inclusive ?? false
  );
}

function pricesOf(variant: Variant, taxPercent: string) {
  const prices = variant.priceSets
    .flatMap((set) => set.prices)
    .filter(({ price_list_id, list }) => price_list_id === null || list);
  return prices.map((price) => ({
    priceId: price.id,
    innerRecordId: variant.id,
    priceList: listOf(price),
    currency: price.currency_code.toUpperCase(),
    ...taxed(price.amount, taxPercent, includesTax(price, variant)),
    validFrom: price.list?.starts_at,
    validTo: price.list?.ends_at,
  }));
}

/** At these locations, or at all. A kit has as many as its scarcest part allows. */
function stockOf({ items }: Variant, locations?: readonly string[]): number {
  const counts = items.map(({ levels, required_quantity }) => {
    const counted = levels.filter(({ location_id }) => locations?.includes(location_id) ?? true);
    const available = sum(counted.map((level) => Number(level.stocked_quantity) - Number(level.reserved_quantity)));
    return Math.floor(available / (Number(required_quantity) || 1));
  });
  return counts.length > 0 ? Math.min(...counts) : 0;
}

function isInStock(variant: Variant, locations?: readonly string[]): boolean {
  return !variant.manage_inventory || variant.allow_backorder || stockOf(variant, locations) > 0;
}

function channelsOf(product: Product | null, variants: readonly Variant[]) {
  return product?.channels.map(({ channel }) => {
    if (!channel) return null;
    const locations = channel.locations.map((link) => link.stock_location_id);
    const stock = sum(variants.map((variant) => stockOf(variant, locations)));
    return {
      key: channel.id,
      attributes: { stock, inStock: variants.some((variant) => isInStock(variant, locations)) },
    };
  });
}

const optionsOf = ({ options }: Variant) =>
  options.map(({ value }) => value && { key: value.id, group: value.option_id });
const categoriesOf = (product: Product | null) => product?.categories.map((link) => link.shownCategory?.id);

const localized = { type: 'string', localized: true, searchable: true, sortable: true } as const;
const handle = { type: 'string', filterable: true, value: (row: { handle: string }) => row.handle } as const;
const stock = { type: 'integer', filterable: true, sortable: true } as const;
const inStock = { type: 'boolean', filterable: true } as const;
const channels = { to: { key: 'string' }, attributes: { stock, inStock } } as const;
const options = { to: 'OptionValue', groupedBy: 'Option', faceted: true } as const;

export function medusa({ locale = 'en-US', taxCountry = '', scale = 2 }: MedusaOptions = {}) {
  const taxRegion = tables.taxRegionOf(taxCountry.toLowerCase());

  /** A value for each of the store's locales. One with no translation gets the table's own text. */
  function translated<Field extends string>(row: (Translated & Record<Field, string | null>) | null, field: Field) {
    if (!row) return null;
    const locales = [locale, ...[...row.locales, ...row.translations].map((each) => each.locale_code)];
    const textIn = (code: string) => {
      const text = row.translations.find((each) => each.locale_code === code)?.translations[field];
      return typeof text === 'string' && text !== '' ? text : row[field];
    };
    return Object.fromEntries(locales.map((code) => [code, textIn(code)]));
  }
  const title = { ...localized, value: (row: Translated & { title: string }) => translated(row, 'title') } as const;
  const value = { ...localized, value: (row: Translated & { value: string }) => translated(row, 'value') } as const;

  return defineMapping({
    Option: collection(tables.option, { with: translationsOf(tables.option), where: isLive, attributes: { title } }),
    OptionValue: collection(tables.optionValue, {
      with: translationsOf(tables.optionValue),
      where: isLive,
      attributes: { value },
    }),
    Tag: collection(tables.tag, { with: translationsOf(tables.tag), where: isLive, attributes: { value } }),
    Type: collection(tables.productType, {
      with: translationsOf(tables.productType),
      where: isLive,
      attributes: { value },
    }),
    Collection: collection(tables.productCollection, {
      with: translationsOf(tables.productCollection),
      where: isLive,
      attributes: { title, handle },
    }),

    Category: collection(tables.category, {
      with: translationsOf(tables.category),
      where: tables.isShown,
      attributes: { name: { ...localized, value: (c) => translated(c, 'name') }, handle },
      hierarchy: { parent: (c) => c.parent_category_id, order: (c) => c.rank },
    }),

    PriceList: collection(tables.priceList, {
      with: { rules: tables.listRules },
      where: (l) => isLive(l) && l.status === 'active',
      attributes: {
        title: { type: 'string', value: (l) => l.title },
        type: { type: 'string', filterable: true, value: (l) => l.type },
        rules: {
          type: 'string',
          array: true,
          filterable: true,
          value: (l) => l.rules.flatMap((rule) => [rule.value].flat().map((each) => `${rule.attribute}=${each}`)),
        },
      },
    }),

    Variant: collection(tables.variant, {
      with: { ...translationsOf(tables.variant), ...tables.ofVariant, product: tables.ownProduct, taxRegion },
      where: (v) => isLive(v) && v.product !== null,
      attributes: {
        title,
        productTitle: { ...localized, searchable: 3, value: (v) => translated(v.product, 'title') },
        sku: { type: 'string', filterable: true, searchable: true, value: (v) => v.sku },
        stock: { ...stock, value: (v) => stockOf(v) },
        inStock: { ...inStock, value: (v) => isInStock(v) },
      },
      associatedData: {
        description: { localized: true, searchable: true, value: (v) => translated(v.product, 'description') },
      },
      prices: { scale, value: (v) => v.product && pricesOf(v, taxPercentOf(v.product, v.taxRegion)) },
      references: {
        product: { to: 'Product', value: (v) => v.product_id },
        channels: { ...channels, value: (v) => channelsOf(v.product, [v]) },
        categories: { to: 'Category', value: (v) => categoriesOf(v.product) },
        collection: { to: 'Collection', faceted: true, value: (v) => v.product?.collection?.id },
        type: { to: 'Type', faceted: true, value: (v) => v.product?.type?.id },
        tags: { to: 'Tag', faceted: true, value: (v) => v.product?.tags.map((link) => link.tag?.id) },
        options: { ...options, value: optionsOf },
      },
    }),

    Product: collection(tables.product, {
      with: { ...tables.ofProduct, variants: tables.variants, taxRegion },
      where: isPublished,
      attributes: {
        title: { ...title, searchable: 3 },
        subtitle: { ...localized, sortable: false, value: (p) => translated(p, 'subtitle') },
        handle,
        skus: {
          type: 'string',
          array: true,
          filterable: true,
          searchable: true,
          value: (p) => p.variants.map((v) => v.sku),
        },
        thumbnail: { type: 'string', value: (p) => p.thumbnail },
        stock: { ...stock, value: (p) => sum(p.variants.map((v) => stockOf(v))) },
        inStock: { ...inStock, value: (p) => p.variants.some((v) => isInStock(v)) },
      },
      associatedData: {
        description: { localized: true, searchable: true, value: (p) => translated(p, 'description') },
      },
      prices: {
        scale,
        mode: 'LOWEST_PRICE',
        value: (p) => p.variants.flatMap((v) => pricesOf(v, taxPercentOf(p, p.taxRegion))),
      },
      references: {
        channels: { ...channels, value: (p) => channelsOf(p, p.variants) },
        categories: { to: 'Category', value: categoriesOf },
        collection: { to: 'Collection', faceted: true, value: (p) => p.collection?.id },
        type: { to: 'Type', faceted: true, value: (p) => p.type?.id },
        tags: { to: 'Tag', faceted: true, value: (p) => p.tags.map((link) => link.tag?.id) },
        options: { ...options, value: (p) => p.variants.flatMap(optionsOf) },
      },
    }),
  });
}
