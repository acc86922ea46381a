// Writes a first mapping around a table of products.
import { layOut, literal, Names, object } from './code.ts';
import { Fields } from './fields.ts';
import { COLUMNS, TABLES } from './names.ts';
import { type Holder, printPrices } from './prices.ts';
import { findColumn, groupOf, isDescriptive, isLink, otherEndOf, parentOf, variantsOf } from './roles.ts';
import { Declarations, Rows } from './rows.ts';
import type { Link, Table } from './schema.ts';

const HEADER = `// A first mapping, guessed from the database's schema. It runs as it is, and it is yours to edit.
// \`liveshelf preview --key K\` shows what it makes of a product. docs/mapping.md in the package has the reference.`;

/** A way from a product or a variant to a table that describes it: by a column, or through a link table. */
interface Route {
  readonly holder: Holder;
  readonly through?: Link;
  readonly link: Link;
}

export class Draft {
  private readonly declarations = new Declarations();
  private readonly collectionNames = new Names(['Product']);
  private readonly collections = new Map<Table, { name: string; code: string }>();
  private readonly product: Holder;
  private readonly variant: (Holder & { readonly join: string }) | undefined;
  private readonly code: string;

  constructor(table: Table) {
    this.product = { rows: new Rows(table, this.declarations), variable: 'row' };
    const link = variantsOf(table);
    const variants = link && this.product.rows.many(link, 'variants');
    this.variant = variants && { rows: variants.rows, variable: 'v', join: variants.name };

    const product = `Product: ${this.printProduct()}`;
    const others = [...this.collections.values()].map(({ name, code }) => `${name}: ${code}`);
    const imports = ['collection', 'column', 'defineMapping', ...[...this.declarations.joinKinds].sort(), 'table'];
    this.code = [
      `${HEADER}\nimport { ${imports.join(', ')} } from 'liveshelf';`,
      this.declarations.print(),
      `export default defineMapping(${object([product, ...others])});\n`,
    ].join('\n\n');
  }

  print(): Promise<string> {
    return layOut(this.code);
  }

  get tables(): Table[] {
    return this.declarations.used;
  }

  private get holders(): Holder[] {
    return this.variant ? [this.variant, this.product] : [this.product];
  }

  /** Code that gives a list for the holder, as code that gives one for the product. */
  private ofProduct(holder: Holder, list: string): string {
    return holder === this.variant ? `row.${this.variant.join}.flatMap((v) => ${list})` : list;
  }

  private printProduct(): string {
    const { rows } = this.product;
    const fields = new Fields(rows, true);
    this.addFromVariants(fields);
    const prices = printPrices(this.product, this.variant);
    const references = this.references();
    return this.printCollection(rows, fields, [
      prices ? `prices: ${prices}` : '// No prices were found. docs/mapping.md says how to give them.',
      references.length > 0 && `references: ${object(references)}`,
    ]);
  }

  private addFromVariants(fields: Fields): void {
    const sku = this.variant && findColumn(this.variant.rows.table, /^sku$/, ['text']);
    if (this.variant && sku) {
      const skus = `row.${this.variant.join}.map((v) => ${this.variant.rows.read('v', sku)})`;
      fields.add('skus', ["type: 'string'", 'array: true', 'searchable: true', 'filterable: true'], skus);
    }
    for (const holder of this.holders) {
      const quantityIn = ({ from }: Link) =>
        TABLES.stock.test(from.phrase) && findColumn(from, COLUMNS.quantity, ['integer']);
      const link = holder.rows.table.backLinks.find(quantityIn);
      const quantity = link && quantityIn(link);
      if (!link || !quantity) continue;
      const stock = holder.rows.many(link, 'stock');
      const all = this.ofProduct(holder, `${holder.variable}.${stock.name}`);
      const each = stock.rows.read('s', quantity);
      const total = `${all}.reduce((sum, s) => sum + ${quantity.type.nullable ? `(${each} ?? 0)` : each}, 0)`;
      fields.add('stock', ["type: 'integer'", 'filterable: true', 'sortable: true'], total);
      return;
    }
  }

