// A short list of integers for each id. The lists of a page lie end to end in one array.
import { PAGE_BITS, PAGE_MASK, PAGE_SIZE, PageRewriter } from './pages.ts';

export interface ListPage {
  /** The list at a place is `items` from `starts[place]` up to `starts[place + 1]`. */
  readonly starts: Uint32Array;
  readonly items: Uint32Array;
}

export type ListColumn = readonly ListPage[];
export type ListColumnWriter = PageRewriter<ListPage, readonly number[]>;

const BLANK: ListPage = { starts: new Uint32Array(PAGE_SIZE + 1), items: new Uint32Array(0) };

export function editLists(column: ListColumn): ListColumnWriter {
  return new PageRewriter(column, BLANK, rebuild);
}

export function readList({ starts, items }: ListPage, place: number): number[] {
  const list: number[] = [];
  for (let at = starts[place]; at < starts[place + 1]; at++) list.push(items[at]);
  return list;
}

export function listOf(column: ListColumn, id: number): number[] {
  return readList(column[id >>> PAGE_BITS] ?? BLANK, id & PAGE_MASK);
}

function rebuild(old: ListPage, lists: ReadonlyMap<number, readonly number[]>): ListPage {
  const starts = new Uint32Array(PAGE_SIZE + 1);
  for (let place = 0; place < PAGE_SIZE; place++) {
    starts[place + 1] = starts[place] + (lists.get(place)?.length ?? old.starts[place + 1] - old.starts[place]);
  }
  const items = new Uint32Array(starts[PAGE_SIZE]);
  for (let place = 0; place < PAGE_SIZE; place++) {
    const list = lists.get(place);
    const shift = old.starts[place] - starts[place];
    if (list) items.set(list, starts[place]);
    else for (let at = starts[place]; at < starts[place + 1]; at++) items[at] = old.items[at + shift];
  }
  return { starts, items };
}
