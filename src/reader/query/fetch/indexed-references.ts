// The index of a faceted reference knows each entity's keys and groups. A tile that shows only those, such as its
// brand, need not read and decode the record of all its references.
import type { FacetDictionary } from '../../../common/index/facet-dictionary.ts';
import type { Reference } from '../../../common/model/entity.ts';
import { listOf } from '../../../common/structures/list-column.ts';
import { stampOf } from '../stamp.ts';
import type { Edges } from '../subject.ts';

/** Every new facet makes a new dictionary. Listing a larger one again and again would cost more than it saves. */
const MAX_FACETS = 1 << 14;
const BYTES_PER_FACET = 56;
const COST_PER_FACET = 50;
const NO_VALUES: Reference['attributes'] = [];

/** Reads an entity's faceted references, without their attributes. Undefined if its record is the better way. */
export function indexedReferences({ run, index }: Edges): ((id: number) => Reference[]) | undefined {
  const { dictionary, column } = index.facets;
  if (dictionary.size > MAX_FACETS) return undefined;
  const lookup = run.cache.look<readonly Reference[]>(`references@${stampOf(dictionary)}`);
  if (!lookup.isWanted) return undefined;
  const byNumber = lookup.value ?? listByNumber(dictionary);
  if (!lookup.value) lookup.store(byNumber, dictionary.size * BYTES_PER_FACET, dictionary.size * COST_PER_FACET);
  return (id) => listOf(column, id).map((number) => byNumber[number]);
}

function listByNumber({ size, layout }: FacetDictionary): Reference[] {
  const references = new Array<Reference>(size);
  for (const { facets } of layout.groups) {
    for (const { number, key, group } of facets) references[number] = { key, group, attributes: NO_VALUES };
  }
  return references;
}
