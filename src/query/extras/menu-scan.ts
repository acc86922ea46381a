// Counts the matches under every node of a hierarchy in one pass over their references, with no bitmap of any subtree.
//
// A match adds one to each node that it refers to, and each node's count is then added to its parent's. A match with
// several nodes would so count twice from where their paths to the root meet. So it takes one off there:
//
//         1 = 2 - 1
//        / \
//       1   1
import type { FacetDictionary } from '../../index/facet-dictionary.ts';
import type { Forest } from '../../index/hierarchy-index.ts';
import type { Bitmap } from '../../structures/bitmap.ts';
import type { ListColumn } from '../../structures/list-column.ts';
import { PAGE_BITS, PAGE_MASK } from '../../structures/pages.ts';
import type { Branches } from '../filter/branches.ts';
import { BITMAP_COST } from '../filter/formula.ts';

/** Of putting one reference into the bitmaps of the subtrees above it. */
const UNION_COST = 3;
/** A menu of a large hierarchy shows only a part of it. */
const MAX_NODES_EXPECTED = 500;

/** A forest as arrays. Its `idLimit` serves as the id of a node above the roots, whose count means nothing. */
interface FlatForest {
  readonly dictionary: FacetDictionary;
  /** By the number of a facet. One that names no node of the forest has the node above the roots. */
  readonly nodeOf: Int32Array;
  readonly parentOf: Int32Array;
  /** Every node comes after its children. */
  readonly upwards: Int32Array;
}

/** By the forest and then by the reference's schema, with the last dictionary that was asked for. */
const flattened = new WeakMap<Forest, Map<object, FlatForest>>();

/** The counts by the node's id. Undefined if a scan cannot give them, or would cost more than the bitmaps. */
export function scanNodeCounts(branches: Branches, matches: Bitmap): Int32Array | undefined {
  const { edges, forest, key } = branches;
  // A pruned hierarchy has no key, and a reference with edges has a column of facets only if it is faceted.
  if (!edges || !key || (edges.index.edges && !edges.schema.faceted)) return undefined;
  const { run, index } = edges;
  const { dictionary, column, holders } = index.facets;
  const references = holders.postings.weight;
  const scanCost = (matches.size * references) / Math.max(1, holders.idLimit) + forest.byId.size;
  const nodesCost = Math.min(forest.byId.size, MAX_NODES_EXPECTED) * BITMAP_COST;
  const unionsCost = scanCost < nodesCost || run.cache.look(key).isWanted ? 0 : references * UNION_COST;
  if (!run.prefersScan(scanCost, nodesCost + unionsCost)) return undefined;

  run.checkTime();
  const byReference = flattened.get(forest) ?? new Map<object, FlatForest>();
  const known = byReference.get(edges.schema);
  const flat = known?.dictionary === dictionary ? known : flatten(forest, dictionary);
  flattened.set(forest, byReference.set(edges.schema, flat));

  const counts = new Int32Array(forest.idLimit + 1);
  addMatches(matches.toUint32Array(), column, flat, counts);
  for (const node of flat.upwards) counts[flat.parentOf[node]] += counts[node];
  return counts;
}

function flatten({ byId, idLimit }: Forest, dictionary: FacetDictionary): FlatForest {
  const nodeOf = new Int32Array(dictionary.size).fill(idLimit);
  const parentOf = new Int32Array(idLimit + 1).fill(idLimit);
  for (const { id, key, parent } of byId.values()) {
    if (parent) parentOf[id] = parent.id;
    for (const { number } of dictionary.byKey.get(key) ?? []) nodeOf[number] = id;
  }
  // The forest was grown level by level.
  return { dictionary, nodeOf, parentOf, upwards: Int32Array.from(byId.keys()).reverse() };
}

function addMatches(ids: Uint32Array, column: ListColumn, { nodeOf, parentOf }: FlatForest, counts: Int32Array): void {
  const top = counts.length - 1;
  const lastSeen = new Int32Array(counts.length).fill(-1);
  for (let at = 0; at < ids.length; ) {
    const page = ids[at] >>> PAGE_BITS;
    if (page >= column.length) return;
    const { starts, items } = column[page];
    for (; at < ids.length && ids[at] >>> PAGE_BITS === page; at++) {
      const start = starts[ids[at] & PAGE_MASK];
      const end = starts[(ids[at] & PAGE_MASK) + 1];
      if (end - start === 1) {
        counts[nodeOf[items[start]]]++;
        continue;
      }
      lastSeen[top] = at;
      for (let item = start; item < end; item++) {
        let node = nodeOf[items[item]];
        counts[node]++;
        for (; lastSeen[node] !== at; node = parentOf[node]) lastSeen[node] = at;
        counts[node]--;
      }
    }
  }
}
