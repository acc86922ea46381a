// Vendure 3. docs/platforms.md says what its collections hold.
import { type ColumnType, collection, column, defineMapping, one, type RowOf } from 'liveshelf';
import { plainText, sum, taxed } from './values.ts';
import { isShown, vendureTables } from './vendure-tables.ts';

type Joins = ReturnType<typeof vendureTables<number | string>>['joins'];
type Variant = RowOf<Joins['variants']>;
type Facets = readonly Pick<Variant['facets'][number], 'value'>[];

interface Shop {
  readonly settings: { readonly availableLanguages: string } | null;
  readonly defaultChannel: { readonly defaultLanguageCode: string } | null;
}

/** A value for each of the shop's languages. One with no translation gets the default channel's, or else the first. */
function translated<Text extends { languageCode: string }>(
  shop: Shop,
  texts: readonly Text[],
  pick: (text: Text) => string,
) {
  const inLanguage = (language?: string) => texts.find(({ languageCode }) => languageCode === language);
  const fallback = inLanguage(shop.defaultChannel?.defaultLanguageCode) ?? texts[0];
  const languages = [
    ...(shop.settings?.availableLanguages.split(',') ?? []),
    ...texts.map((text) => text.languageCode),
  ];
  return (
    fallback && Object.fromEntries(languages.map((language) => [language, pick(inLanguage(language) ?? fallback)]))
  );
}

/** Each channel is a price list. */
function pricesOf(variant: Variant) {
  return variant.prices.map(({ id, channelId, currencyCode, price }) => {
    const channel = variant.channels.find((link) => link.channelId === channelId)?.channel;
    if (!channel) return null;
    const rate = channel.taxRates.find(({ categoryId }) => categoryId === variant.taxCategoryId);
    const amounts = taxed(String(price / 100), rate?.value ?? '0', channel.pricesIncludeTax);
    return { priceId: id, innerRecordId: variant.id, priceList: channel.code, currency: currencyCode, ...amounts };
  });
}

/** At the locations of one channel, or at all. */
function stockOf(variant: Variant, channelId?: number | string): number {
  const levels = variant.stock.filter(
    ({ channels }) => channelId === undefined || channels.some((link) => link.channelId === channelId),
  );
  return sum(levels.map(({ stockOnHand, stockAllocated }) => stockOnHand - stockAllocated));
}

function isInStock(variant: Variant, channelId?: number | string): boolean {
  const { settings, trackInventory } = variant;
  const isTracked = trackInventory === 'INHERIT' ? settings?.trackInventory : trackInventory === 'TRUE';
  const threshold = (variant.useGlobalOutOfStockThreshold ? settings : variant)?.outOfStockThreshold ?? 0;
  return !isTracked || stockOf(variant, channelId) > threshold;
}

function channelsOf(variants: readonly Variant[]) {
  const codes = new Map(
    variants.flatMap((v) => v.channels.map((link) => [link.channelId, link.channel?.code] as const)),
  );
  return [...codes].map(([id, key]) => {
    const sold = variants.filter(({ channels }) => channels.some(({ channelId }) => channelId === id));
    const stock = sum(sold.map((variant) => stockOf(variant, id)));
    return { key, attributes: { stock, inStock: sold.some((variant) => isInStock(variant, id)) } };
  });
}

const facetsOf = (links: Facets) => links.map(({ value }) => value && { key: value.id, group: value.facetId });
const optionsOf = ({ options }: Variant) =>
  options.map(({ option }) => option && { key: option.id, group: option.groupId });
const collectionsOf = ({ collections }: Variant) => collections.map((link) => link.collection?.id);

const localized = { type: 'string', localized: true } as const;
const stock = { type: 'integer', filterable: true, sortable: true } as const;
const inStock = { type: 'boolean', filterable: true } as const;
const channels = { to: { key: 'string' }, attributes: { stock, inStock } } as const;
const facets = { to: 'FacetValue', groupedBy: 'Facet', faceted: true } as const;
const options = { to: 'Option', groupedBy: 'OptionGroup', faceted: true } as const;
const code = { type: 'string', filterable: true, value: (row: { code: string }) => row.code } as const;
const name = {
  ...localized,
  searchable: true,
  sortable: true,
  value: (row: Shop & { texts: { languageCode: string; name: string }[] }) => translated(row, row.texts, (t) => t.name),
} as const;

