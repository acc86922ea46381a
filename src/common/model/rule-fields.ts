// The fields that a collection of merchandising rules, or of synonyms, may have. docs/merchandising.md explains them.
import type { CollectionSchema, ScalarType } from './schema.ts';

export interface FieldShape {
  readonly type: ScalarType;
  readonly array?: 'always' | 'may';
  readonly range?: true;
  readonly isNeeded?: true;
}

const CONDITIONS = {
  locale: { type: 'string' },
  validity: { type: 'datetime', range: true },
} as const;

export const RULE_FIELDS = {
  action: { type: 'string', isNeeded: true },
  position: { type: 'integer' },
  text: { type: 'string', array: 'may' },
  contains: { type: 'boolean' },
  ...CONDITIONS,
} as const satisfies Record<string, FieldShape>;

export const SYNONYM_FIELDS = {
  words: { type: 'string', array: 'always', isNeeded: true },
  ...CONDITIONS,
} as const satisfies Record<string, FieldShape>;

/** This reference of a rule says where it applies. All others name what it acts on. */
export const CATEGORIES = 'categories';

/** The texts that one group of synonyms may have. */
export const MAX_SYNONYMS = 100;

/** The reference by which a rule that names entities of `target` reaches those of the collection. -1 if there is none. */
export function referenceTo(target: string | null, { references }: CollectionSchema): number {
  return target === null ? -1 : references.findIndex((reference) => reference.target.collection === target);
}
