import { type Entity, fieldOf, GLOBAL } from './entity.ts';
import type { CollectionSchema } from './schema.ts';

/** A word's entry in the text index has five bits for its field. */
export const MAX_SEARCHABLE_FIELDS = 32;

export interface SearchableField {
  readonly name: string;
  readonly weight: number;
  readonly localized: boolean;
  /** Otherwise it is associated data. */
  readonly isAttribute: boolean;
  readonly place: number;
}

const known = new WeakMap<CollectionSchema, readonly SearchableField[]>();

/** The text index names a field by its place in this list. */
export function searchableFieldsOf(schema: CollectionSchema): readonly SearchableField[] {
  const among = (fields: CollectionSchema['associatedData'], isAttribute: boolean) =>
    fields.flatMap(({ name, localized, searchWeight: weight }, place) =>
      weight ? { name, weight, localized, isAttribute, place } : [],
    );
  const fields = known.get(schema) ?? [...among(schema.attributes, true), ...among(schema.associatedData, false)];
  known.set(schema, fields);
  return fields;
}

/** A text, or a list. Of associated data, what is no text is an empty one, so that the others keep their places. */
export function textOf(entity: Entity, field: SearchableField, locale: string): string | readonly string[] {
  const own = field.localized ? locale : GLOBAL;
  if (field.isAttribute) return (fieldOf(entity.core.attributes, own, field.place) ?? []) as string | string[];
  return textOfJson(fieldOf(entity.data, own, field.place));
}

export function textOfJson(json: string | null): string | readonly string[] {
  const value: unknown = json === null ? [] : JSON.parse(json);
  if (Array.isArray(value)) return value.map((element) => (typeof element === 'string' ? element : ''));
  return typeof value === 'string' ? value : [];
}
