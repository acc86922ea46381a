import { REFERENCES } from '../world.ts';
import { byKey } from './order.ts';
import { attributeOf, named } from './values.ts';

/** Of the entities that `collapseBy` makes one result of, the first. */
export function collapsed(scope, entities) {
  const [name] = named(scope.rules, 'collapseBy') ?? [];
  if (name === undefined) return entities;
  const productOf = (entity) =>
    Object.hasOwn(REFERENCES, name) && scope.type === 'Product'
      ? byKey(entity.references[name])[0]?.key
      : attributeOf(scope, entity, name);
  const products = entities.map((entity) => JSON.stringify(productOf(entity) ?? null));
  return entities.filter((_, at) => products[at] === 'null' || products.indexOf(products[at]) === at);
}
