import type { ScalarIndex } from '../../../common/index/scalar-index.ts';
import type { Target } from '../../../common/model/schema.ts';
import type { Bitmap } from '../../../common/structures/bitmap.ts';
import { Arguments, type Translators } from '../arguments.ts';
import { allInners } from '../filter/logic.ts';
import { distanceIn, reachOf } from '../filter/reachable.ts';
import { compareReferenced } from '../referenced.ts';
import { type Edges, type Entities, groupTargetOf, readReference } from '../subject.ts';
import { absentLast, byNumber, comparatorOf, type SortKey } from './sort.ts';
import { readIsDescending } from './values.ts';

export const REFERENCE_ORDERS: Translators<Entities, SortKey> = {
  /** An entity sorts by that one of its references which sorts first. */
  referenceProperty: (args, entities) => {
    const edges = readReference(args, entities);
    const compare = comparatorOf(edges, edges.order(args.inners('an order', 1)));
    const wanted = edgesNamedByFilter(edges);
    const known = new Map<number, number | undefined>();
    const firstEdgeOf = (id: number) => {
      if (!known.has(id))
        known.set(
          id,
          edges
            .from(id)
            .filter((edge) => wanted?.has(edge) ?? true)
            .sort(compare)[0],
        );
      return known.get(id);
    };
    return { compare: (a, b) => absentLast(firstEdgeOf(a), firstEdgeOf(b), compare) };
  },
  referenceDistance: (args, entities) => {
    const reach = reachOf(entities);
    if (!reach) throw args.fault('It needs a referenceReachable in the filter, outside or() and not().');
    return byNumber((id) => distanceIn(reach, id) ?? Number.NaN, readIsDescending(args));
  },
};

export const EDGE_END_ORDERS: Translators<Edges, SortKey> = {
  entityProperty: (args, edges) => byEntity(args, edges, edges.schema.target, edges.keys),
  entityGroupProperty: (args, edges) => byEntity(args, edges, groupTargetOf(edges, args), edges.groups),
};

function byEntity(args: Arguments, edges: Edges, target: Target, { column }: ScalarIndex): SortKey {
  const compare = compareReferenced(edges.owner, target, args);
  return { compare: (a, b) => compare(column.get(a), column.get(b)) };
}

/** Where the filter picks references, only those count: a product sorts by its place in the category on show. */
function edgesNamedByFilter(edges: Edges): Bitmap | undefined {
  const having = edges.owner.conjuncts.find(
    ({ name, args }) => name === 'referenceHaving' && args[0] === edges.schema.name,
  );
  return having && allInners(new Arguments({ ...having, args: having.args.slice(1) }), edges).ids;
}
