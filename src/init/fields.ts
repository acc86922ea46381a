// The attributes and the associated data of a collection.
import { Names, object } from './code.ts';
import { COLUMNS } from './names.ts';
import { findColumn, isLink, labelOf, translationsOf } from './roles.ts';
import type { Rows } from './rows.ts';
import type { Column, Link, Table } from './schema.ts';

/** A first mapping should be short enough to read. */
const MAX_PLAIN_ATTRIBUTES = 10;
const MAX_SCALE = 6;
const USUAL_SCALE = 3;

const TYPES: Readonly<Record<string, string>> = {
  integer: 'integer',
  bigint: 'integer',
  float: 'decimal',
  decimal: 'decimal',
  boolean: 'boolean',
  text: 'string',
  uuid: 'uuid',
  date: 'date',
  timestamp: 'datetime',
};

/** Columns that the references or the prices take care of, and those that nobody searches by. */
const HANDLED = [COLUMNS.bookkeeping, COLUMNS.amount, COLUMNS.gross, COLUMNS.net, COLUMNS.currency, / id$/];

type TextKind = 'label' | 'short' | 'long';

export class Fields {
  readonly attributes: string[] = [];
  readonly data: string[] = [];
  private readonly names = new Names();

  /** Of a product it takes all that it can. Of a brand or a category, the name and the code. */
  constructor(
    rows: Rows,
    private readonly isProduct: boolean,
  ) {
    const { table } = rows;
    const texts = textsOf(table, isProduct);
    for (const column of texts) {
      const isByLocale = column.type.kind === 'json';
      const value = isByLocale ? `Object(${rows.read('row', column)})` : rows.read('row', column);
      this.addText(column.name, kindOf(column, table), value, isByLocale);
    }
    const translations = translationsOf(table);
    if (translations) this.addTranslated(rows, translations, texts);
    const others = table.columns.filter((column) => !texts.includes(column) && isWorthIndexing(column, rows));
    for (const column of isProduct ? others.slice(0, MAX_PLAIN_ATTRIBUTES) : [])
      this.addPlain(column, rows.read('row', column));
  }

  add(name: string, flags: readonly (string | false)[], value: string, list = this.attributes): void {
    list.push(`${this.names.add(name)}: ${object([...flags, `value: (row) => ${value}`])}`);
  }

  private addTranslated(owner: Rows, link: Link, own: readonly Column[]): void {
    const { name: join, rows } = owner.many(link, 'translations');
    const locale = findColumn(rows.table, COLUMNS.locale, ['text']) as Column;
    if (locale.type.nullable) rows.require(`${rows.read('row', locale)} !== null`);
    for (const column of textsOf(rows.table, this.isProduct)) {
      const name = own.some(({ phrase }) => phrase === column.phrase) ? `translated ${column.phrase}` : column.name;
      const pair = `[${rows.read('t', locale)}, ${rows.read('t', column)}]`;
      this.addText(name, kindOf(column, rows.table), `Object.fromEntries(row.${join}.map((t) => ${pair}))`, true);
    }
  }

  private addText(name: string, kind: TextKind, value: string, isLocalized: boolean): void {
    const { isProduct } = this;
    const localized = isLocalized && 'localized: true';
    const string = ["type: 'string'", localized];
    if (kind === 'label') this.add(name, [...string, `searchable: ${isProduct ? 3 : true}`, 'sortable: true'], value);
    else if (kind === 'short') this.add(name, [...string, isProduct && 'searchable: true', 'filterable: true'], value);
    else this.add(name, [localized, 'searchable: true'], value, this.data);
  }

  private addPlain({ name, type, scale }: Column, value: string): void {
    const own = TYPES[(type.element ?? type).kind];
    const flags = [
      `type: '${own}'`,
      own === 'decimal' && `scale: ${Math.min(scale ?? USUAL_SCALE, MAX_SCALE)}`,
      type.element !== undefined && `${type.kind}: true`,
      'filterable: true',
      !type.element && /integer|decimal|date/.test(own) && 'sortable: true',
    ];
    this.add(name, flags, value);
  }
}

function kindOf(column: Column, table: Table): TextKind {
  if (column === labelOf(table)) return 'label';
  return COLUMNS.longText.test(column.phrase) ? 'long' : 'short';
}

function textsOf(table: Table, isProduct: boolean): Column[] {
  const label = labelOf(table);
  const patterns = isProduct ? [COLUMNS.code, COLUMNS.longText, COLUMNS.facet] : [COLUMNS.code];
  const isText = (column: Column) =>
    column.type.kind === 'text' && !isLink(column, table) && patterns.some((pattern) => pattern.test(column.phrase));
  return [...(label ? [label] : []), ...table.columns.filter((column) => column !== label && isText(column))];
}

function isWorthIndexing(column: Column, rows: Rows): boolean {
  const { phrase, type } = column;
  if (!TYPES[(type.element ?? type).kind] || rows.table.key.includes(column)) return false;
  if (isLink(column, rows.table) || rows.decides(column)) return false;
  return phrase.startsWith('created') || !HANDLED.some((pattern) => pattern.test(phrase));
}
