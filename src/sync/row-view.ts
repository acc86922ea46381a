// The rows that a mapping's functions get. They load joins on demand and note all that is read.
//
// They are proxies, and not classes with getters, so that spreading and JSON.stringify work on them. Each field gets
// its own, so a function that remembers results by row cannot hide one field's reads behind another's.
import { inspect } from 'node:util';
import { type Cells, readerOf } from '../mapping/cells.ts';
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
  joined: (readonly LoadedRow[])[] | undefined;
  viewer: RowViewer | undefined;
  view: object | undefined;

  constructor(readonly cells: Cells) {}

  /** Here `this` is the proxy, so console.log shows the row as functions see it. */
  [inspect.custom](): object {
    return { ...this };
  }
}

/** Loads joins. Rows that many entities share, such as a price list, are kept for as long as the mirror stands still. */
export class JoinLoader {
  private readonly shared = new Map<JoinedNode, Map<string, readonly LoadedRow[]>>();

  constructor(private readonly mirror: Mirror) {}

  load(node: JoinedNode, above: Cells): readonly LoadedRow[] {
    const value = joinValueOf(above, node.down.from);
    if (value === undefined) return [];
    if (node.up.isKey) return this.read(node, value);
    let known = this.shared.get(node);
    if (!known || known.size === MAX_SHARED_ROWS) {
      known = new Map();
      this.shared.set(node, known);
    }
    const rows = known.get(value) ?? this.read(node, value);
    known.set(value, rows);
    return rows;
  }

  forget(): void {
    this.shared.clear();
  }

  private read(node: JoinedNode, value: string): LoadedRow[] {
    const rows: LoadedRow[] = [];
    for (const cells of this.mirror.matches(node.down, value))
      if (meetsConstants(node, cells)) rows.push(new LoadedRow(cells));
    return rows;
  }
}

/** Shows the rows of one use of a table to one field. */
export class RowViewer implements ProxyHandler<LoadedRow> {
  private readonly getters = new Map<string | symbol, (row: LoadedRow) => unknown>();

  constructor(
    private readonly node: JoinNode,
    marks: Uint8Array,
    loader: JoinLoader,
  ) {
    for (const [index, { name, type }] of node.use.table.columns.entries()) {
      const read = readerOf(type);
      this.getters.set(name, (row) => {
        marks[node.firstSlot + index] = 1;
        return read(row.cells[index]);
      });
    }
    for (const [index, child] of node.children.entries()) {
      this.getters.set(child.use.name, joinGetter(child, index, marks, loader));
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

function joinGetter(node: JoinedNode, index: number, marks: Uint8Array, loader: JoinLoader) {
  const { isMany, where } = node.use;
  const viewer = new RowViewer(node, marks, loader);
  const slots = slotsOfJoin(node);
  return (above: LoadedRow): object[] | object | null => {
    if (marks[node.presenceSlot] === 0) for (const slot of slots) marks[slot] = 1;
    above.joined ??= [];
    above.joined[index] ??= loader.load(node, above.cells);
    const views: object[] = [];
    for (const row of above.joined[index]) {
      const view = viewer.view(row);
      if (where && !call(where, view)) continue;
      if (!isMany) return view;
      views.push(view);
    }
    return isMany ? views : null;
  };
}
