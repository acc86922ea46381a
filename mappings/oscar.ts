// Django Oscar. docs/platforms.md says what its collections hold.
import { collection, defineMapping, type RowOf } from 'liveshelf';
import * as tables from './oscar-tables.ts';
import { isBrowsableCategory, isBrowsableProduct } from './oscar-tables.ts';
import { plainText, sum, taxed } from './values.ts';

type Category = RowOf<typeof tables.category>;
type AttributeValue = RowOf<typeof tables.attributeValues>;
type StockRecord = RowOf<typeof tables.stockRecords>;
/** A standalone product or a parent. */
type Product = RowOf<typeof tables.parent>;
/** A standalone product or a child. Only these have stock records. */
type Variant = RowOf<typeof tables.children>;
type WithParent = Product & { readonly parent: Product | null };

/** The most that an option of Oscar's can hold. A longer text is prose, which nobody filters by. */
const MAX_FACET_CHARACTERS = 255;

/** A path is its parent's path and one more step. All steps have the same length, and are numbers in base 36. */
function splitPath({ path, depth }: Category): { parentPath: string; position: number } {
  const end = path.length - path.length / depth;
  return { parentPath: path.slice(0, end), position: Number.parseInt(path.slice(end), 36) };
}

function parentIdOf(category: Category & { readonly allCategories: readonly Category[] }): bigint | null {
  const { parentPath } = splitPath(category);
  if (parentPath === '') return null;
  const parent = category.allCategories.find(({ path }) => path === parentPath);
  if (!parent) throw new Error(`No category has the path "${parentPath}" of this one's parent. Repair Oscar's tree.`);
  return parent.id;
}

const productOf = (variant: WithParent): Product => variant.parent ?? variant;

function variantsOf(product: Variant & { readonly children: readonly Variant[] }): readonly Variant[] {
  return product.structure === 'parent' ? product.children : [product];
}

/** The first record of each kind. */
function firstOfEach(records: readonly StockRecord[], kindOf: (record: StockRecord) => string): StockRecord[] {
  return [...new Map(records.toReversed().map((record) => [kindOf(record), record])).values()];
}

/** Oscar's default strategy sells from the first record. That is the list `base`, and each partner has a list too. */
function pricesOf({ id, stockRecords }: Variant, taxPercent: string) {
  const priceIn = (priceList: string, record: StockRecord) => {
    if (record.price === null) return null;
    const amounts = taxed(record.price, taxPercent, false);
    return {
      priceId: record.id,
      innerRecordId: id,
      priceList,
      currency: record.price_currency.toUpperCase(),
      ...amounts,
    };
  };
  const byCurrency = firstOfEach(stockRecords, (record) => record.price_currency);
  const byPartner = firstOfEach(stockRecords, (record) => `${record.partner_id} ${record.price_currency}`);
  return [
    ...byCurrency.map((record) => priceIn('base', record)),
    ...byPartner.map((record) => priceIn(`partner_id=${record.partner_id}`, record)),
  ];
}

function netStockOf({ num_in_stock, num_allocated }: StockRecord): number {
  return num_in_stock === null ? 0 : num_in_stock - (num_allocated ?? 0);
}

/** Each variant's first stock record, of one partner or of any. */
function recordsOf(variants: readonly Variant[], partnerId?: bigint): StockRecord[] {
  return variants.flatMap(
    ({ stockRecords }) =>
      stockRecords.find(({ partner_id }) => partnerId === undefined || partner_id === partnerId) ?? [],
  );
}

/** A variant with no stock record cannot be bought, even if its class does not track stock. */
function availabilityOf(product: Product, variants: readonly Variant[], partnerId?: bigint) {
  const levels = recordsOf(variants, partnerId).map(netStockOf);
  const isTracked = product.productClass?.track_stock ?? true;
  return { stock: sum(levels), inStock: levels.some((level) => !isTracked || level > 0) };
}

function partnersOf(product: Product, variants: readonly Variant[]) {
  const ids = new Set(variants.flatMap(({ stockRecords }) => stockRecords.map((record) => record.partner_id)));
  return [...ids].map((key) => ({ key, attributes: availabilityOf(product, variants, key) }));
}

/** The attribute's type says which column holds the value. Other columns may keep a value from an earlier type. */
function valuesOf(row: AttributeValue): readonly (string | number | boolean | null | undefined)[] {
  switch (row.attribute?.type) {
    case 'option':
      return [row.option?.option];
    case 'multi_option':
      return row.chosen.map(({ option }) => option?.option);
    case 'text':
      return [row.value_text];
    case 'integer':
      return [row.value_integer];
    case 'float':
      return [row.value_float];
    case 'boolean':
      return [row.value_boolean];
    case 'date':
      return [row.value_date];
    default:
      return [];
  }
}

function facetsOf(rows: readonly AttributeValue[]) {
  return rows.flatMap((row) =>
    valuesOf(row)
      .map((value) => String(value ?? ''))
      .filter((text) => text !== '' && text.length <= MAX_FACET_CHARACTERS)
      .map((text) => ({ key: [row.attribute?.code ?? '', text], group: row.attribute?.firstWithCode?.id })),
  );
}

/** A child has its parent's value for each attribute that it does not set itself. */
function withInheritedValues({ attributeValues, parent }: WithParent): AttributeValue[] {
  const ownCodes = new Set(attributeValues.map(({ attribute }) => attribute?.code));
  const inherited = parent?.attributeValues.filter(({ attribute }) => !ownCodes.has(attribute?.code)) ?? [];
  return [...attributeValues, ...inherited];
}

