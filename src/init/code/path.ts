// Code that leads from a collection's row to joined rows, such as `row.variants.flatMap((v) => v.prices)`.
// Following a link adds the join to the mapping, and reading a column declares it.
import type { Column, Link, Table } from '../schema/model.ts';
import type { FunctionName } from './functions.ts';
import type { Join, Rows } from './rows.ts';

/** What the code gives: a row, a row or nothing, or a list of rows. */
type Shape = 'row' | 'optional' | 'list';

export class Path {
  constructor(
    readonly rows: Rows,
    readonly code = 'row',
    readonly shape: Shape = 'row',
    /** The variables of the functions around this code. */
    private readonly variables: readonly string[] = [],
  ) {}

  get table(): Table {
    return this.rows.table;
  }

  call(name: FunctionName, ...args: readonly (string | undefined)[]): string {
    return this.rows.writer.declarations.call(name, ...args);
  }

  /** The column's value, or of a list the values. */
  read(column: Column): string {
    if (this.shape === 'list') return this.map((row) => row.read(column));
    return this.rows.read(this.code, column, { mayBeNull: this.shape === 'optional' });
  }

  /** The row that the link refers to. */
  up(link: Link, name = lastWordOf(link.to)): Path {
    return this.follow(this.rows.up(link, name));
  }

  /** The rows that refer to this one by the link. */
  down(link: Link, name = pluralOf(lastWordOf(link.from))): Path {
    return this.follow(this.rows.down(link, name, true));
  }

  /** The only row that refers to this one by the link. */
  beside(link: Link, name = lastWordOf(link.from)): Path {
    return this.follow(this.rows.down(link, name, false));
  }

  follow({ name, rows, isMany }: Join): Path {
    const to = (code: string, shape: Shape) => new Path(rows, code, shape, this.variables);
    if (this.shape === 'list')
      return to(
        this.method('flatMap', (row) => `${row.code}.${name}${isMany ? '' : ' ?? []'}`),
        'list',
      );
    if (this.shape === 'row') return to(`${this.code}.${name}`, isMany ? 'list' : 'optional');
    return isMany ? to(`(${this.code}?.${name} ?? [])`, 'list') : to(`${this.code}?.${name}`, 'optional');
  }

  /** The same rows, by other code. */
  as(code: string, shape = this.shape): Path {
    return new Path(this.rows, code, shape, this.variables);
  }

  /** A value for the row, or a list with one for each. */
  map(value: (row: Path) => string): string {
    if (this.shape === 'list') return this.method('map', value);
    return this.shape === 'row' ? value(this) : `(${this.code} && ${value(this.as(this.code, 'row'))})`;
  }

  /** As `map`, but always a list. */
  list(value: (row: Path) => string): string {
    if (this.shape === 'optional') return `(${this.code} ? [${value(this.as(this.code, 'row'))}] : [])`;
    return this.shape === 'list' ? this.map(value) : `[${value(this)}]`;
  }

  /** One list of the lists for each row. */
  flatMap(list: (row: Path) => string): string {
    if (this.shape === 'list') return this.method('flatMap', list);
    return this.shape === 'row' ? list(this) : `(${this.code} ? ${list(this.as(this.code, 'row'))} : [])`;
  }

  /** Calls a method of a list, such as `some`, with a function of a row. */
  method(name: string, body: (row: Path) => string): string {
    return `${this.code}.${name}(${this.arrow(body)})`;
  }

  /** A function of one of the rows. */
  arrow(body: (row: Path) => string): string {
    const initial = lastWordOf(this.table).match(/[a-z]/)?.[0] ?? 'x';
    let variable = initial;
    for (let number = 2; this.variables.includes(variable); number++) variable = initial + number;
    const code = body(new Path(this.rows, variable, 'row', [...this.variables, variable]));
    return `(${variable}) => ${code.startsWith('{') ? `(${code})` : code}`;
  }

  /** For use inside a function that `inner` belongs to, so that their variables differ. */
  within(inner: Path): Path {
    return new Path(this.rows, this.code, this.shape, [...this.variables, ...inner.variables]);
  }
}

function lastWordOf({ phrase }: Table): string {
  return phrase.split(' ').at(-1) ?? '';
}

export function pluralOf(word: string): string {
  if (/(stock|media|data|s)$/.test(word)) return word;
  return /[^aeiou]y$/.test(word) ? `${word.slice(0, -1)}ies` : `${word}${/(x|ch|sh)$/.test(word) ? 'es' : 's'}`;
}
