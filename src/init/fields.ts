// The attributes and the associated data of a collection.
import { Names, object } from './code.ts';
import { COLUMNS } from './names.ts';
import { findColumn, labelOf, translationsOf } from './roles.ts';
import type { Rows } from './rows.ts';
import type { Column, Table } from './schema.ts';

/** A first mapping should be short enough to read. */
const MOST_PLAIN_ATTRIBUTES = 10;
const MOST_SCALE = 6;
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

/** Columns that `where`, the references or the prices take care of, and those that nobody searches by. */
const HANDLED = [
  COLUMNS.deletedAt,
  COLUMNS.shown,
  COLUMNS.hidden,
  COLUMNS.status,
  COLUMNS.bookkeeping,
  COLUMNS.amount,
  COLUMNS.gross,
  COLUMNS.net,
  COLUMNS.currency,
  / id$/,
];

export class Fields {
  readonly attributes: string[] = [];
  readonly data: string[] = [];
  private readonly names = new Names();

  /** Of a product it takes all that it can. Of a brand or a category, the name and the code. */
  constructor(rows: Rows, isProduct: boolean) {
    const { table } = rows;
    const translations = translationsOf(table);
    const translated = translations ? textsOf(translations.from, isProduct) : [];
    for (const column of translated) {
      const texts = rows.many(translations as NonNullable<typeof translations>, 'translations');
      const locale = findColumn(texts.rows.table, COLUMNS.locale, ['text']) as Column;
      if (locale.type.nullable && column === translated[0])
        texts.rows.require(`${texts.rows.read('row', locale)} !== null`);
      const pair = `[${texts.rows.read('t', locale)}, ${texts.rows.read('t', column)}]`;
      this.addText(
        column,
        texts.rows.table,
        isProduct,
        `Object.fromEntries(row.${texts.name}.map((t) => ${pair}))`,
        true,
      );
    }
    const texts = textsOf(table, isProduct);
    for (const column of texts) this.addText(column, table, isProduct, rows.read('row', column), false);
    const others = table.columns.filter((column) => !texts.includes(column) && isWorthIndexing(column, table));
    for (const column of isProduct ? others.slice(0, MOST_PLAIN_ATTRIBUTES) : [])
      this.addPlain(column, rows.read('row', column));
  }

  add(name: string, flags: readonly (string | false)[], value: string, list = this.attributes): void {
    list.push(`${this.names.add(name)}: ${object([...flags, `value: (row) => ${value}`])}`);
  }

  private addText(column: Column, table: Table, isProduct: boolean, value: string, isLocalized: boolean): void {
    const localized = isLocalized && 'localized: true';
    const string = ["type: 'string'", localized];
    if (column === labelOf(table))
      this.add(column.name, [...string, `searchable: ${isProduct ? 3 : true}`, 'sortable: true'], value);
    else if (COLUMNS.code.test(column.phrase))
      this.add(column.name, [...string, isProduct && 'searchable: true', 'filterable: true'], value);
    else this.add(column.name, [localized, 'searchable: true'], value, this.data);
  }

  private addPlain({ name, type, scale }: Column, value: string): void {
    const own = TYPES[(type.element ?? type).kind];
    const flags = [
      `type: '${own}'`,
      own === 'decimal' && `scale: ${Math.min(scale ?? USUAL_SCALE, MOST_SCALE)}`,
      type.element !== undefined && `${type.kind}: true`,
      'filterable: true',
      !type.element && /integer|decimal|date/.test(own) && 'sortable: true',
    ];
    this.add(name, flags, value);
  }
}

function textsOf(table: Table, isProduct: boolean): Column[] {
  const label = labelOf(table);
  const isText = ({ phrase, type }: Column) =>
    type.kind === 'text' && (COLUMNS.code.test(phrase) || (isProduct && COLUMNS.longText.test(phrase)));
  return [...(label ? [label] : []), ...table.columns.filter((column) => column !== label && isText(column))];
}

function isWorthIndexing(column: Column, { key, links }: Table): boolean {
  const { phrase, type } = column;
  if (!TYPES[(type.element ?? type).kind] || key.includes(column) || links.some((link) => link.column === column))
    return false;
  return phrase.startsWith('created') || !HANDLED.some((pattern) => pattern.test(phrase));
}
