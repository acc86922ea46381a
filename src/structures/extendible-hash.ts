// A table from positive integers to rows of numbers, in typed-array pages. The low bits of a key's hash choose a page
// through a directory, and a page that fills up splits in two. So growing never rehashes more than one page, there is
// no limit of 16 million entries as in Map, and the collector has next to nothing to walk.
const SLOT_BITS = 9;
const SLOTS = 1 << SLOT_BITS;
const MAX_ENTRIES = (SLOTS * 7) / 8;
const VACANT = 0;

interface Page {
  /** For each slot, the key and then its row. */
  cells: Float64Array;
  /** How many low bits of their hashes its keys share. */
  depth: number;
  count: number;
}

export class ExtendibleHash {
  size = 0;
  private readonly stride: number;
  private readonly pages: Page[] = [];
  private directory: Page[];

  constructor(width: number) {
    this.stride = width + 1;
    this.directory = [this.createPage(0)];
  }

  get bytes(): number {
    return this.pages.length * SLOTS * this.stride * 8 + this.directory.length * 8;
  }

  /** One number of the key's row, or NaN if the key is not there. */
  get(key: number, field: number): number {
    const hash = hashOf(key);
    const { cells } = this.pageOf(hash);
    const at = this.probe(cells, key, hash);
    return cells[at] === VACANT ? Number.NaN : cells[at + 1 + field];
  }

  /** Sets numbers of the key's row, from a field on. A new key's others are zero. */
  set(key: number, field: number, ...values: number[]): void {
    const hash = hashOf(key);
    while (this.pageOf(hash).count === MAX_ENTRIES) this.split(hash);
    const page = this.pageOf(hash);
    const at = this.probe(page.cells, key, hash);
    if (page.cells[at] === VACANT) {
      page.cells[at] = key;
      page.count++;
      this.size++;
    }
    for (let each = 0; each < values.length; each++) page.cells[at + 1 + field + each] = values[each];
  }

  delete(key: number): void {
    const { stride } = this;
    const page = this.pageOf(hashOf(key));
    const { cells } = page;
    let hole = this.probe(cells, key, hashOf(key));
    if (cells[hole] === VACANT) return;
    // Later keys of the same run move back where they can, so that no search stops short at the hole.
    const distance = (from: number, to: number) => (to - from + cells.length) % cells.length;
    for (let at = (hole + stride) % cells.length; cells[at] !== VACANT; at = (at + stride) % cells.length) {
      if (distance(homeOf(hashOf(cells[at])) * stride, at) < distance(hole, at)) continue;
      cells.copyWithin(hole, at, at + stride);
      hole = at;
    }
    cells.fill(0, hole, hole + stride);
    page.count--;
    this.size--;
  }

  /** In no order. */
  keys(): Float64Array {
    const keys = new Float64Array(this.size);
    let count = 0;
    this.forEachRow((cells, at) => {
      keys[count++] = cells[at - 1];
    });
    return keys;
  }

  /** In no order. A row's numbers lie in the cells from `at` on. */
  forEachRow(visit: (cells: Float64Array, at: number) => void): void {
    for (const { cells } of this.pages) {
      for (let at = 0; at < cells.length; at += this.stride) if (cells[at] !== VACANT) visit(cells, at + 1);
    }
  }

  private pageOf(hash: number): Page {
    return this.directory[hash & (this.directory.length - 1)];
  }

  /** Where the key is, or else where it would go. */
  private probe(cells: Float64Array, key: number, hash: number): number {
    let slot = homeOf(hash);
    while (cells[slot * this.stride] !== key && cells[slot * this.stride] !== VACANT) slot = (slot + 1) & (SLOTS - 1);
    return slot * this.stride;
  }

  private split(hash: number): void {
    const page = this.pageOf(hash);
    const bit = 1 << page.depth;
    if (bit === this.directory.length) this.directory = this.directory.concat(this.directory);
    const old = page.cells.slice();
    page.cells.fill(0);
    page.count = 0;
    const sibling = this.createPage(++page.depth);
    for (let at = (hash & (bit - 1)) | bit; at < this.directory.length; at += 2 * bit) this.directory[at] = sibling;
    for (let from = 0; from < old.length; from += this.stride) {
      if (old[from] === VACANT) continue;
      const moved = hashOf(old[from]);
      const target = this.pageOf(moved);
      const to = this.probe(target.cells, old[from], moved);
      for (let field = 0; field < this.stride; field++) target.cells[to + field] = old[from + field];
      target.count++;
    }
  }

  private createPage(depth: number): Page {
    const page = { cells: new Float64Array(SLOTS * this.stride), depth, count: 0 };
    this.pages.push(page);
    return page;
  }
}

function hashOf(key: number): number {
  let hash = Math.imul((key | 0) ^ Math.imul((key / 2 ** 32) | 0, 0x27d4eb2f), 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

/** The high bits choose the slot, as the keys of a page agree in the low ones. */
function homeOf(hash: number): number {
  return hash >>> (32 - SLOT_BITS);
}
