// Small shops of our own in each platform's tables, and short forms of entities to compare with written values.
import { readFileSync } from 'node:fs';
import { createDatabase } from '../support/postgres.ts';

export const readFixture = (name) => readFileSync(new URL(`fixtures/${name}.sql`, import.meta.url), 'utf8');

export const loadFixture = (name) => createDatabase(readFixture(name));

/** What `pick` gives for each entity of a collection, by the entity's key. */
export function byKey(shelf, collection, pick) {
  return Object.fromEntries(shelf.dump(collection).map((entity) => [entity.key, pick(entity)]));
}

/** Such as `base: 12.00 EUR, net 10.00`. */
export function priceLines({ prices }) {
  return prices
    .map((price) => `${price.priceList}: ${price.withTax} ${price.currency}, net ${price.withoutTax}`)
    .sort();
}

/** Each reference as its key, or as `group/key`. */
export function referenceLines(references) {
  return references.map(({ key, group }) => ((group ?? null) === null ? `${key}` : `${group}/${key}`));
}

/** The stock of the entity as `all`, and then that of each key of the reference. */
export function stockLines({ attributes, references }, reference) {
  const levels = [{ key: 'all', attributes }, ...references[reference]];
  return levels.map(({ key, attributes: { stock, inStock } }) => `${key}: ${stock} ${inStock ? 'in' : 'out'}`);
}

/** Each product's price for sale under these filters, by its key. */
export function pricesForSale(shelf, filters) {
  const { entities } = shelf.query(
    `query(collection('Product'), filterBy(${filters}), require(entityFetch(priceContent(NONE))))`,
  );
  return Object.fromEntries(entities.map(({ key, priceForSale }) => [key, priceForSale.withTax]));
}

/** The keys of the products that pass these filters. */
export function productKeys(shelf, filters) {
  return shelf.query(`query(collection('Product'), filterBy(${filters}))`).entities.map(({ key }) => key);
}

/** The way from the top to each node of the products' tree, such as `1/3`, in the order of a menu. */
export function menuLines(shelf, reference) {
  const { hierarchies } = shelf.query(
    `query(collection('Product'), require(hierarchyOfReference('${reference}', LEAVE_EMPTY, fromRoot('top'))))`,
  );
  const linesOf = ({ key, children }) => [`${key}`, ...children.flatMap(linesOf).map((line) => `${key}/${line}`)];
  return hierarchies[reference].top.flatMap(linesOf);
}

/** The fixtures write "secret" in every row and column that must stay out. */
export function secretsIn(shelf) {
  const entities = Object.keys(shelf.status().collections).flatMap((name) => shelf.dump(name));
  return JSON.stringify(entities).match(/[^"]*secret[^"]*/gi) ?? [];
}
