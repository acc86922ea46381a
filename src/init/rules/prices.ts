// The `prices` of the products: each row of each source as a price, with its list and its time.
import { Path } from '../code/path.ts';
import { concatenated, literal, object } from '../code/syntax.ts';
import { COLUMNS } from '../evidence/columns.ts';
import { TABLES } from '../evidence/tables.ts';
import {
  type Column,
  findColumn,
  findColumns,
  isNamed,
  isUnused,
  labelOf,
  linkOf,
  NUMBERS,
  TEXTS,
  valuesOf,
} from '../schema/model.ts';
import { type Amounts, canHoldAmounts, isNeverSet, saleTermsIn } from './amounts.ts';
import { currencyOf, digitsOf } from './currency.ts';
import { finisherFor, printNumber, printReduced } from './price-amount.ts';
import { type PriceSource, pathToPrices, priceSourcesOf } from './price-sources.ts';
import type { Shop } from './shop.ts';
import { printMoment, printWindow, windowOf } from './visibility.ts';

/** Whose price it is. */
interface Owner {
  /** The row that the source starts from. */
  readonly holder: Path;
  readonly variant?: Path;
  /** A column of the variant's, to be added to the product's price. */
  readonly surcharge?: Column;
  /** It stands in for the variants' prices. */
  readonly isFallback?: boolean;
}

export class Prices {
  private scale = 2;
  private hasInnerRecords = false;

  constructor(private readonly shop: Shop) {}

  /** Undefined if none can be found. */
  print(): string | undefined {
    const value = this.printValue();
    if (!value) return undefined;
    return object([`scale: ${this.scale}`, this.hasInnerRecords && "mode: 'LOWEST_PRICE'", `value: (row) => ${value}`]);
  }

  private printValue(): string | undefined {
    const { product, variants } = this.shop;
    const isAmong = variants?.table === product.table;
    const inUse = (sources: PriceSource[]) => (sources[0]?.amounts.every(isNeverSet) ? [] : sources);
    let own = priceSourcesOf(product.table, isAmong ? undefined : variants?.table);
    let ofVariants = variants ? priceSourcesOf(variants.table, isAmong ? undefined : product.table) : [];
    if (inUse(own).length > 0) ofVariants = inUse(ofVariants);
    const named = this.namedColumn(own.length + ofVariants.length === 0);
    if (named) {
      const source = { steps: [], table: named.table, amounts: [{ regular: named, tax: undefined }] };
      [own, ofVariants] = named.table === product.table ? [[source], []] : [[], [source]];
    }

    const surcharge = variants && findColumn(variants.table, COLUMNS.surcharge, NUMBERS);
    if (!variants || (ofVariants.length === 0 && !(surcharge && own.length > 0)))
      return own.length > 0 ? this.printSources(own, { holder: product }) : undefined;
    this.hasInnerRecords = true;
    const all = variants.flatMap((variant) =>
      ofVariants.length > 0
        ? this.printSources(ofVariants, { holder: variant, variant })
        : this.printSources(own, { holder: product.within(variant), variant, surcharge }),
    );
    // A table of the product's beside the variants' prices tends to be a cache of their lowest.
    const standsIn =
      inUse(own).length > 0 &&
      (isAmong || ofVariants.length === 0 || own[0].steps.length === 0 || own[0].table === ofVariants[0].table);
    if (!standsIn) return all;
    return product.call('orOwn', all, this.printSources(own, { holder: product, isFallback: true }));
  }

  /** The user may name the column. If none was found, that is a doubt. */
  private namedColumn(isMissing: boolean): Column | undefined {
    const { product, variants, findings } = this.shop;
    const tables = [product.table, ...(variants ? [variants.table] : [])];
    const numbers = tables.flatMap(({ columns, key }) =>
      columns.filter((column) => canHoldAmounts(column) && !key.includes(column)),
    );
    const find = (answer: string) => numbers.find((column) => answer === column.name || answer === labelOf(column));
    const question = {
      name: 'price',
      text: 'No price was found. Which column holds it?',
      seen: `The columns of numbers are ${numbers.map(labelOf).join(', ')}.`,
      expects: 'a column of numbers of the products or their variants, or "none"',
      accepts: (answer: string) => answer === 'none' || find(answer) !== undefined,
      fallback: 'none',
    };
    return find((isMissing && numbers.length > 0 ? findings.ask(question) : findings.answerTo(question)) ?? '');
  }

  private printSources(sources: readonly PriceSource[], owner: Owner): string {
    return concatenated(sources.map((source) => this.printSource(source, owner)));
  }

