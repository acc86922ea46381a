import type { TreeNode } from '../../index/hierarchy-index.ts';
import type { Arguments } from '../arguments.ts';
import { Branches } from '../filter/branches.ts';
import type { Formula } from '../filter/formula.ts';
import { allOf } from '../filter/logic.ts';
import { type Filter, formulasOf } from '../filter/plan.ts';
import type { Edges } from '../subject.ts';
import type { Tally } from '../tally.ts';

const BYTES_PER_NODE = 80;

/** A hierarchy as the menus of one query see it: pruned as the filter prunes it, but not confined to its node. */
export class MenuTree {
  readonly branches: Branches;
  /** The nodes that `hierarchyWithin` names. Undefined when it names none, or is not there. */
  readonly requested: ReadonlySet<TreeNode> | undefined;
  private readonly conditions: Formula[];

  constructor(
    private readonly filter: Filter,
    edges: Edges | undefined,
    args: Arguments,
  ) {
    const withins = filter.withins.filter(({ branches }) => branches.edges?.schema === edges?.schema);
    this.branches = withins[0]?.branches ?? new Branches(filter.entities, edges, args);
    this.requested = withins[0]?.starts && new Set(withins[0].starts);
    this.conditions = formulasOf(filter.fixed).filter(
      (formula) => !withins.some((within) => within.formula === formula),
    );
  }

  counts(withUserFilter: boolean): NodeCounts {
    const conditions = withUserFilter ? [...this.conditions, ...formulasOf(this.filter.user)] : this.conditions;
    return new NodeCounts(this.branches, allOf(this.filter.entities, conditions), this.filter.tally);
  }
}

interface Counted {
  readonly entities: Map<TreeNode, number>;
  readonly isFilled: Map<TreeNode, boolean>;
}

/** How many of a formula's matches lie under each node. A node is counted when it is first asked for. */
export class NodeCounts {
  private known: Counted | undefined;

  constructor(
    private readonly branches: Branches,
    private readonly formula: Formula,
    private readonly tally: Tally,
  ) {}

  of(node: TreeNode): number {
    const { entities } = this.counted;
    let count = entities.get(node);
    if (count === undefined) {
      count = this.tally.sizeOfBoth(this.branches.idsUnder(node), this.formula.ids);
      entities.set(node, count);
    }
    return count;
  }

  /** Cheaper than counting: it stops at the first entity. */
  isFilled(node: TreeNode): boolean {
    const { isFilled, entities } = this.counted;
    let filled = entities.has(node) ? entities.get(node) !== 0 : isFilled.get(node);
    if (filled === undefined) {
      filled = this.branches.idsUnder(node).intersects(this.formula.ids);
      isFilled.set(node, filled);
    }
    return filled;
  }

  private get counted(): Counted {
    if (this.known) return this.known;
    const { branches, formula } = this;
    // The key of a formula of prices is only known once it has run.
    const { size } = formula.ids;
    const key = branches.key && formula.key && `menu${this.tally.key}(${branches.key},${formula.key})`;
    const lookup = formula.subject.run.cache.look<Counted>(key);
    this.known = lookup.value ?? { entities: new Map(), isFilled: new Map() };
    if (!lookup.value) lookup.store(this.known, branches.forest.byId.size * BYTES_PER_NODE, size);
    return this.known;
  }
}
