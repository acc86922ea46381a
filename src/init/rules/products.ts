// Which table holds the products, and which their variants.
import { COLUMNS } from '../evidence/columns.ts';
import { TABLES } from '../evidence/tables.ts';
import {
  findColumn,
  findColumns,
  isEmpty,
  type Link,
  linkOf,
  NUMBERS,
  type Table,
  TEXTS,
  valuesOf,
} from '../schema/model.ts';
import { phraseOf } from '../schema/phrases.ts';
import { amountsIn } from './amounts.ts';

interface Sign {
  readonly points: number;
  /** For the report. It follows "because". */
  readonly reason?: string;
  readonly holds: (table: Table, all: readonly Table[]) => boolean;
}

const hasPrice = (table: Table) => amountsIn(table).length > 0;
const hasSku = (table: Table) => findColumn(table, COLUMNS.sku, [...TEXTS, ...NUMBERS]) !== undefined;
const hasName = (table: Table) => findColumns(table, COLUMNS.name, ['text', 'json']).length > 0;
const hasTrait = (table: Table) => findColumns(table, COLUMNS.variantTrait).length > 0;
const isNamedForGoods = ({ phrase }: Table) => TABLES.products.test(phrase) || TABLES.goods.test(phrase);

/** A table needs this many points. A price and a name are just enough. */
const MIN_PRODUCT_POINTS = 45;
const PRODUCT_SIGNS: readonly Sign[] = [
  { points: 100, reason: 'its name says so', holds: ({ phrase }) => TABLES.products.test(phrase) },
  {
    points: 45,
    reason: 'its name is that of goods',
    holds: (t) => !TABLES.products.test(t.phrase) && isNamedForGoods(t),
  },
  { points: 30, reason: 'it has a price', holds: hasPrice },
  {
    points: 25,
    reason: 'prices refer to it',
    holds: (t) => !hasPrice(t) && t.backLinks.some(({ from }) => hasPrice(from)),
  },
  { points: 15, holds: hasName },
  { points: 5, holds: hasSku },
  { points: 25, reason: 'orders refer to it', holds: (t) => t.isBought && !TABLES.channels.test(t.phrase) },
  { points: -85, holds: belongsToOtherGoods },
  { points: -40, holds: ({ phrase }) => TABLES.machinery.test(phrase) },
  {
    points: -40,
    holds: (t) => TABLES.machinery.test(t.phrase) && !(hasPrice(t) && hasName(t) && TABLES.goods.test(t.phrase)),
  },
  { points: -80, holds: ({ schema }) => TABLES.copies.test(phraseOf(schema)) },
  { points: 2, holds: ({ schema }) => schema === 'public' },
  { points: -50, holds: (table, all) => table.isBlank && all.some((other) => !other.isBlank && !other.privacy) },
];

const MIN_VARIANT_POINTS = 2;
const VARIANT_SIGNS: readonly Sign[] = [
  { points: 3, reason: 'its name says so', holds: ({ phrase }) => TABLES.variants.test(phrase) },
  { points: 2, reason: 'it has an SKU', holds: hasSku },
  { points: 1, reason: 'it has a price', holds: (t) => hasPrice(t) || !!findColumn(t, COLUMNS.surcharge, NUMBERS) },
  { points: 1, reason: 'it has a size or a colour', holds: (t) => hasTrait(t) },
  // A price and a quantity alone are also what an order's lines have.
  { points: 1, holds: (t) => !!findColumn(t, COLUMNS.stock[0], NUMBERS) && !TABLES.prices.test(t.phrase) },
  { points: 1, holds: (t) => !!findColumn(t, COLUMNS.stock.slice(1), NUMBERS) && (hasName(t) || hasTrait(t)) },
  { points: -3, holds: (t) => t.columns.every((column) => linkOf(column)) },
  {
    points: -2,
    holds: (t) =>
      TABLES.attributeValues.test(t.phrase) && !hasSku(t) && !(TABLES.variants.test(t.phrase) && hasPrice(t)),
  },
  { points: -2, holds: (t) => TABLES.machinery.test(t.phrase) && !hasTrait(t) },
  {
    points: -3,
    holds: (t) => findColumns(t, COLUMNS.channel).length > 0 && !hasSku(t) && !TABLES.variants.test(t.phrase),
  },
  {
    points: -3,
    holds: (t) => t.links.some(({ to }) => to !== t && TABLES.variants.test(to.phrase) && !isDefault(t, to)),
  },
];

