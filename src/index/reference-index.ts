import { isSameReference, type Reference } from '../model/entity.ts';
import type { ReferenceSchema } from '../model/schema.ts';
import { ValueTree } from '../structures/value-tree.ts';
import { EMPTY_FACET_INDEX, type FacetIndex, FacetIndexWriter } from './facet-index.ts';

export interface ReferenceIndex {
  /** Ids by the key that they refer to. By key, not by id: a reference stays when its target is not indexed. */
  readonly referrers: ValueTree;
  /** Empty unless the reference is faceted. */
  readonly facets: FacetIndex;
}

export const EMPTY_REFERENCE_INDEX: ReferenceIndex = { referrers: ValueTree.EMPTY, facets: EMPTY_FACET_INDEX };

export class ReferenceIndexWriter {
  private readonly referrers;
  private readonly facets;
  private changed = false;

  constructor(
    private readonly schema: ReferenceSchema,
    private readonly base: ReferenceIndex,
  ) {
    this.referrers = base.referrers.edit();
    this.facets = new FacetIndexWriter(base.facets);
  }

  update(id: number, before: readonly Reference[], after: readonly Reference[]): void {
    const isKept = (was: Reference, at: number) => was.key === after[at].key && isSameReference(was, after[at]);
    if (before.length === after.length && before.every(isKept)) return;
    this.changed = true;
    this.referrers.replace(id, before.map(keyOf), after.map(keyOf));
    if (this.schema.faceted) this.facets.update(id, before, after);
  }

  finish(): ReferenceIndex {
    return this.changed ? { referrers: this.referrers.finish(), facets: this.facets.finish() } : this.base;
  }
}

const keyOf = ({ key }: Reference) => key;
