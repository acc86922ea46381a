// The rows that a mapping's functions get. They load joins on demand and note all that is read.
//
// They are proxies, and not classes with getters, so that spreading and JSON.stringify work on them. Each field gets
// its own, so a function that remembers results by row cannot hide one field's reads behind another's.
import { inspect } from 'node:util';
import { type Cell, type Cells, nonNullReaderOf } from '../mapping/cells.ts';
import { call } from '../mapping/fields.ts';
import { LiveshelfError, show, suggest } from '../model/errors.ts';
import { type JoinedNode, type JoinNode, meetsConstants, slotsOfJoin } from './join-tree.ts';
import type { Mirror } from './mirror.ts';
import { joinValueOf } from './mirror-layout.ts';

/** Asked of any object by `await` and by JSON.stringify. */
const PROBED = ['then', 'toJSON'];
const MAX_SHARED_ROWS = 10_000;

/** A row of the mirror, and those joined below it that some field has needed. */
export class LoadedRow {
  joined: (readonly LoadedRow[])[] | undefined = undefined;
  viewer: RowViewer | undefined = undefined;
  view: object | undefined = undefined;

  constructor(readonly cells: Cells) {}

  /** Here `this` is the proxy, so console.log shows the row as functions see it. */
  [inspect.custom](): object {
    return { ...this };
  }
}

/** Loads the rows of one join. */
class JoinLoader {
  /** Rows that many entities may share, such as a price list. They are kept for as long as the mirror stands still. */
  private readonly shared = new Map<Cell | undefined, readonly LoadedRow[]>();

  constructor(
    private readonly node: JoinedNode,
    private readonly mirror: Mirror,
  ) {}

  load(above: Cells): readonly LoadedRow[] {
    const { shared, node } = this;
    const { from } = node.down;
    if (node.up.isKey) return this.read(above);
    // A single cell tells join values apart just as well, and need not be encoded.
    const name = from.columns.length === 1 ? above[from.columns[0]] : joinValueOf(above, from);
    let rows = shared.get(name);
    if (!rows) {
      if (shared.size === MAX_SHARED_ROWS) shared.clear();
      rows = this.read(above);
      shared.set(name, rows);
    }
    return rows;
  }

  forget(): void {
    if (this.shared.size > 0) this.shared.clear();
  }

  private read(above: Cells): LoadedRow[] {
    const { node } = this;
    const value = joinValueOf(above, node.down.from);
    if (value === undefined) return [];
    const rows = this.mirror.allMatches(node.down, value);
    const wanted = node.use.constants.length === 0 ? rows : rows.filter((cells) => meetsConstants(node, cells));
    return wanted.map((cells) => new LoadedRow(cells));
  }
}

/** A loader for each join of a collection. Its fields share them. */
export class JoinLoaders {
  private readonly loaders: Map<JoinedNode, JoinLoader>;

  constructor(nodes: readonly JoinedNode[], mirror: Mirror) {
    this.loaders = new Map(nodes.map((node) => [node, new JoinLoader(node, mirror)]));
  }

  of(node: JoinedNode): JoinLoader {
    return this.loaders.get(node) as JoinLoader;
  }

  /** To be called before the mirror changes. */
  forget(): void {
    for (const loader of this.loaders.values()) loader.forget();
  }
}

/** Shows the rows of one use of a table to one field. */
export class RowViewer implements ProxyHandler<LoadedRow> {
  private readonly getters = new Map<string | symbol, (row: LoadedRow) => unknown>();

  constructor(
    private readonly node: JoinNode,
    marks: Uint8Array,
    loaders: JoinLoaders,
  ) {
    for (const [index, { name, type }] of node.use.table.columns.entries()) {
      const read = nonNullReaderOf(type);
      const slot = node.firstSlot + index;
      this.getters.set(name, (row) => {
        marks[slot] = 1;
        const cell = row.cells[index];
        return read && cell !== null ? read(cell) : cell;
      });
    }
    for (const [index, child] of node.children.entries()) {
      this.getters.set(child.use.name, joinGetter(child, index, marks, loaders));
    }
  }

  /** The same object each time, so that rows can be compared. */
  view(row: LoadedRow): object {
    if (row.viewer !== this) {
      row.viewer = this;
      row.view = new Proxy(row, this);
    }
    return row.view as object;
  }

  get(row: LoadedRow, name: string | symbol): unknown {
    const getter = this.getters.get(name);
    if (getter) return getter(row);
    if (typeof name === 'symbol' || name in Object.prototype || PROBED.includes(name)) return Reflect.get({}, name);
    const fault = `Table ${this.node.use.table.title} declares no column or join ${show(name)}.`;
    throw new LiveshelfError('invalid_mapping', fault + suggest(name, this.ownKeys()));
  }

  has(_: LoadedRow, name: string | symbol): boolean {
    return this.getters.has(name);
  }

  ownKeys(): string[] {
    return [...this.getters.keys()] as string[];
  }

  getOwnPropertyDescriptor(row: LoadedRow, name: string | symbol): PropertyDescriptor | undefined {
    const getter = this.getters.get(name);
    return getter && { enumerable: true, configurable: true, get: () => getter(row) };
  }

  set(): never {
    throw new LiveshelfError('invalid_mapping', 'A row cannot be changed. Copy it first, as in { ...row }.');
  }
}

function joinGetter(node: JoinedNode, index: number, marks: Uint8Array, loaders: JoinLoaders) {
  const { isMany, where } = node.use;
  const viewer = new RowViewer(node, marks, loaders);
  const loader = loaders.of(node);
  const slots = slotsOfJoin(node);
  const viewOf = (row: LoadedRow) => viewer.view(row);
  return (above: LoadedRow): object[] | object | null => {
    if (marks[node.presenceSlot] === 0) for (const slot of slots) marks[slot] = 1;
    above.joined ??= new Array(node.parent.children.length);
    above.joined[index] ??= loader.load(above.cells);
    const rows = above.joined[index];
    if (!where) return isMany ? rows.map(viewOf) : rows.length > 0 ? viewer.view(rows[0]) : null;
    const passes = (row: LoadedRow) => call(where, viewer.view(row));
    if (isMany) return rows.filter(passes).map(viewOf);
    const first = rows.find(passes);
    return first ? viewer.view(first) : null;
  };
}