  private printSource(source: PriceSource, owner: Owner): string {
    const rows = pathToPrices(owner.holder, source);
    const pricesOf = (row: Path) => source.amounts.flatMap((amounts) => this.pricesOf(row, amounts, source, owner));
    const hasSeveral = source.amounts.length > 1 || isDated(source);
    const list = hasSeveral
      ? rows.flatMap((row) => `[${pricesOf(row).join(', ')}]`)
      : rows.list((row) => pricesOf(row)[0]);
    const window = source.steps.length > 0 ? windowOf(source.table) : undefined;
    if (!window || window.ends.length > 0 || rows.shape !== 'list') return list;
    this.shop.findings.choose('Price', `each from its ${window.starts[0].name} until the next one starts`);
    return rows.call('untilNext', list);
  }

  /** The price of one row, and its sale price too if that has dates of its own. */
  private pricesOf(row: Path, amounts: Amounts, source: PriceSource, owner: Owner): string[] {
    const { findings, product, tables } = this.shop;
    const { regular } = amounts;
    const reason = findings.isAnswered('price') ? 'as you said' : source.isSale ? 'as the list "sale"' : 'by its name';
    findings.choose('Price', `${labelOf(regular)}, ${owner.isFallback ? 'where a variant has none' : reason}`);
    const currency = currencyOf(amounts, [row, owner.holder, product], tables, findings);
    this.scale = Math.max(this.scale, ...currency.seen.map(digitsOf));
    const finish = finisherFor(row, amounts, currency, findings);

    const stored = printNumber(row, regular);
    const { variant, surcharge } = owner;
    if (surcharge) findings.choose('Price', `plus the variant's ${labelOf(surcharge)}, by its name`);
    const plus = (amount: string) =>
      variant && surcharge ? `(${amount} + ${printNumber(variant, surcharge)})` : amount;
    // A product's discount holds for its variants too.
    const reduced =
      printReduced(stored, row, amounts.sale, findings) ??
      (row.table === product.table ? undefined : printReduced(stored, product, undefined, findings));
    const { flag, start, end } = saleTermsIn(row.table);
    const list = this.printList(row, source);
    const conditions = this.conditionsOn(row, regular, source, owner);
    const price = (priceList: string, amount: string, validity: readonly string[], more: readonly string[] = []) => {
      const entries = [...this.idsOf(row, source, owner), `priceList: ${priceList}`, `currency: ${currency.code}`];
      const code = object([...entries, ...finish(plus(amount)), ...validity]);
      const all = [...conditions, ...more];
      return all.length > 0 ? `${all.join(' && ')} ? ${code} : null` : code;
    };

    const validity = this.validityOf(row, source, owner);
    const onSale = reduced && flag ? `(${row.read(flag)} ? ${reduced} : ${stored})` : reduced;
    const saleList = list ? `${list} + ' sale'` : "'sale'";
    if (source.isSale) return [price(saleList, onSale ?? stored, validity)];
    if (!onSale || !isDated(source)) return [price(list ?? "'basic'", onSale ?? stored, validity)];
    findings.choose('Price', `the sale is the list "sale", as ${labelOf((start ?? end) as Column)} gives it dates`);
    const dates = [
      start && `validFrom: ${printMoment(row, start, 'start')}`,
      end && `validTo: ${printMoment(row, end, 'end')}`,
    ];
    const sale = price(
      saleList,
      onSale,
      dates.filter((entry) => entry !== undefined),
      [`${onSale} < ${stored}`],
    );
    // Null would say that a variant has no price.
    return [price(list ?? "'basic'", stored, validity), `...[${sale}].filter((price) => price !== null)`];
  }

  private idsOf(row: Path, { steps, table }: PriceSource, { variant, surcharge, isFallback }: Owner): string[] {
    const keyOf = (path: Path) =>
      path.table.key.map((part) => `${path.read(part)}${part.type.kind === 'timestamp' ? '?.getTime()' : ''}`);
    const isSimple = ({ table: { key } }: Path) =>
      key.length === 1 && !key[0].type.nullable && ['integer', 'bigint', 'text', 'uuid'].includes(key[0].type.kind);
    const idOf = (...paths: Path[]) =>
      paths.length === 1 && isSimple(paths[0]) ? keyOf(paths[0])[0] : `[${paths.flatMap(keyOf).join(', ')}].join(' ')`;
    // Several variants may share one row.
    const isShared = variant && (surcharge || steps.some(({ direction }) => direction === 'up'));
    const own =
      isFallback && steps.length === 0
        ? "'own'"
        : isShared
          ? idOf(variant, ...(steps.length > 0 ? [row] : []))
          : idOf(row);
    const isOffer =
      steps.at(-1)?.direction === 'down' &&
      TABLES.offers.test(table.phrase) &&
      findColumns(table, COLUMNS.channel).length === 0;
    this.hasInnerRecords ||= isOffer;
    const inner = isOffer ? row : variant;
    return [`priceId: ${own}`, ...(inner ? [`innerRecordId: ${idOf(inner)}`] : [])];
  }

