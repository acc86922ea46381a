// `boost(filters...)` and `bury(filters...)`: sort keys that put a filter's matches first, or last.
import { type Bitmap, subtract } from '../../../common/structures/bitmap.ts';
import type { Arguments, Translators } from '../arguments.ts';
import type { Formula } from '../filter/formula.ts';
import { type Entities, selfTarget } from '../subject.ts';
import { byNumber, type SortKey } from './sort.ts';

export const PROMOTION_ORDERS: Translators<Entities, SortKey> = {
  boost: (args, entities) => byMembership(readEntityFilter(args, entities).ids, 'first'),
  bury: (args, entities) => byMembership(readEntityFilter(args, entities).ids, 'last'),
};

/** Reads filters inside an order. They have a scope of their own, so that they cannot change the query's search. */
export function readEntityFilter(args: Arguments, entities: Entities): Formula {
  return entities.matching(selfTarget(entities), args.inners('a filter', 1), args);
}

export function byMembership(members: Bitmap, where: 'first' | 'last'): SortKey {
  return {
    ...byNumber((id) => Number(members.has(id)), where === 'first'),
    tiersFor: (matches) => [
      { ids: where === 'first' ? members : subtract(matches, members), isTie: true },
      { ids: matches, isTie: true },
    ],
  };
}
