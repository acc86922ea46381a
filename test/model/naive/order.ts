import { REFERENCES } from '../world.ts';
import { distanceOf, edgeScope, passesAll } from './filter.ts';
import { amountOf, besides, saleOf } from './prices.ts';
import { allNamed, argsOf, attributeOf, compare, entityAt, named, nameOf, rankOf, related, specOf } from './values.ts';

const nullLast = (a, b, order) => (a === null || b === null ? (a === null) - (b === null) : order(a, b));
const placeIn = (list, value) =>
  value !== null && list.some((each) => compare(each, value) === 0)
    ? list.findIndex((each) => compare(each, value) === 0)
    : null;

export const byKey = (items) => items.toSorted((a, b) => compare(a.key, b.key));

/** Ties are left as they are. */
export function comparatorOf(scope, constraints) {
  const comparators = constraints.map((constraint) => {
    const { value, order = compare, isDescending = argsOf(constraint).includes('DESC') } = sortKeyOf(scope, constraint);
    return (a, b) => nullLast(value(a), value(b), (x, y) => (isDescending ? order(y, x) : order(x, y)));
  });
  return (a, b) => comparators.reduce((found, each) => found || each(a, b), 0);
}

export function byEntity(scope, type, constraints, keyOf) {
  const order = comparatorOf(related(scope, type), constraints);
  return (a, b) =>
    nullLast(entityAt(scope.world, type, keyOf(a)) ?? null, entityAt(scope.world, type, keyOf(b)) ?? null, order);
}

function sortKeyOf(scope, constraint) {
  const [name, args] = [nameOf(constraint), argsOf(constraint)];
  const { terms, conjuncts } = scope;
  if (name === 'entityPrimaryKeyNatural') return { value: ({ key }) => key };
  if (name === 'entityPrimaryKeyExact') return { value: ({ key }) => placeIn(args, key) };
  if (name.startsWith('attribute')) {
    const spec = specOf(scope, args[0]);
    const rank = (value) => (value === null ? null : rankOf(spec, value));
    const value = (item) => rank(attributeOf(scope, item, args[0]));
    if (name === 'attributeSetExact') return { value: (item) => placeIn(args.slice(1).map(rank), value(item)) };
    return {
      value,
      order: spec.localized && spec.type === 'string' ? new Intl.Collator(scope.locale).compare : compare,
    };
  }
  if (name === 'priceNatural') return { value: (entity) => amountOf(saleOf(entity, terms, conjuncts), terms) };
  if (name === 'priceDiscount') {
    const lists = args.filter((each) => each !== 'ASC' && each !== 'DESC');
    const value = (entity) => {
      const parts = saleOf(entity, terms, conjuncts).filter((price) => besides(entity, price, terms, lists).length > 0);
      const saved =
        amountOf(
          parts.flatMap((price) => besides(entity, price, terms, lists)),
          terms,
        ) - amountOf(parts, terms);
      return parts.length === 0 ? null : saved > 0n ? saved : 0n;
    };
    return { value, isDescending: !args.includes('ASC') };
  }
  if (name === 'referenceDistance')
    return { value: (entity) => distanceOf(scope, entity, named(conjuncts, 'referenceReachable')) };
  if (name === 'entityProperty')
    return { value: (edge) => edge, order: byEntity(scope, REFERENCES[scope.reference].to, args, ({ key }) => key) };
  if (name === 'entityGroupProperty')
    return { value: (edge) => edge, order: byEntity(scope, 'Group', args, ({ group }) => group) };

  const [reference, ...keys] = args;
  const edges = edgeScope(scope, reference);
  const order = comparatorOf(edges, keys);
  const [, ...wanted] = allNamed(conjuncts, 'referenceHaving').find(([of]) => of === reference) ?? [];
  return {
    order,
    value: (entity) =>
      entity.references[reference].filter((edge) => passesAll(edges, edge, wanted)).sort(order)[0] ?? null,
  };
}
