import type { Key } from '../model/key.ts';
import { compareScalars } from '../structures/scalar.ts';
import { Tree } from '../structures/tree.ts';

/** A referenced key within a group. Its number is dense, so counting is an array of counters. */
export interface Facet {
  readonly number: number;
  readonly key: Key;
  readonly group: Key | null;
}

export interface FacetGroup {
  readonly number: number;
  readonly key: Key | null;
  /** By ascending key. */
  readonly facets: readonly Facet[];
}

export interface FacetLayout {
  /** By ascending key, and the ungrouped last. */
  readonly groups: readonly FacetGroup[];
  /** The number of each facet's group, by the facet's number. */
  readonly groupOf: Uint32Array;
}

/** Numbers the facets of a reference. Immutable. A facet keeps its number when its last entity goes. */
export class FacetDictionary {
  static readonly EMPTY = new FacetDictionary(Tree.of<Key, readonly Facet[]>([], [], (facets) => facets.length));
  private knownLayout: FacetLayout | undefined;

  constructor(readonly byKey: Tree<Key, readonly Facet[]>) {}

  get size(): number {
    return this.byKey.weight;
  }

  get layout(): FacetLayout {
    this.knownLayout ??= this.layOut();
    return this.knownLayout;
  }

  private layOut(): FacetLayout {
    const members = new Map<Key | null, Facet[]>();
    this.byKey.walk({}, (_, lists) => {
      for (const facet of lists.flat()) {
        if (!members.get(facet.group)?.push(facet)) members.set(facet.group, [facet]);
      }
      return true;
    });
    const groups = [...members]
      .sort(([a], [b]) => (a === null || b === null ? Number(a === null) - Number(b === null) : compareScalars(a, b)))
      .map(([key, facets], number) => ({ number, key, facets }));
    const groupOf = new Uint32Array(this.size);
    for (const group of groups) for (const facet of group.facets) groupOf[facet.number] = group.number;
    return { groups, groupOf };
  }
}

export class FacetDictionaryWriter {
  private readonly byKey;

  constructor(private readonly base: FacetDictionary) {
    this.byKey = base.byKey.edit();
  }

  numberOf(key: Key, group: Key | null): number {
    const facets = this.byKey.get(key) ?? [];
    for (const facet of facets) if (facet.group === group) return facet.number;
    const number = this.byKey.weight;
    this.byKey.set(key, [...facets, { number, key, group }]);
    return number;
  }

  finish(): FacetDictionary {
    return this.byKey.weight === this.base.size ? this.base : new FacetDictionary(this.byKey.finish());
  }
}
