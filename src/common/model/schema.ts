export const SCALAR_TYPES = ['string', 'boolean', 'integer', 'decimal', 'date', 'datetime', 'uuid', 'vector'] as const;
export type ScalarType = (typeof SCALAR_TYPES)[number];

/** The types of a key's parts. More than one makes it composite. */
export type KeyType = readonly ('integer' | 'string' | 'uuid')[];

export interface ValueType {
  readonly type: ScalarType;
  /** Digits after the point. Zero unless the type is decimal. */
  readonly scale: number;
  /** Only there for a vector: how many numbers it has. */
  readonly dimensions?: number;
}

/** The type of a price's validity. */
export const MOMENT: ValueType = { type: 'datetime', scale: 0 };

export interface AttributeSchema extends ValueType {
  readonly name: string;
  readonly array: boolean;
  readonly range: boolean;
  readonly localized: boolean;
  readonly unique: boolean;
  readonly filterable: boolean;
  readonly sortable: boolean;
  /** Only there if it is searchable. */
  readonly searchWeight?: number;
  /** Only there if it is searched as HTML. */
  readonly html?: true;
}

export interface AssociatedDataSchema {
  readonly name: string;
  readonly localized: boolean;
  readonly searchWeight?: number;
  readonly html?: true;
}

export interface SearchSchema {
  /** Of a query that names no locale. */
  readonly language?: string;
  /** The collection whose entities are further groups of synonyms. */
  readonly synonymsFrom?: string;
  /** The empty locale stands for all. */
  readonly synonyms: readonly { readonly locale: string; readonly groups: readonly (readonly string[])[] }[];
}

export interface Target {
  /** Null when the keys stand for themselves, as the names of colours may. */
  readonly collection: string | null;
  readonly key: KeyType;
}

export interface ReferenceSchema {
  readonly name: string;
  readonly target: Target;
  readonly group: Target | null;
  readonly faceted: boolean;
  readonly attributes: readonly AttributeSchema[];
}

/** Entities, mutations and indexes name a field by its index in these lists. */
export interface CollectionSchema {
  readonly name: string;
  readonly key: KeyType;
  readonly hierarchical: boolean;
  /** Null when the collection has no prices. */
  readonly priceScale: number | null;
  readonly attributes: readonly AttributeSchema[];
  readonly associatedData: readonly AssociatedDataSchema[];
  readonly references: readonly ReferenceSchema[];
  readonly search?: SearchSchema;
  /** The collection whose entities are its merchandising rules. */
  readonly rulesFrom?: string;
}

export type CatalogSchema = readonly CollectionSchema[];

export function isIndexed({ type, unique, filterable, sortable }: AttributeSchema): boolean {
  return unique || filterable || sortable || type === 'vector';
}

const IS_NUMERIC: Record<ScalarType, boolean> = {
  string: false,
  boolean: true,
  integer: true,
  decimal: true,
  date: true,
  datetime: true,
  uuid: false,
  vector: false,
};

/** Whether the engine holds its values as numbers. */
export function isNumeric({ type }: ValueType): boolean {
  return IS_NUMERIC[type];
}
