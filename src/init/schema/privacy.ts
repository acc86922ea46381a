// Which tables and columns must stay out of a mapping. It goes by names and comments, and so reads no row.
import { COLUMNS, PERSONAL, PRIVATE_COLUMNS } from '../evidence/columns.ts';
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

export function isPrivateColumn(phrase: string, comment: string): boolean {
  const isFlag = COLUMNS.shown.test(phrase) || COLUMNS.hidden.test(phrase) || COLUMNS.status.test(phrase);
  const isPrivateByComment = COMMENTS.private.test(comment) && !isFlag && !COLUMNS.price[1].test(phrase);
  return isPrivateByComment || PRIVATE_COLUMNS.some((pattern) => pattern.test(phrase));
}

/** `targetOf` gives the phrase of what a column refers to, by its foreign key or its name. */
export function privacyOf(
  table: Table,
  schemaPhrase: string,
  targetOf: (column: Column) => string | undefined,
): string | undefined {
  const { phrase, columns } = table;
  const byName = PRIVATE_TABLES.find(({ name }) => name.test(phrase) || name.test(schemaPhrase));
  if (byName) return byName.reason;

  const refersTo = (pattern: RegExp) =>
    columns.filter((column) => !isNamed(column, COLUMNS.editor) && pattern.test(targetOf(column) ?? ''));
  const isProducts = TABLES.products.test(phrase) && findColumns(table, COLUMNS.name).length > 0;
  if (refersTo(TABLES.purchases).some(({ type }) => !isProducts || !type.nullable)) return 'orders';

  const hasPrice = columns.some((column) => NUMBERS.includes(column.type.kind) && isNamed(column, /price/));
  const isForSale = hasPrice && findColumns(table, COLUMNS.name).length > 0;
  const has = (pattern: RegExp) => columns.some((column) => column.type.kind !== 'boolean' && isNamed(column, pattern));
  const isOfTheCatalog = isForSale || OF_THE_CATALOG.some((pattern) => pattern.test(phrase));
  // A sales channel has an email address too.
  if (!isOfTheCatalog && has(PERSONAL.contact) && !/channel$|site$/.test(phrase)) return 'people';
  if (!isOfTheCatalog && has(PERSONAL.identity) && !TABLES.credited.test(phrase)) return 'people';

  if (!isOfTheCatalog && refersTo(TABLES.suppliers).some(({ type }) => !type.nullable || hasPrice))
    return 'costs and suppliers';

  // In a table of prices, the rows that name no buyer are for everybody.
  const buyers = refersTo(TABLES.buyers).filter(({ type }) => !(type.nullable && TABLES.prices.test(phrase)));
  const isOnlyLinks = columns.every((column) => targetOf(column) || isNamed(column, COLUMNS.bookkeeping));
  return buyers.length > 0 && (!isOfTheCatalog || (isOnlyLinks && table.key.length > 1)) ? 'people' : undefined;
}
