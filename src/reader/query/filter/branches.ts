import type { Forest, TreeNode } from '../../../common/index/hierarchy-index.ts';
import type { Key } from '../../../common/model/key.ts';
import { Bitmap, unite } from '../../../common/structures/bitmap.ts';
import type { Arguments } from '../arguments.ts';
import { stampOf } from '../stamp.ts';
import { type Edges, type Entities, selfTarget } from '../subject.ts';

const BYTES_PER_NODE = 300;
const BYTES_PER_ID = 2;

/** A hierarchy as the queried entities hang in it: by a reference, or by being its nodes. */
export class Branches {
  readonly target;
  readonly nodes: Entities;
  readonly forest: Forest;
  private knownSubtrees: Map<TreeNode, Bitmap> | undefined;

  constructor(
    private readonly entities: Entities,
    readonly edges: Edges | undefined,
    private readonly args: Arguments,
    /** Nodes that are cut off, with all that is below them. */
    private readonly pruned?: Bitmap,
  ) {
    this.target = edges?.schema.target ?? selfTarget(entities);
    this.nodes = entities.related(this.target, args);
    if (!this.nodes.schema.hierarchical) {
      throw args.fault(`${this.nodes.title} is no hierarchy. Give it \`hierarchy\` in the mapping.`, 'not_indexed');
    }
    this.forest = this.nodes.index.hierarchy.forest;
  }

  /** Stands for its inputs in a cache key. */
  get key(): string | undefined {
    if (this.pruned) return undefined;
    return `tree@${stampOf(this.forest)}@${this.edges ? stampOf(this.edges.index.referrers) : 'self'}`;
  }

  without(pruned: Bitmap): Branches {
    return new Branches(this.entities, this.edges, this.args, pruned);
  }

  /** Null stands for the root above the top level. */
  childrenOf(node: TreeNode | null): readonly TreeNode[] {
    const { pruned } = this;
    const children = node ? node.children : this.forest.roots;
    return pruned ? children.filter(({ id }) => !pruned.has(id)) : children;
  }

  /** Undefined if no root reaches a node with the key. */
  nodeAt(key: Key): TreeNode | undefined {
    return this.forest.byId.get(this.nodes.idOf(key) ?? -1);
  }

  /** The ids of the nodes that pass the filters inside a constraint such as `having(...)`. */
  readPassing(args: Arguments): Bitmap {
    return this.nodes.matching(this.target, args.inners('a filter', 1), args).ids;
  }

  /** The nodes and all below them, each once. */
  subtreesOf(tops: readonly TreeNode[]): TreeNode[] {
    const nodes = new Set(tops);
    // The set grows under the loop.
    for (const node of nodes) for (const child of this.childrenOf(node)) nodes.add(child);
    return [...nodes];
  }

  idsAt(node: TreeNode): Bitmap {
    return this.edges ? this.edges.index.referrers.idsOf([node.key]) : new Bitmap([node.id]);
  }

  /** The entities at the node and below it. This is the reduced index of the node. */
  idsUnder(top: TreeNode): Bitmap {
    const { subtrees } = this;
    const known = subtrees.get(top);
    if (known) return known;
    // A list stands in for recursion, as nothing bounds the depth of a shop's tree.
    const missing = [top];
    for (const node of missing)
      for (const child of this.childrenOf(node)) if (!subtrees.has(child)) missing.push(child);
    for (const node of missing.reverse()) {
      const below = this.childrenOf(node).map((child) => subtrees.get(child) as Bitmap);
      subtrees.set(node, unite([this.idsAt(node), ...below]));
      if (subtrees.size % 1024 === 0) this.entities.run.checkTime();
    }
    return subtrees.get(top) as Bitmap;
  }

  /** Filled as nodes are asked for, also while it is in the cache. So it enters there with the size it can reach. */
  private get subtrees(): Map<TreeNode, Bitmap> {
    if (this.knownSubtrees) return this.knownSubtrees;
    const lookup = this.entities.run.cache.look<Map<TreeNode, Bitmap>>(this.key);
    this.knownSubtrees = lookup.value ?? new Map();
    if (lookup.isWanted && !lookup.value) {
      let ids = 0;
      for (const { key, level } of this.forest.byId.values())
        ids += level * (this.edges?.index.referrers.countOf(key) ?? 1);
      lookup.store(this.knownSubtrees, this.forest.byId.size * BYTES_PER_NODE + ids * BYTES_PER_ID, ids);
    }
    return this.knownSubtrees;
  }
}
