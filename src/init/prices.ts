// Finds where a product's prices are: in its own columns, in its variants', or in a table some joins away.
import { object } from './code.ts';
import { COLUMNS, TABLES } from './names.ts';
import { findColumn, NUMBERS } from './roles.ts';
import type { Rows } from './rows.ts';
import type { Column, Link, Table } from './schema.ts';

const MAX_STEPS = 3;

interface Step {
  readonly link: Link;
  readonly isMany: boolean;
}

/** Rows that may have prices, and the variable in which a function has one of them. */
export interface Holder {
  readonly rows: Rows;
  readonly variable: string;
}

function amountsOf(table: Table): { withTax: Column; withoutTax: Column | undefined } | undefined {
  const [gross, net, plain] = [COLUMNS.gross, COLUMNS.net, COLUMNS.amount].map((name) =>
    findColumn(table, name, NUMBERS),
  );
  const withTax = gross ?? plain ?? net;
  return withTax && { withTax, withoutTax: net === withTax ? undefined : net };
}

/** The shortest way through tables of prices to one that has an amount. It is empty if the table has one itself. */
function wayToPrices(start: Table): Step[] | undefined {
  const ways = [{ table: start, steps: [] as Step[] }];
  for (const { table, steps } of ways) {
    if (steps.length > 0 && amountsOf(table)) return steps;
    const down = table.backLinks.map((link) => ({ link, isMany: true, next: link.from }));
    const up = table.links.map((link) => ({ link, isMany: false, next: link.to }));
    for (const { next, ...step } of steps.length < MAX_STEPS ? [...down, ...up] : []) {
      const isNew = !ways.some((way) => way.table === next);
      if (isNew && TABLES.price.test(next.phrase) && !TABLES.notPrice.test(next.phrase))
        ways.push({ table: next, steps: [...steps, step] });
    }
  }
  return amountsOf(start) ? [] : undefined;
}

/** The `prices` of the products, if any can be found. Their own price stands in for variants that have none. */
export function printPrices(
  product: Holder,
  variant: (Holder & { readonly join: string }) | undefined,
): string | undefined {
  const ofVariant = variant && listOf(variant, product);
  const own = listOf(product, product, ofVariant !== undefined);
  const header = ['// Digits after the point.', 'scale: 2'];
  if (!variant || !ofVariant) return own && object([...header, `value: (row) => ${own}`]);
  const variants = `row.${variant.join}`;
  const all = `${variants}.flatMap((v) => ${ofVariant})`;
  const withOwn = `{ const prices = ${all}; const own = ${own}; return prices.length === 0 || prices.includes(null) ? [...prices, ...own] : prices; }`;
  return object([...header, "mode: 'LOWEST_PRICE'", `value: (row) => ${own ? withOwn : all}`]);
}

/** Code for a list of the holder's prices, with null for each that has no amount. */
function listOf(holder: Holder, product: Holder, isFallback = false): string | undefined {
  const steps = wayToPrices(holder.rows.table);
  if (!steps || (isFallback && steps.length > 0)) return undefined;
  let { rows } = holder;
  let list = `[${holder.variable}]`;
  for (const [at, { link, isMany }] of steps.entries()) {
    const join = isMany ? rows.many(link, at === steps.length - 1 ? 'prices' : 'price links') : rows.one(link);
    if (at === 0 && isMany) list = `${holder.variable}.${join.name}`;
    else list += `.flatMap((each) => each.${join.name}${isMany ? '' : ' ?? []'})`;
    rows = join.rows;
  }
  const { conditions, entries } = priceOf(rows, steps.length > 0, product);
  const [key, second] = holder.rows.table.key;
  const ids = isFallback ? ["priceId: 'own'"] : [`priceId: ${idOf(rows)}`];
  if (holder !== product && !second) ids.push(`innerRecordId: ${holder.rows.read(holder.variable, key)}`);
  const price = object([...ids, ...entries]);
  return `${list}.map((price) => ${conditions.length > 0 ? `${conditions.join(' && ')} ? ${price} : null` : `(${price})`})`;
}

function idOf(rows: Rows): string {
  const parts = rows.table.key.map((column) => rows.read('price', column));
  return parts.length === 1 ? parts[0] : `[${parts.join(', ')}].join(' ')`;
}

function priceOf(rows: Rows, isOwnTable: boolean, product: Holder) {
  const { table } = rows;
  const { withTax, withoutTax } = amountsOf(table) as NonNullable<ReturnType<typeof amountsOf>>;
  const read = (column: Column) => rows.read('price', column);
  const conditions = [withTax, withoutTax].flatMap((column) =>
    column?.type.nullable ? `${read(column)} !== null` : [],
  );
  const least = findColumn(table, COLUMNS.minQuantity, NUMBERS);
  if (least) conditions.push(`Number(${read(least)}) <= 1`);

  const isInCents = ({ type }: Column) => type.kind === 'integer' || type.kind === 'bigint';
  const amountOf = (column: Column) => (isInCents(column) ? `Number(${read(column)}) / 100` : read(column));
  const listLink = isOwnTable ? table.links.find(({ to }) => TABLES.priceList.test(to.phrase)) : undefined;
  const list = listLink && rows.one(listLink, 'list');
  const fromList = (column: Column | undefined) =>
    column && list?.rows.read(`price.${list.name}`, column, { mayBeNull: true });
  if (listLink && list?.rows.isFiltered) conditions.push(`(${read(listLink.column)} === null || price.${list.name})`);

  /** From the price's own row, or else from its list's. */
  const find = (pattern: RegExp, kinds: Column['type']['kind'][]) => {
    const own = isOwnTable || pattern === COLUMNS.currency ? findColumn(table, pattern, kinds) : undefined;
    return own ? read(own) : fromList(list && findColumn(list.rows.table, pattern, kinds));
  };
  const entryOf = (name: string, code: string | undefined) => code !== undefined && `${name}: ${code}`;
  const listName = list && fromList(findColumn(list.rows.table, COLUMNS.code, ['text']) ?? list.rows.table.key[0]);
  const shared = findColumn(product.rows.table, COLUMNS.currency, ['text']);
  const currency = find(COLUMNS.currency, ['text']) ?? (shared && product.rows.read('row', shared));
  const entries = [
    `priceList: ${listName ? `String(${listName} ?? 'basic')` : "'basic'"}`,
    !currency && '// No column names the currency. Put in yours.',
    `currency: ${currency ? `String(${currency}).toUpperCase()` : "'USD'"}`,
    isInCents(withTax) && '// A whole number is taken for cents.',
    !withoutTax && '// Check whether this includes tax. If not, add the tax here, and give it as withoutTax too.',
    `withTax: ${amountOf(withTax)}`,
    entryOf('withoutTax', withoutTax && amountOf(withoutTax)),
    entryOf('validFrom', find(COLUMNS.from, ['timestamp'])),
    entryOf('validTo', find(COLUMNS.to, ['timestamp'])),
    entryOf('sellable', find(COLUMNS.sellable, ['boolean'])?.concat(' !== false')),
  ];
  return { conditions, entries };
}
