// Mutations are what the log holds, so their names and fields are part of the stored format.
import {
  comparePrices,
  compareReferences,
  type Entity,
  type Price,
  type PriceMode,
  type PriceName,
  type Reference,
} from './entity.ts';
import { EntityEdit } from './entity-edit.ts';
import type { Key } from './key.ts';
import type { Value } from './value.ts';

/** `place` is the field's place in the schema. A null value removes. */
export type Mutation =
  | { readonly kind: 'attribute'; readonly place: number; readonly locale: string; readonly value: Value | null }
  | { readonly kind: 'data'; readonly place: number; readonly locale: string; readonly json: string | null }
  | { readonly kind: 'parent'; readonly parent: Key | null; readonly order: number }
  | { readonly kind: 'priceMode'; readonly mode: PriceMode }
  | { readonly kind: 'price'; readonly price: Price }
  | { readonly kind: 'removePrice'; readonly price: PriceName }
  | { readonly kind: 'reference'; readonly place: number; readonly reference: Reference }
  | { readonly kind: 'removeReference'; readonly place: number; readonly key: Key };

/** Patches an entity, and creates it if it is missing. Null mutations remove it. */
export interface EntityChange {
  readonly collection: number;
  readonly key: Key;
  readonly mutations: readonly Mutation[] | null;
}

export function applyMutations(entity: Entity, mutations: readonly Mutation[]): EntityEdit {
  const edit = new EntityEdit(entity);
  // Copied once, and then changed in place: an entity may have thousands of prices.
  let prices: Price[] | undefined;
  const references: Reference[][] = [];
  const referencesAt = (place: number): Reference[] => {
    references[place] ??= [...(entity.references[place] ?? [])];
    return references[place];
  };

  for (const mutation of mutations) {
    switch (mutation.kind) {
      case 'attribute':
        edit.setAttribute(mutation.place, mutation.locale, mutation.value);
        break;
      case 'data':
        edit.setAssociatedData(mutation.place, mutation.locale, mutation.json);
        break;
      case 'parent':
        edit.setCore({ parent: mutation.parent, order: mutation.order });
        break;
      case 'priceMode':
        edit.setPricing({ mode: mutation.mode });
        break;
      case 'price':
      case 'removePrice':
        prices ??= entity.pricing.prices.slice();
        replace(prices, mutation.price, comparePrices, mutation.kind === 'price' ? mutation.price : undefined);
        break;
      case 'reference':
        replace(referencesAt(mutation.place), mutation.reference, compareReferences, mutation.reference);
        break;
      case 'removeReference':
        replace(referencesAt(mutation.place), { key: mutation.key }, compareReferences, undefined);
        break;
    }
  }
  if (prices) edit.setPricing({ prices });
  for (let place = 0; place < references.length; place++) {
    if (references[place]) edit.setReferences(place, references[place]);
  }
  return edit;
}

/** Puts the item where the named one is, or would be, in a sorted list. With no item, it removes the named one. */
function replace<Name, T extends Name>(
  sorted: T[],
  name: Name,
  compare: (a: Name, b: Name) => number,
  item: T | undefined,
) {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (compare(sorted[middle], name) < 0) low = middle + 1;
    else high = middle;
  }
  const isThere = low < sorted.length && compare(sorted[low], name) === 0;
  if (item === undefined) sorted.splice(low, isThere ? 1 : 0);
  else if (isThere) sorted[low] = item;
  else sorted.splice(low, 0, item);
}
