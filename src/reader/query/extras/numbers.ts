// The numeric attributes that histograms and measures are made of.
import type { AttributeIndex } from '../../../common/index/attribute-index.ts';
import { show } from '../../../common/model/errors.ts';
import type { ScalarType } from '../../../common/model/schema.ts';
import { numbersIn } from '../../../common/structures/gather.ts';
import type { Arguments } from '../arguments.ts';
import { type Entities, type IndexedAttribute, readAttribute } from '../subject.ts';

/** Reads one name or more. */
export function readNumericAttributes(args: Arguments, entities: Entities, types: ScalarType[]): IndexedAttribute[] {
  const read = () => {
    const attribute = readAttribute(args, entities, 'filterable');
    const { name, type, array, range } = attribute.schema;
    if (types.includes(type) && !array && !range) return attribute;
    throw args.fault(`It needs a single ${types.join(' or ')}, which ${show(name)} is not.`);
  };
  const named = [read(), ...args.each(read)];
  return [...new Map(named.map((attribute) => [attribute.schema, attribute])).values()];
}

/** The ids' values, exactly, with NaN for those that have none. The next call may overwrite them. */
export function numbersOf({ column }: AttributeIndex, ids: Uint32Array): ArrayLike<number | bigint> {
  const hasBigints = column.others.pages.length > 0;
  if (!hasBigints) return numbersIn(column.numbers, ids);
  return Array.from(ids, (id) => (column.get(id) as number | bigint | undefined) ?? Number.NaN);
}
