// Which tables and columns must stay out of a mapping. It goes by names and comments, and so reads no row.
import { COLUMNS, OF_A_PURCHASE, PERSONAL, PRIVATE_COLUMNS } from '../evidence/columns.ts';
import { PRIVATE_TABLES, TABLES } from '../evidence/tables.ts';
import { COMMENTS } from '../evidence/values.ts';
import { type Column, findColumns, isNamed, NUMBERS, type Table } from './model.ts';

/** Tables that may name the user who owns a row, and are still for shoppers. */
const OF_THE_CATALOG = [
  TABLES.products,
  TABLES.goods,
  TABLES.variants,
  TABLES.descriptive,
  TABLES.translations,
  TABLES.images,
];

/** `phrases` are the ways to read its name, the whole name first. */
export function isPrivateColumn(phrases: readonly string[], comment: string): boolean {
  const is = (...patterns: RegExp[]) => patterns.some((pattern) => phrases.some((phrase) => pattern.test(phrase)));
  // Such as `available_for_purchase`. To pass it over would publish what it hides.
  if (is(COLUMNS.shown, COLUMNS.hidden, COLUMNS.status)) return false;
  const { deletedAt, publishedAt, start, end, salePrice, price, name } = COLUMNS;
  const isPrivateByComment =
    COMMENTS.private.test(comment) && !is(deletedAt, publishedAt, start, end, salePrice, price[1], ...name);
  return isPrivateByComment || PRIVATE_COLUMNS.some((pattern) => pattern.test(phrases[0]));
}

/** `targetOf` gives the phrase of what a column refers to, by its foreign key or its name. */
export function privacyOf(
  table: Table,
  schemaPhrase: string,
  targetOf: (column: Column) => string | undefined,
): string | undefined {
  const { phrase, columns } = table;
  const isCatalogInAnySchema =
    /^(product|price)$/.test(phrase) && !TABLES.suppliers.test(schemaPhrase) && !/purchase/.test(schemaPhrase);
  const byName = PRIVATE_TABLES.find(
    ({ name }) => name.test(phrase) || (name.test(schemaPhrase) && !isCatalogInAnySchema),
  );
  if (byName) return byName.reason;

  const refersTo = (pattern: RegExp) =>
    columns.filter((column) => !isNamed(column, COLUMNS.editor) && pattern.test(targetOf(column) ?? ''));
  const isProducts = TABLES.products.test(phrase) && findColumns(table, COLUMNS.name).length > 0;
  if (refersTo(TABLES.purchases).some(({ type }) => !isProducts || !type.nullable)) return 'orders';

  const mayHaveTotal =
    isProducts ||
    TABLES.descriptive.test(phrase) ||
    TABLES.stock.test(phrase) ||
    findColumns(table, COLUMNS.price[1]).length > 0;
  if (!mayHaveTotal && columns.some((column) => isNamed(column, OF_A_PURCHASE))) return 'orders';

  const hasPrice = columns.some((column) => NUMBERS.includes(column.type.kind) && isNamed(column, /price/));
  // A table of sales that counts what was sold holds purchases, and not promotions.
  if (phrase === 'sale' && findColumns(table, /^quantity( sold)?$/).length > 0) return 'orders';
  const isForSale = hasPrice && findColumns(table, COLUMNS.name).length > 0;
  const has = (pattern: RegExp) => columns.some((column) => column.type.kind !== 'boolean' && isNamed(column, pattern));
  const isOfTheCatalog = isForSale || OF_THE_CATALOG.some((pattern) => pattern.test(phrase));
  // A sales channel has an email address too.
  if (!isOfTheCatalog && has(PERSONAL.contact) && !/channel$|site$/.test(phrase)) return 'people';
  if (!isOfTheCatalog && has(PERSONAL.identity) && !TABLES.credited.test(phrase)) return 'people';

  if (!isOfTheCatalog && refersTo(TABLES.suppliers).some(({ type }) => !type.nullable || hasPrice))
    return 'costs and suppliers';

  // In a table of prices, the rows that name no buyer are for everybody.
  const buyers = TABLES.prices.test(phrase)
    ? [TABLES.buyers, TABLES.partners].flatMap(refersTo).filter(({ type }) => !type.nullable)
    : refersTo(TABLES.buyers);
  const isOnlyLinks = columns.every((column) => targetOf(column) || isNamed(column, COLUMNS.bookkeeping));
  // Such as `saved_product`, which is named like products but only pairs one with a person.
  const isAPair =
    (isOnlyLinks && table.key.length > 1) ||
    (TABLES.products.test(phrase) && refersTo(TABLES.products).some(({ type }) => !type.nullable) && !hasPrice);
  const isAUsersOwn = TABLES.madeByUsers.test(phrase) && buyers.some(({ type }) => !type.nullable);
  return buyers.length > 0 && (!isOfTheCatalog || isAPair || isAUsersOwn) ? 'people' : undefined;
}

/** The lines of an order are orders too, whatever either table is called. */
export function belongsToAnOrder(column: Column, target: Table): boolean {
  const isOfTheCatalog =
    [TABLES.products, TABLES.variants, TABLES.descriptive].some((name) => name.test(column.table.phrase)) ||
    (TABLES.goods.test(column.table.phrase) && !column.table.phrase.includes(' '));
  return (
    target.privacy === 'orders' &&
    !isOfTheCatalog &&
    (!column.type.nullable || target.columns.some((each) => isNamed(each, OF_A_PURCHASE)))
  );
}
