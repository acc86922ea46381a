import type { ReferenceSchema } from '../../common/model/schema.ts';
import { capitalized, fieldsFor } from './names.ts';
import type { CollectionOwner, Owner, Types } from './types.ts';

export interface ReferenceOwner extends Owner {
  readonly schema: ReferenceSchema;
  /** Each is undefined where the keys stand for themselves. */
  readonly target: CollectionOwner | undefined;
  readonly group: CollectionOwner | undefined;
}

/** A field for each reference of a collection for which `make` gives one. */
export function referenceFields<Field extends object>(
  types: Types,
  collection: CollectionOwner,
  make: (reference: ReferenceOwner) => Field | undefined | false,
): Record<string, Field> {
  return fieldsFor(collection.schema.references, (schema, name) => {
    const [target, group] = [types.collectionOf(schema.target), types.collectionOf(schema.group)];
    const title = collection.title + capitalized(name);
    return make(types.once(collection, `reference ${name}`, () => ({ schema, title, target, group })));
  });
}