const imageOf = ({ images }: Product) => images.toSorted((a, b) => a.display_order - b.display_order).at(0)?.original;
const categoryIdsOf = ({ categories }: Product) => categories.map((link) => link.category?.id);
const categoryNamesOf = ({ categories }: Product) => categories.map((link) => link.category?.name);

const name = { type: 'string', searchable: true, sortable: true, value: (row: { name: string }) => row.name } as const;
const slug = { type: 'string', filterable: true, value: (row: { slug: string }) => row.slug } as const;
const title = { type: 'string', searchable: 3, sortable: true } as const;
const upc = { type: 'string', filterable: true, searchable: true } as const;
const categoryNames = { type: 'string', array: true, searchable: true } as const;
const stock = { type: 'integer', filterable: true, sortable: true } as const;
const inStock = { type: 'boolean', filterable: true } as const;
const partners = { to: { key: 'integer' }, attributes: { stock, inStock } } as const;
const productClass = { to: 'ProductClass', faceted: true } as const;
const facets = { to: { key: ['string', 'string'] }, groupedBy: 'Attribute', faceted: true } as const;

interface OscarOptions {
  /** The language of the catalog's text, by whose rules a search for "shirts" finds "shirt". `en` unless given. */
  readonly language?: string;
  /** The tax that is added to every price, such as 20. With none, there is no tax. */
  readonly taxPercent?: number;
}

export function oscar({ language = 'en', taxPercent = 0 }: OscarOptions = {}) {
  if (!Number.isFinite(taxPercent) || taxPercent < 0)
    throw new RangeError('The taxPercent of oscar() must be a number that is 0 or more, such as 20.');
  const percent = taxPercent.toFixed(6);
  const search = { language };

  return defineMapping({
    ProductClass: collection(tables.productClass, { attributes: { name, slug }, search }),

    Attribute: collection(tables.attribute, {
      with: { firstWithCode: tables.firstWithCode },
      where: (a) => a.id === a.firstWithCode?.id,
      attributes: { name, code: { type: 'string', filterable: true, value: (a) => a.code } },
      search,
    }),

    Category: collection(tables.category, {
      with: { allCategories: tables.allCategories },
      where: isBrowsableCategory,
      attributes: { name, slug },
      search,
      hierarchy: { parent: parentIdOf, order: (c) => splitPath(c).position },
    }),

    Variant: collection(tables.product, {
      with: { ...tables.ofProduct, stockRecords: tables.stockRecords, parent: tables.parent },
      where: (v) => v.is_public && v.structure !== 'parent' && (v.parent_id === null || v.parent !== null),
      attributes: {
        title: { ...title, searchable: true, value: (v) => v.title || productOf(v).title },
        productTitle: { ...title, value: (v) => productOf(v).title },
        upc: { ...upc, value: (v) => v.upc },
        image: { type: 'string', value: (v) => imageOf(v) ?? imageOf(productOf(v)) },
        categoryNames: { ...categoryNames, value: (v) => categoryNamesOf(productOf(v)) },
        stock: { ...stock, value: (v) => availabilityOf(productOf(v), [v]).stock },
        inStock: { ...inStock, value: (v) => availabilityOf(productOf(v), [v]).inStock },
      },
      associatedData: {
        plainDescription: { searchable: true, value: (v) => plainText(v.description || productOf(v).description) },
      },
      search,
      prices: { scale: 2, value: (v) => pricesOf(v, percent) },
      references: {
        product: { to: 'Product', value: (v) => productOf(v).id },
        partners: { ...partners, value: (v) => partnersOf(productOf(v), [v]) },
        categories: { to: 'Category', value: (v) => categoryIdsOf(productOf(v)) },
        productClass: { ...productClass, value: (v) => productOf(v).product_class_id },
        facets: { ...facets, value: (v) => facetsOf(withInheritedValues(v)) },
      },
    }),

    Product: collection(tables.product, {
      with: { ...tables.ofProduct, stockRecords: tables.stockRecords, children: tables.children },
      where: isBrowsableProduct,
      attributes: {
        title: { ...title, value: (p) => p.title },
        slug,
        upcs: { ...upc, array: true, value: (p) => [p.upc, ...p.children.map((child) => child.upc)] },
        image: { type: 'string', value: imageOf },
        categoryNames: { ...categoryNames, value: categoryNamesOf },
        rating: { type: 'decimal', scale: 2, filterable: true, sortable: true, value: (p) => p.rating },
        createdAt: { type: 'datetime', filterable: true, sortable: true, value: (p) => p.date_created },
        stock: { ...stock, value: (p) => availabilityOf(p, variantsOf(p)).stock },
        inStock: { ...inStock, value: (p) => availabilityOf(p, variantsOf(p)).inStock },
      },
      associatedData: {
        description: { value: (p) => p.description },
        plainDescription: { searchable: true, value: (p) => plainText(p.description) },
      },
      search,
      prices: { scale: 2, mode: 'LOWEST_PRICE', value: (p) => variantsOf(p).flatMap((v) => pricesOf(v, percent)) },
      references: {
        partners: { ...partners, value: (p) => partnersOf(p, variantsOf(p)) },
        categories: { to: 'Category', value: categoryIdsOf },
        productClass: { ...productClass, value: (p) => p.product_class_id },
        facets: { ...facets, value: (p) => facetsOf([p, ...p.children].flatMap((each) => each.attributeValues)) },
      },
    }),
  });
}