/** Such as a product's default variant, which refers to it in turn. */
function isDefault(owner: Table, other: Table): boolean {
  return (
    other.links.some(({ to }) => to === owner) ||
    owner.links.some(({ to }) => to === other && isNamedForGoods(to) && hasName(to))
  );
}

/** As a variant belongs to its product, or a row of `category_product` does. */
function belongsToOtherGoods(table: Table): boolean {
  return table.links.some(({ to, column }) => {
    const isOwner = TABLES.products.test(to.phrase) || (isNamedForGoods(to) && !TABLES.products.test(table.phrase));
    return to !== table && isOwner && !(column.type.nullable && to.links.some((back) => back.to === table));
  });
}

function weigh(signs: readonly Sign[], table: Table, all: readonly Table[]) {
  const held = signs.filter(({ holds }) => holds(table, all));
  const points = held.reduce((sum, sign) => sum + sign.points, 0);
  return { table, points, reason: held.flatMap(({ reason }) => reason ?? []).join(', and ') };
}

export function likeliestProducts(tables: readonly Table[]): { table: Table; reason: string } | undefined {
  const candidates = tables.filter(
    (table) => !table.privacy && (table.key.length <= 1 || (isNamedForGoods(table) && hasName(table))),
  );
  const weighed = candidates.map((table) => weigh(PRODUCT_SIGNS, table, tables));
  // Among equals, the one with the shortest name and the most tables around it.
  const rank = ({ table, points }: (typeof weighed)[number]) =>
    points + Math.min(table.backLinks.length, 20) - 3 * table.phrase.split(' ').length;
  return weighed.filter(({ points }) => points >= MIN_PRODUCT_POINTS).sort((a, b) => rank(b) - rank(a))[0];
}

/** As a table of related products does. A variant may only also be some product's default. */
function pairsProducts({ links }: Table, products: Table): boolean {
  return links.filter(({ to, column }) => to === products && !column.type.nullable).length > 1;
}

/** Whether the sample shows that no product is without variants. */
export function isAlwaysVaried({ column, from, to }: Link): boolean {
  return from !== to && to.isSampledWhole === true && !isEmpty(to) && new Set(column.sample).size === to.sampled;
}

/** The link may start among the products themselves. */
export function variantsOf(products: Table): { link: Link; reason: string } | undefined {
  const children = products.backLinks.filter(
    ({ from, column, kind }) => from !== products && !column.isUnique && !kind && !pairsProducts(from, products),
  );
  const [best] = children
    .map((link) => ({ link, ...weigh(VARIANT_SIGNS, link.from, []) }))
    .filter(({ points }) => points >= MIN_VARIANT_POINTS)
    .sort((a, b) => Number(isEmpty(a.table)) - Number(isEmpty(b.table)) || b.points - a.points);
  const own = products.links.find(
    ({ to, column }) => to === products && column.phrases.some((phrase) => COLUMNS.variantOf.test(phrase)),
  );
  const isOwnInUse = own && (own.column.sample === undefined || valuesOf(own.column).length > 0);
  if (
    own &&
    (!best ||
      (isOwnInUse &&
        (isEmpty(best.table) ||
          TABLES.offers.test(best.table.phrase) ||
          !(hasSku(best.table) || hasPrice(best.table)))))
  )
    return { link: own, reason: `${own.column.name} names another product` };
  return best;
}
