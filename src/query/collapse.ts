// `collapseBy` makes one result of the entities that share a reference or a value. Here those are variants of a product.
import type { FacetIndex } from '../index/facet-index.ts';
import { show } from '../model/errors.ts';
import { type Bitmap, intersect, keep, subtract } from '../structures/bitmap.ts';
import type { ListColumn } from '../structures/list-column.ts';
import { PAGE_BITS, PAGE_MASK } from '../structures/pages.ts';
import { postingIds } from '../structures/posting.ts';
import type { ValueTree } from '../structures/value-tree.ts';
import type { Arguments } from './arguments.ts';
import { emptyCounts, type FacetCounts } from './extras/facet-counts.ts';
import { firstInOrder, type SortKey } from './order/sort.ts';
import { stampOf } from './stamp.ts';
import { type Entities, readAttribute } from './subject.ts';
import type { Tally } from './tally.ts';

/** Each variant's product, as a number from 1. A variant with none has 0, or lies beyond the end, and stands alone. */
interface Products {
  readonly of: Int32Array;
  readonly limit: number;
}

const known = new WeakMap<ValueTree, Products>();

export function readCollapse(args: Arguments, entities: Entities): Tally {
  const { references, attributes } = entities.schema;
  const place = references.findIndex(({ name }) => name === args.next);
  if (place >= 0 || !attributes.some(({ name }) => name === args.next)) {
    args.indexIn([...references, ...attributes], entities.title, 'reference or attribute');
    return new Collapse(entities, entities.index.references[place].referrers);
  }
  const isSortable = attributes.some(({ name, sortable }) => name === args.next && sortable);
  const { schema, index } = readAttribute(args, entities, isSortable ? 'sortable' : 'filterable');
  if (schema.array || schema.range) throw args.fault(`It needs a single value, which ${show(schema.name)} is not.`);
  return new Collapse(entities, index.values);
}

class Collapse implements Tally {
  readonly addsUp = false;
  readonly key: string;
  private readonly products: Products;
  /** Scratch, by product. A pass marks with its own number, so nothing has to be cleared. */
  private readonly marks: Int32Array;
  private lastMark = 0;

  constructor(
    private readonly entities: Entities,
    variants: ValueTree,
  ) {
    this.key = `by@${stampOf(variants)}`;
    this.products = known.get(variants) ?? productsOf(variants);
    known.set(variants, this.products);
    this.marks = new Int32Array(this.products.limit);
  }

  size(ids: Bitmap): number {
    return markProducts(ids.toUint32Array(), this.products.of, this.marks, ++this.lastMark);
  }

  sizeOfBoth(a: Bitmap, b: Bitmap): number {
    return this.size(intersect(a, b));
  }

  without(ids: Bitmap, others: Bitmap): Bitmap {
    const rest = subtract(ids, others);
    if (rest.isEmpty || others.isEmpty) return rest;
    this.size(others);
    const { marks, lastMark, products } = this;
    return keep(rest.toUint32Array(), (id) => !products.of[id] || marks[products.of[id]] !== lastMark);
  }

  facets(index: FacetIndex, matches: Bitmap, having: 'some' | 'every'): FacetCounts {
    this.entities.run.checkTime();
    const counts = emptyCounts(index);
    const ids = matches.toUint32Array();
    const { firsts, next } = chain(ids, this.products);
    countProducts(ids, firsts, next, index.column, index.dictionary.layout.groupOf, having === 'every', counts);
    return counts;
  }

  /** A product's best variant is the first of it in the order of all. It looks further until it has enough products. */
  first(ids: Bitmap, order: readonly SortKey[], count: number): number[] {
    for (let depth = 4 * count; ; depth *= 4) {
      const seen = new Set<number>();
      const best = firstInOrder(this.entities, ids, order, depth).filter((id) => {
        const product = this.products.of[id];
        return !product || (!seen.has(product) && seen.add(product));
      });
      if (best.length >= count || depth >= ids.size) return best.slice(0, count);
    }
  }
}

/** From the highest value down, so that a variant with several references belongs to the lowest. */
function productsOf(variants: ValueTree): Products {
  const of = new Int32Array(variants.idLimit);
  let limit = 1;
  const visit: Parameters<ValueTree['postings']['walk']>[1] = (_, postings, start, end) => {
    for (let at = end - 1; at >= start; at--, limit++) for (const id of postingIds(postings[at])) of[id] = limit;
    return true;
  };
  variants.postings.walk({}, visit, true);
  return { of, limit };
}

/** Gives the number of products. */
function markProducts(ids: Uint32Array, productOf: Int32Array, marks: Int32Array, mark: number): number {
  let count = 0;
  for (let at = 0; at < ids.length; at++) {
    const product = ids[at] < productOf.length ? productOf[ids[at]] : 0;
    if (product === 0 || marks[product] !== mark) count++;
    marks[product] = mark;
  }
  return count;
}

/** Links the places of each product's variants among the ids. A list ends with 0, which can only be a first place. */
function chain(ids: Uint32Array, { of, limit }: Products): { firsts: Int32Array; next: Int32Array } {
  const [firsts, next, lastAfter] = [new Int32Array(ids.length), new Int32Array(ids.length), new Int32Array(limit)];
  let count = 0;
  for (let at = 0; at < ids.length; at++) {
    const product = ids[at] < of.length ? of[ids[at]] : 0;
    if (product === 0 || lastAfter[product] === 0) firsts[count++] = at;
    else next[lastAfter[product] - 1] = at;
    lastAfter[product] = at + 1;
  }
  return { firsts: firsts.subarray(0, count), next };
}

function countProducts(
  ids: Uint32Array,
  firsts: Int32Array,
  next: Int32Array,
  column: ListColumn,
  groupOf: Uint32Array,
  needsEvery: boolean,
  { facets, groups }: FacetCounts,
): void {
  // Which product was last seen with each facet and group, and how many of its variants had the facet.
  const lastOfFacet = new Int32Array(facets.length).fill(-1);
  const lastOfGroup = new Int32Array(groups.length).fill(-1);
  const having = new Int32Array(facets.length);
  for (let product = 0; product < firsts.length; product++) {
    let needed = 1;
    if (needsEvery) for (let at = next[firsts[product]]; at !== 0; at = next[at]) needed++;
    for (let at = firsts[product]; at >= 0; at = next[at] || -1) {
      if (ids[at] >>> PAGE_BITS >= column.length) continue;
      const { starts, items } = column[ids[at] >>> PAGE_BITS];
      for (let item = starts[ids[at] & PAGE_MASK], end = starts[(ids[at] & PAGE_MASK) + 1]; item < end; item++) {
        const facet = items[item];
        having[facet] = lastOfFacet[facet] === product ? having[facet] + 1 : 1;
        lastOfFacet[facet] = product;
        if (having[facet] === needed) facets[facet]++;
        if (lastOfGroup[groupOf[facet]] !== product) groups[groupOf[facet]]++;
        lastOfGroup[groupOf[facet]] = product;
      }
    }
  }
}