/** With Vendure's UuidIdStrategy, give `{ ids: 'uuid' }`. */
export function vendure<const Ids extends 'integer' | 'uuid' = 'integer'>({ ids }: { ids?: Ids } = {}) {
  const id: ColumnType<number | string> = ids === 'uuid' ? column.uuid : column.integer;
  const { tables, joins } = vendureTables(id as ColumnType<Ids extends 'uuid' ? string : number>);
  const { shop, namesIn, textsIn } = joins;

  return defineMapping({
    Facet: collection(tables.facet, {
      with: { ...shop, texts: namesIn('facet_translation') },
      where: (f) => !f.isPrivate,
      attributes: { code, name },
    }),
    FacetValue: collection(tables.facetValue, {
      with: { ...shop, texts: namesIn('facet_value_translation'), facet: joins.ownFacet },
      where: (v) => v.facet?.isPrivate === false,
      attributes: { code, name },
    }),
    OptionGroup: collection(tables.optionGroup, {
      with: { ...shop, texts: namesIn('product_option_group_translation') },
      where: (g) => g.deletedAt === null,
      attributes: { code, name },
    }),
    Option: collection(tables.option, {
      with: { ...shop, texts: namesIn('product_option_translation') },
      where: (o) => o.deletedAt === null,
      attributes: { code, name },
    }),

    Collection: collection(tables.collection, {
      with: { ...shop, texts: textsIn('collection_translation'), parent: one(tables.collection, { id: 'parentId' }) },
      where: (c) => !c.isRoot && !c.isPrivate,
      attributes: {
        name,
        slug: { ...localized, filterable: true, value: (c) => translated(c, c.texts, (t) => t.slug) },
      },
      hierarchy: { parent: (c) => (c.parent?.isRoot ? null : c.parentId), order: (c) => c.position },
    }),

    Variant: collection(tables.variant, {
      with: { ...shop, ...joins.ofVariant, texts: namesIn('product_variant_translation'), product: joins.ownProduct },
      where: (v) => isShown(v) && v.product !== null,
      attributes: {
        name,
        productName: { ...name, searchable: 3, value: (v) => translated(v, v.product?.texts ?? [], (t) => t.name) },
        sku: { type: 'string', filterable: true, searchable: true, value: (v) => v.sku },
        stock: { ...stock, value: (v) => stockOf(v) },
        inStock: { ...inStock, value: (v) => isInStock(v) },
      },
      associatedData: {
        plainDescription: {
          localized: true,
          searchable: true,
          value: (v) => translated(v, v.product?.texts ?? [], (t) => plainText(t.description)),
        },
      },
      prices: { scale: 2, value: pricesOf },
      references: {
        product: { to: 'Product', value: (v) => v.productId },
        channels: { ...channels, value: (v) => channelsOf([v]) },
        collections: { to: 'Collection', value: collectionsOf },
        facets: { ...facets, value: (v) => facetsOf([...v.facets, ...(v.product?.facets ?? [])]) },
        options: { ...options, value: optionsOf },
      },
    }),

    Product: collection(tables.product, {
      with: { ...shop, ...joins.ofProduct, variants: joins.variants },
      where: (p) => isShown(p) && p.variants.length > 0,
      attributes: {
        name: { ...name, searchable: 3 },
        slug: { ...localized, filterable: true, value: (p) => translated(p, p.texts, (t) => t.slug) },
        skus: {
          type: 'string',
          array: true,
          filterable: true,
          searchable: true,
          value: (p) => p.variants.map((v) => v.sku),
        },
        image: { type: 'string', value: (p) => p.image?.preview },
        stock: { ...stock, value: (p) => sum(p.variants.map((v) => stockOf(v))) },
        inStock: { ...inStock, value: (p) => p.variants.some((v) => isInStock(v)) },
      },
      associatedData: {
        description: { localized: true, value: (p) => translated(p, p.texts, (t) => t.description) },
        plainDescription: {
          localized: true,
          searchable: true,
          value: (p) => translated(p, p.texts, (t) => plainText(t.description)),
        },
      },
      prices: { scale: 2, mode: 'LOWEST_PRICE', value: (p) => p.variants.flatMap(pricesOf) },
      references: {
        channels: { ...channels, value: (p) => channelsOf(p.variants) },
        collections: { to: 'Collection', value: (p) => p.variants.flatMap(collectionsOf) },
        facets: { ...facets, value: (p) => facetsOf([...p.facets, ...p.variants.flatMap((v) => v.facets)]) },
        options: { ...options, value: (p) => p.variants.flatMap(optionsOf) },
      },
    }),
  });
}