  private references(): string[] {
    const own = this.holders.map(({ rows }) => rows.table);
    const routes = this.holders
      .toReversed()
      .flatMap(routesFrom)
      .filter(({ link }) => !own.includes(link.to) && isDescriptive(link.to));
    const targets = [...new Set(routes.map(({ link }) => link.to))];
    const groups = targets.map((table) => groupOf(table)?.to);
    const names = new Names();
    const references = targets
      .filter((table) => !groups.includes(table))
      .map((table) => {
        const group = groupOf(table);
        const lists = routes.filter(({ link }) => link.to === table).map((route) => this.keysBy(route, group));
        const value = lists.length === 1 ? lists[0] : `[${lists.join(', ')}].flat()`;
        const entries = [
          `to: ${literal(this.collectionOf(table))}`,
          group && `groupedBy: ${literal(this.collectionOf(group.to))}`,
          !parentOf(table) && 'faceted: true',
          `value: (row) => ${value}`,
        ];
        return `${names.add(this.shortNameOf(table))}: ${object(entries)}`;
      });
    for (const holder of this.holders) {
      const { table } = holder.rows;
      for (const column of table.columns) {
        if (column.type.kind !== 'text' || !COLUMNS.facet.test(column.phrase) || isLink(column, table)) continue;
        const value = `value: (row) => ${this.ofProduct(holder, holder.rows.read(holder.variable, column))}`;
        references.push(`${names.add(column.name)}: ${object(["to: { key: 'string' }", 'faceted: true', value])}`);
      }
    }
    return references;
  }

  private keysBy({ holder, through, link }: Route, group: Link | undefined): string {
    const name = this.shortNameOf(link.to);
    const alias = `${holder === this.variant ? 'variant ' : ''}${name} link`;
    const pairs = through && holder.rows.many(through, `${name} links`, alias);
    const [rows, variable] = pairs ? [pairs.rows, 'link'] : [holder.rows, holder.variable];
    let key = rows.read(variable, link.column);
    // The row itself says what its group is, and whether it is hidden.
    if (group || new Rows(link.to, this.declarations).isFiltered) {
      const target = rows.one(link, name);
      const read = (column: Link['column']) =>
        target.rows.read(`${variable}.${target.name}`, column, { mayBeNull: true });
      key = group ? `({ key: ${read(link.to.key[0])}, group: ${read(group.column)} })` : read(link.to.key[0]);
    }
    return this.ofProduct(holder, pairs ? `${holder.variable}.${pairs.name}.map((link) => ${key})` : key);
  }

  private collectionOf(table: Table): string {
    const known = this.collections.get(table);
    if (known) return known.name;
    const name = this.collectionNames.add(this.shortNameOf(table), { isCapital: true });
    const rows = new Rows(table, this.declarations);
    const [parent, position] = [parentOf(table), findColumn(table, COLUMNS.position, ['integer'])];
    const hierarchy =
      parent &&
      object([
        `parent: (row) => ${rows.read('row', parent.column)}`,
        position && `order: (row) => ${rows.read('row', position)}`,
      ]);
    this.collections.set(table, {
      name,
      code: this.printCollection(rows, new Fields(rows, false), [hierarchy && `hierarchy: ${hierarchy}`]),
    });
    return name;
  }

  /** Of `product_category`, that is `category`. */
  private shortNameOf({ phrase }: Table): string {
    const prefix = `${this.product.rows.table.phrase.split(' ')[0]} `;
    return phrase.startsWith(prefix) ? phrase.slice(prefix.length) : phrase;
  }

  private printCollection(
    rows: Rows,
    { attributes, data }: Fields,
    more: readonly (string | false | undefined)[],
  ): string {
    const entries = [
      ...rows.print(),
      rows === this.product.rows &&
        '// Is anything left that shoppers must not see, such as drafts? Leave it out with `where`.',
      attributes.length > 0 && `attributes: ${object(attributes)}`,
      data.length > 0 && `associatedData: ${object(data)}`,
      ...more,
    ];
    return `collection(${this.declarations.use(rows.table)}, ${object(entries)})`;
  }
}

function routesFrom(holder: Holder): Route[] {
  const { links, backLinks } = holder.rows.table;
  const paired = backLinks.flatMap((through) => {
    const link = otherEndOf(through);
    return link ? { holder, through, link } : [];
  });
  return [...links.map((link) => ({ holder, link })), ...paired];
}