  /** What a row has to be to give a price that everybody pays. */
  private conditionsOn(row: Path, regular: Column, { steps, table }: PriceSource, owner: Owner): string[] {
    const conditions: string[] = [];
    // A variant's 0 means "as the product", if the product has a price.
    const isZeroUnset = owner.variant && steps.length === 0 && valuesOf(regular).some((value) => Number(value) === 0);
    if (isZeroUnset || regular.type.kind === 'text') conditions.push(`${printNumber(row, regular)} > 0`);
    else if (regular.type.nullable) conditions.push(`${row.read(regular)} !== null`);
    if (steps.length === 0) return conditions;

    const own = new Path(row.rows);
    const least = TABLES.offers.test(table.phrase) ? undefined : findColumn(table, COLUMNS.minQuantity, NUMBERS);
    if (least) row.rows.require(`${printNumber(own, least)} <= 1`);
    for (const buyer of findColumns(table, COLUMNS.buyer).filter(({ type }) => type.nullable)) {
      row.rows.require(`${own.read(buyer)} === null`);
      this.shop.findings.choose('Price', `not the rows with a ${buyer.name}, which are for one buyer`);
    }
    for (const link of scopesOf(row).flatMap((column) => linkOf(column) ?? [])) {
      if (row.rows.writer.conditionsOn(link.to).length === 0) continue;
      const joined = own.up(link).code;
      row.rows.require(link.column.type.nullable ? `(${own.read(link.column)} === null || ${joined})` : joined);
    }
    const listed = this.shop.listings?.printIsListed(row);
    return listed ? [...conditions, listed] : conditions;
  }

  /** The name of the price's list, from what says who pays it or where. Undefined if nothing does. */
  private printList(row: Path, { steps }: PriceSource): string | undefined {
    const scopes = steps.length > 0 ? scopesOf(row) : [];
    if (scopes.length === 0) return undefined;
    this.shop.findings.choose('Price', `in a price list for each ${scopes.map(({ name }) => name).join(' and ')}`);
    const parts = scopes.map((column) => {
      const link = linkOf(column);
      const code = link && findColumn(link.to, [COLUMNS.slug, COLUMNS.code, ...COLUMNS.name], TEXTS);
      if (link && code && code !== link.target) return row.up(link).read(code);
      if (column.type.kind === 'text') return row.read(column);
      const named = `${literal(`${column.phrases[0].replace(/^id | id$/, '')} `)} + ${row.read(column)}`;
      return column.type.nullable ? `(${row.read(column)} === null ? null : ${named})` : named;
    });
    return `(${parts.length === 1 ? parts[0] : `[${parts.join(', ')}].filter(Boolean).join(' ')`} || 'basic')`;
  }

  /** From the dates of the price, its list and its variant. */
  private validityOf(row: Path, { steps }: PriceSource, { variant }: Owner): string[] {
    const lists = steps.length > 0 ? scopesOf(row).flatMap((column) => linkOf(column) ?? []) : [];
    const dated = [
      ...(steps.length > 0 && windowOf(row.table) ? [row] : []),
      ...lists.filter(({ to }) => windowOf(to)).map((link) => row.up(link)),
      ...(variant && windowOf(variant.table) ? [variant] : []),
    ];
    const windows = dated.flatMap((path) => windowOf(path.table) ?? []);
    const [starts, ends] = [windows.flatMap((each) => each.starts), windows.flatMap((each) => each.ends)];
    if (dated.length > 0)
      this.shop.findings.choose('Price', `valid by ${[...starts, ...ends].map(labelOf).join(', ')}`);
    if (starts.length > 1 || ends.length > 1)
      return [`validFrom: ${printWindow(dated)}[0]`, `validTo: ${printWindow(dated)}[1]`];
    const print = (column: Column, side: 'start' | 'end') =>
      printMoment(dated.find((path) => path.table === column.table) as Path, column, side);
    return [
      ...starts.map((column) => `validFrom: ${print(column, 'start')}`),
      ...ends.map((column) => `validTo: ${print(column, 'end')}`),
    ];
  }
}

function scopesOf({ table }: Path): Column[] {
  const isFlagOrAmount = ({ type }: Column) => !['integer', 'bigint', 'text', 'uuid'].includes(type.kind);
  const isScope = (column: Column) =>
    !isFlagOrAmount(column) &&
    !isNamed(column, COLUMNS.price[3]) &&
    (!isUnused(column) || linkOf(column) || column.type.kind !== 'text');
  return findColumns(table, COLUMNS.priceScope).filter(isScope);
}

function isDated({ table }: PriceSource): boolean {
  const { start, end } = saleTermsIn(table);
  return start !== undefined || end !== undefined;
}
