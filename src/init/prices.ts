// Finds where a product's prices are: in its own columns, in its variants', or in a table some joins away.
import { object } from './code.ts';
import { COLUMNS, TABLES } from './names.ts';
import { findColumn, NUMBERS } from './roles.ts';
import type { Rows } from './rows.ts';
import type { Column, Link, Table } from './schema.ts';

const MOST_STEPS = 3;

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
export function wayToPrices(start: Table): Step[] | undefined {
  const ways = [{ table: start, steps: [] as Step[] }];
  for (const { table, steps } of ways) {
    if (steps.length > 0 && amountsOf(table)) return steps;
    const down = table.backLinks.map((link) => ({ link, isMany: true, next: link.from }));
    const up = table.links.map((link) => ({ link, isMany: false, next: link.to }));
    for (const { next, ...step } of steps.length < MOST_STEPS ? [...down, ...up] : []) {
      const isNew = !ways.some((way) => way.table === next);
      if (isNew && TABLES.price.test(next.phrase) && !TABLES.notPrice.test(next.phrase))
        ways.push({ table: next, steps: [...steps, step] });
    }
  }
  return amountsOf(start) ? [] : undefined;
}

/** The `prices` of a collection. `variants` is the join that leads to the holder. */
export function printPrices(holder: Holder, steps: readonly Step[], variants: string | undefined): string {
  let { rows } = holder;
  let list = `[${holder.variable}]`;
  for (const [at, { link, isMany }] of steps.entries()) {
    const join = isMany ? rows.many(link, at === steps.length - 1 ? 'prices' : 'price links') : rows.one(link);
    if (at === 0 && isMany) list = `${holder.variable}.${join.name}`;
    else list += `.flatMap((each) => each.${join.name}${isMany ? '' : ' ?? []'})`;
    rows = join.rows;
  }
  const inner =
    variants !== undefined &&
    holder.rows.table.key.length === 1 &&
    `innerRecordId: ${holder.rows.read(holder.variable, holder.rows.table.key[0])}`;
  const { conditions, entries } = priceOf(rows, steps.length > 0);
  const kept =
    conditions.length > 0
      ? `${conditions.join(' && ')} ? ${object([inner, ...entries])} : null`
      : `(${object([inner, ...entries])})`;
  const prices = `${list}.map((price) => ${kept})`;
  return object([
    '// Digits after the point.',
    'scale: 2',
    variants !== undefined && "mode: 'LOWEST_PRICE'",
    `value: (row) => ${variants ? `row.${variants}.flatMap((${holder.variable}) => ${prices})` : prices}`,
  ]);
}

function priceOf(rows: Rows, isOwnTable: boolean) {
  const { table } = rows;
  const { withTax, withoutTax } = amountsOf(table) as NonNullable<ReturnType<typeof amountsOf>>;
  const read = (column: Column) => rows.read('price', column);
  const conditions = [withTax, withoutTax].flatMap((column) =>
    column?.type.nullable ? `${read(column)} !== null` : [],
  );
  const least = findColumn(table, COLUMNS.leastQuantity, NUMBERS);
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
  const currency = find(COLUMNS.currency, ['text']);
  const entries = [
    `priceId: ${table.key.length === 1 ? read(table.key[0]) : `[${table.key.map(read).join(', ')}].join(' ')`}`,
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
