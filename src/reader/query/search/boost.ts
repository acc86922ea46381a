// `boostBy(attribute, strength)` within `relevance`. An entity's score is multiplied by 1 plus the strength times the
// share of entities that have a lower value. So the attribute's unit makes no difference, and nor do its outliers.
import { show } from '../../../common/model/errors.ts';
import { isNumeric } from '../../../common/model/schema.ts';
import { postingSize } from '../../../common/structures/posting.ts';
import { lowerBound, type Scalar } from '../../../common/structures/scalar.ts';
import type { ValueTree } from '../../../common/structures/value-tree.ts';
import type { Arguments } from '../arguments.ts';
import { type Entities, readAttribute } from '../subject.ts';

const DEFAULT_STRENGTH = 0.5;
const MAX_STRENGTH = 100;

/** The factor for an entity's score. */
export type Boost = (id: number) => number;

/** The distinct values in ascending order, and how many entities have a lower one than each. */
interface Distribution {
  readonly values: Scalar[];
  readonly countsBelow: number[];
}

const distributions = new WeakMap<ValueTree, Distribution>();

export function readBoost(args: Arguments, entities: Entities): Boost {
  const { schema, index } = readAttribute(args, entities, 'sortable');
  if (!isNumeric(schema))
    throw args.fault(`It needs a number, a date or a boolean, which ${show(schema.name)} is not.`);
  const strength = args.next === undefined ? DEFAULT_STRENGTH : args.value('the strength');
  if (typeof strength !== 'number' || strength < 0 || strength > MAX_STRENGTH)
    throw args.fault(`Expected a strength from 0 to ${MAX_STRENGTH}, but got ${show(strength)}.`);
  const { values, countsBelow } = distributions.get(index.values) ?? distributionOf(index.values);
  // An entity with no value is below all that have one. The highest value gets the whole strength.
  const absent = entities.all.size - index.present.size;
  const highest = Math.max(1, absent + (countsBelow.at(-1) ?? 0));
  return (id) => {
    const value = index.column.get(id);
    return value === undefined ? 1 : 1 + (strength * (absent + countsBelow[lowerBound(values, value)])) / highest;
  };
}

function distributionOf(tree: ValueTree): Distribution {
  const distribution: Distribution = { values: [], countsBelow: [] };
  let count = 0;
  tree.postings.walk({}, (values, postings) => {
    for (let at = 0; at < values.length; at++) {
      distribution.values.push(values[at]);
      distribution.countsBelow.push(count);
      count += postingSize(postings[at]);
    }
    return true;
  });
  distributions.set(tree, distribution);
  return distribution;
}
