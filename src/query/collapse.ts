// `collapseBy` makes one result of the entities that share a reference or a value. Here those are variants of a product.
import type { FacetIndex } from '../index/facet-index.ts';
import { show } from '../model/errors.ts';
import { type Bitmap, intersect, subtract, unite } from '../structures/bitmap.ts';
import type { ListColumn } from '../structures/list-column.ts';
import { PAGE_BITS, PAGE_MASK } from '../structures/pages.ts';
import type { ValueTree } from '../structures/value-tree.ts';
import type { Arguments } from './arguments.ts';
import { type Grouped, type Products, productsOf } from './collapse-products.ts';
import { emptyCounts, type FacetCounts } from './extras/facet-counts.ts';
import { firstInOrder, type SortKey } from './order/sort.ts';
import { stampOf } from './stamp.ts';
import { type Entities, readAttribute } from './subject.ts';
import type { Tally } from './tally.ts';

/** Representatives are picked once the passes that they would save have read this share of their set. */
const SHARE_READ_BEFORE_PICKING = 1 / 16;

const IDS_SCANNED_PER_INTERSECTION = 250;

/** What a query has worked out about a set of variants. */
interface Facts {
  size?: number;
  grouped?: Grouped;
  representatives?: Bitmap;
  idsRead: number;
}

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
  private readonly facts = new WeakMap<Bitmap, Facts>();

  constructor(
    private readonly entities: Entities,
    variants: ValueTree,
  ) {
    this.key = `by@${stampOf(variants)}`;
    this.products = productsOf(variants);
  }

  size(ids: Bitmap): number {
    const facts = this.factsOf(ids);
    facts.size ??= facts.grouped?.productCount ?? this.products.count(ids);
    return facts.size;
  }

  /** A set of whole products holds a product's variant of the other set if and only if it holds its representative. */
  sizeOfBoth(a: Bitmap, b: Bitmap): number {
    const { products } = this;
    if (products.isKnownWhole(a)) {
      const facts = this.factsOf(b);
      facts.idsRead += Math.min(a.size, b.size);
      if (!this.entities.run.prefersScan(facts.idsRead, SHARE_READ_BEFORE_PICKING * b.size))
        facts.representatives ??= products.representatives(b);
      if (facts.representatives) return a.andCardinality(facts.representatives);
    }
    return products.count(intersect(a, b));
  }

  without(ids: Bitmap, others: Bitmap): Bitmap {
    if (others.isEmpty) return ids;
    const rest = subtract(ids, others);
    return rest.isEmpty ? rest : this.products.without(rest, others);
  }

  facets(index: FacetIndex, ids: Bitmap, having: 'some' | 'every', withGroups = false): FacetCounts {
    this.entities.run.checkTime();
    const counts = emptyCounts(index);
    if (
      having === 'some' &&
      !this.entities.run.prefersScan(ids.size, IDS_SCANNED_PER_INTERSECTION * index.dictionary.size)
    ) {
      this.countByIntersecting(index, ids, withGroups, counts);
      return counts;
    }
    const facts = this.factsOf(ids);
    facts.grouped ??= this.products.group(ids);
    const groupOf = withGroups ? index.dictionary.layout.groupOf : undefined;
    if (having === 'some') countWhereSome(facts.grouped, index.column, groupOf, counts);
    else countWhereEvery(facts.grouped, index.column, counts.facets);
    return counts;
  }

  /** A product's best variant is the first of it in the order of all. It looks further until it has enough products. */
  first(ids: Bitmap, order: readonly SortKey[], count: number): number[] {
    for (let depth = 2 * count; ; depth *= 4) {
      const seen = new Set<number>();
      const best = firstInOrder(this.entities, ids, order, depth).filter((id) => {
        const product = this.products.of[id];
        return !product || (!seen.has(product) && seen.add(product));
      });
      if (best.length >= count || depth >= ids.size) return best.slice(0, count);
    }
  }

  /** For a few facets, this reads less memory than a scan of the column does. */
  private countByIntersecting(
    { dictionary, holders }: FacetIndex,
    ids: Bitmap,
    withGroups: boolean,
    counts: FacetCounts,
  ): void {
    for (const group of dictionary.layout.groups) {
      this.entities.run.checkTime();
      const members = group.facets.map(({ number }) => intersect(ids, holders.idsOf([number])));
      for (const [at, { number }] of group.facets.entries()) counts.facets[number] = this.products.count(members[at]);
      if (!withGroups) continue;
      const ofGroup = unite(members);
      counts.groups[group.number] = this.size(ofGroup.size === ids.size ? ids : ofGroup);
    }
  }

  private factsOf(ids: Bitmap): Facts {
    const facts = this.facts.get(ids) ?? { idsRead: 0 };
    this.facts.set(ids, facts);
    return facts;
  }
}

function countWhereSome(
  { ids, products }: Grouped,
  column: ListColumn,
  groupOf: Uint32Array | undefined,
  { facets, groups }: FacetCounts,
): void {
  // Which product was last seen with each facet and group.
  const lastOfFacet = new Int32Array(facets.length).fill(-1);
  const lastOfGroup = new Int32Array(groups.length).fill(-1);
  for (let at = 0; at < ids.length; at++) {
    if (ids[at] >>> PAGE_BITS >= column.length) continue;
    const { starts, items } = column[ids[at] >>> PAGE_BITS];
    const product = products[at];
    for (let item = starts[ids[at] & PAGE_MASK], end = starts[(ids[at] & PAGE_MASK) + 1]; item < end; item++) {
      const facet = items[item];
      facets[facet] += +(lastOfFacet[facet] !== product);
      lastOfFacet[facet] = product;
      if (groupOf === undefined) continue;
      const group = groupOf[facet];
      groups[group] += +(lastOfGroup[group] !== product);
      lastOfGroup[group] = product;
    }
  }
}

function countWhereEvery({ ids, products }: Grouped, column: ListColumn, facets: Int32Array): void {
  // Which product was last seen with each facet, and how many of its variants had it.
  const lastOfFacet = new Int32Array(facets.length).fill(-1);
  const having = new Int32Array(facets.length);
  for (let first = 0, last = 0; first < ids.length; first = last) {
    const product = products[first];
    while (last < ids.length && products[last] === product) last++;
    for (let at = first; at < last; at++) {
      if (ids[at] >>> PAGE_BITS >= column.length) continue;
      const { starts, items } = column[ids[at] >>> PAGE_BITS];
      for (let item = starts[ids[at] & PAGE_MASK], end = starts[(ids[at] & PAGE_MASK) + 1]; item < end; item++) {
        const facet = items[item];
        having[facet] = lastOfFacet[facet] === product ? having[facet] + 1 : 1;
        lastOfFacet[facet] = product;
        if (having[facet] === last - first) facets[facet]++;
      }
    }
  }
}
