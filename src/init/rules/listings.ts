// A table that says in which channels, sites or stores a product is on sale.
import type { Path } from '../code/path.ts';
import { object } from '../code/syntax.ts';
import { COLUMNS } from '../evidence/columns.ts';
import { TABLES } from '../evidence/tables.ts';
import { type Column, findColumn, findColumns, isEmpty, type Link, linkOf, TEXTS } from '../schema/model.ts';
import { printWindow, windowOf } from './windows.ts';

export class Listings {
  /** Those in which the product is on sale. */
  readonly rows: Path;

  private constructor(
    product: Path,
    link: Link,
    readonly channel: Column,
  ) {
    this.rows = product.down(link, 'listings');
    const toChannel = linkOf(channel);
    if (toChannel && product.rows.writer.conditionsOn(toChannel.to).length > 0)
      this.rows.rows.require(this.rows.as('row', 'row').up(toChannel).code);
    product.rows.require(`${this.rows.code}.length > 0`);
  }

  /** Also leaves out the products that have no listing. */
  static of(product: Path, isVariant: (link: Link) => boolean): Listings | undefined {
    for (const link of product.table.backLinks) {
      const { from } = link;
      const [channel] = findColumns(from, COLUMNS.channel, ['integer', 'bigint', 'text', 'uuid']);
      const rest = from.phrase.replace(product.table.phrase, '');
      const isAboutMore =
        TABLES.machinery.test(rest) || TABLES.exclusions.test(rest) || findColumns(from, COLUMNS.locale).length > 0;
      const isNamed =
        TABLES.listings.test(rest) ||
        (from.links.every(({ column }) => column === link.column || column === channel) && from.key.includes(channel));
      if (channel && isNamed && !isAboutMore && !isVariant(link) && from !== product.table && !isEmpty(from))
        return new Listings(product, link, channel);
    }
    return undefined;
  }

  get isDated(): boolean {
    return windowOf(this.rows.table) !== undefined;
  }

  /** Code for whether the product is on sale in this row's channel. Undefined if the row names none. */
  printIsListed(row: Path): string | undefined {
    const isSame = (column: Column) =>
      column.phrases[0] === this.channel.phrases[0] && column.type.kind === this.channel.type.kind;
    const own = row.table.columns.find(isSame);
    if (!own || own.type.nullable || row.table === this.rows.table) return undefined;
    return this.rows.within(row).method('some', (listing) => `${listing.read(this.channel)} === ${row.read(own)}`);
  }

  /** Code for the times in which it is listed anywhere, and within the dates of these other rows. */
  printWindows(others: readonly Path[]): string {
    return this.rows.map((listing) => printWindow([...others, listing]));
  }

  printReference(): string {
    const link = linkOf(this.channel);
    const code = link && findColumn(link.to, [COLUMNS.slug, COLUMNS.code, ...COLUMNS.name], TEXTS);
    const keys = this.rows.map((row) => (link && code ? row.up(link).read(code) : `String(${row.read(this.channel)})`));
    return object(["to: { key: 'string' }", `value: (row) => ${keys}`]);
  }
}
