// The tables and joins of a mapping that is being written. They declare only the columns that its functions read.
import { describeColumn } from '../mapping/columns.ts';
import { literal, member, Names, object, property } from './code.ts';
import { COLUMNS, SHOWN_STATUS } from './names.ts';
import type { Column, Link, Table } from './schema.ts';

export class Declarations {
  readonly joinKinds = new Set<'many' | 'one'>();
  private readonly tables = new Map<Table, { variable: string; columns: Set<Column> }>();
  private readonly variables = new Names();
  /** In an order in which each needs only earlier ones. */
  private readonly joins: string[] = [];

  /** Gives the table's variable, which is named at its first use. */
  use(table: Table, columns: readonly Column[] = [], alias = table.name): string {
    const used = this.tables.get(table) ?? {
      variable: this.variables.add(`${alias} table`),
      columns: new Set(table.key),
    };
    this.tables.set(table, used);
    for (const column of columns) used.columns.add(column);
    return used.variable;
  }

  /** Gives a join a variable, so that the collections stay flat. */
  hoist(name: string, code: string): string {
    const variable = this.variables.add(`${name} join`);
    this.joins.push(`const ${variable} = ${code};`);
    return variable;
  }

  get used(): Table[] {
    return [...this.tables.keys()];
  }

  print(): string {
    const types = new Set<string>();
    const tables = [...this.tables].map(([{ schema, name, key, columns: all }, { variable, columns }]) => {
      const declared = all
        .filter((column) => columns.has(column))
        .map((column) => [column.name, describeColumn(column.type)]);
      for (const [, type] of declared) for (const word of type.match(/\w+/g) ?? []) types.add(word);
      const options = object([
        schema !== 'public' && `schema: ${literal(schema)}`,
        (key.length > 1 || key[0].name !== 'id') && `key: [${key.map((column) => literal(column.name)).join(', ')}]`,
      ]);
      const args = [
        literal(name),
        object(declared.map(([name, type]) => property(name, type))),
        ...(options === object([]) ? [] : [options]),
      ];
      return `const ${variable} = table(${args.join(', ')});`;
    });
    const blocks = [
      `const { ${[...types].sort().join(', ')} } = column;`,
      `// Only the columns that are declared here are ever copied.\n${tables.join('\n')}`,
      this.joins.join('\n'),
    ];
    return blocks.filter((block) => block !== '').join('\n\n');
  }
}

/** One use of a table, with what is joined below it. */
export class Rows {
  private readonly joins: { name: string; link: Link; isMany: boolean; rows: Rows }[] = [];
  private readonly names: Names;
  private readonly conditions: string[];

  constructor(
    readonly table: Table,
    private readonly declarations: Declarations,
    private readonly alias = table.name,
  ) {
    declarations.use(table, [], alias);
    this.names = new Names(table.columns.map(({ name }) => name));
    this.conditions = table.columns.flatMap((column) => this.conditionOn(column) ?? []);
  }

  /** The code that reads a column of the row in a variable. */
  read(variable: string, column: Column, options?: { mayBeNull: boolean }): string {
    this.declarations.use(this.table, [column]);
    return member(variable, column.name, options);
  }

  decides(column: Column): boolean {
    return this.conditionOn(column) !== undefined;
  }

  /** Whether some rows are left out. */
  get isFiltered(): boolean {
    return this.conditions.length > 0;
  }

  require(condition: string): void {
    this.conditions.push(condition);
  }

  many(link: Link, name = link.from.name, alias?: string): { name: string; rows: Rows } {
    return this.join(link, true, name, alias);
  }

  one(link: Link, name = link.to.phrase): { name: string; rows: Rows } {
    return this.join(link, false, name);
  }

  /** The `with` and the `where` of a collection or a join. */
  print(): string[] {
    const joins = this.joins.map(({ name, link, isMany, rows }) => {
      const [own, above] = isMany ? [link.column, link.to.key[0]] : [link.to.key[0], link.column];
      this.declarations.use(this.table, [above]);
      const options = rows.print();
      const args = [this.declarations.use(rows.table, [own]), object([property(own.name, literal(above.name))])];
      const code = `${isMany ? 'many' : 'one'}(${[...args, ...(options.length > 0 ? [object(options)] : [])].join(', ')})`;
      return `${name}: ${rows.joins.length > 0 ? this.declarations.hoist(rows.alias, code) : code}`;
    });
    return [
      ...(joins.length > 0 ? [`with: ${object(joins)}`] : []),
      ...(this.isFiltered ? [`where: (row) => ${this.conditions.join(' && ')}`] : []),
    ];
  }

  private join(link: Link, isMany: boolean, name: string, alias?: string) {
    const known = this.joins.find((join) => join.link === link && join.isMany === isMany);
    if (known) return known;
    const rows = new Rows(isMany ? link.from : link.to, this.declarations, alias);
    const join = { name: this.names.add(name), link, isMany, rows };
    this.declarations.joinKinds.add(isMany ? 'many' : 'one');
    this.joins.push(join);
    return join;
  }

  /** What a row has to be for shoppers to see it. */
  private conditionOn(column: Column): string | undefined {
    const { phrase, type, values } = column;
    const read = () => this.read('row', column);
    if (['timestamp', 'date'].includes(type.kind) && type.nullable && COLUMNS.deletedAt.test(phrase))
      return `${read()} === null`;
    if (type.kind === 'boolean' && COLUMNS.shown.test(phrase)) return read();
    if (['boolean', 'integer'].includes(type.kind) && COLUMNS.hidden.test(phrase)) return `!${read()}`;
    const shown =
      type.kind === 'text' && COLUMNS.status.test(phrase) && values.find((value) => SHOWN_STATUS.test(value));
    return shown ? `${read()} === ${literal(shown)}` : undefined;
  }
}
