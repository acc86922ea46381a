import type { Grant } from '../../common/language/grant.ts';
import type { Query } from '../../common/language/tree.ts';
import { Bitmap } from '../../common/structures/bitmap.ts';
import type { Changes, CollectionChanges } from './changes.ts';
import { Mentions } from './mentions.ts';
import type { Fingerprint, Tagged } from './tagged.ts';

/** The objects, sets and bitmaps of one query, beside their contents. */
const OVERHEAD_BYTES = 1500;

/** `likely` if an entity has changed that the answer shows or counts. */
export type Suspicion = 'none' | 'possible' | 'likely';

/** The same for the same query under the same grant. */
export function keyOf({ query, grant }: Tagged): string {
  return grant ? `${query}${JSON.stringify([[...grant.collections], grant.prices, grant.limits])}` : query;
}

/** A tagged query whose answer is believed to be current. It says which changes make a new look necessary. */
export class WatchedQuery {
  readonly tag: string;
  readonly key: string;
  readonly grant: Grant | undefined;
  readonly digest: bigint;
  readonly mentions: Mentions;
  /** As estimated when it was first answered. */
  readonly bytes: number;
  private readonly text: string;
  private fetched: ReadonlyMap<string, Bitmap | 'any'> = new Map();
  private candidates: Bitmap | undefined;

  constructor(tagged: Tagged, key: string) {
    this.tag = tagged.tag;
    this.key = key;
    this.text = tagged.query;
    this.grant = tagged.grant;
    this.digest = tagged.digest;
    this.mentions = new Mentions(this.query, this.grant);
    this.renew(tagged);
    const ids = [...this.fetched.values()].reduce((sum, each) => sum + (each === 'any' ? 0 : each.size), 0);
    this.bytes = OVERHEAD_BYTES + 2 * (key.length + this.tag.length + ids) + (tagged.candidates?.length ?? 0);
  }

  get query(): Query {
    return JSON.parse(this.text);
  }

  /** The same answer may come from other entities in a later version. */
  renew({ collections, candidates }: Fingerprint): void {
    const entries = [...collections].map(([name, { fetched }]): [string, Bitmap | 'any'] => [
      name,
      fetched === 'any' ? fetched : new Bitmap(fetched),
    ]);
    this.fetched = new Map(entries);
    const isUseful = candidates && !this.mentions.reachesBeyondCandidates;
    this.candidates = isUseful ? Bitmap.deserialize(candidates, true) : undefined;
  }

  /** Unless `knowsTurns`, any change of a compared attribute counts as a turn of the comparison. */
  suspicionAfter(changes: Changes, knowsTurns: boolean): Suspicion {
    const { mentions } = this;
    let isSuspect = mentions.comparisons.some(({ key, collection, attribute }) =>
      knowsTurns ? changes.turned.has(key) : changes.collections.get(collection)?.attributes.has(attribute),
    );
    for (const [name, changed] of changes.collections) {
      const fetched = this.fetched.get(name);
      if (fetched === undefined) continue;
      if (fetched === 'any' ? !changed.ids.isEmpty : fetched.intersects(changed.ids)) return 'likely';
      isSuspect ||= this.usesAnywhere(changed);
    }
    const own = changes.collections.get(mentions.collection);
    if (!own || !(isSuspect || this.usesAmongCandidates(own))) return isSuspect ? 'possible' : 'none';
    const touchesCandidates = this.candidates?.intersects(own.ids) ?? !own.ids.isEmpty;
    return touchesCandidates ? 'likely' : isSuspect ? 'possible' : 'none';
  }

  private usesAnywhere({ ids, kinds, attributes, references }: CollectionChanges): boolean {
    const { anywhere, amounts, hasPrices, hasCurrentPrices } = this.mentions;
    return (
      kinds.has('structure') ||
      // A suggestion takes its spelling from some entity's body.
      (anywhere.has('suggestions') && !ids.isEmpty) ||
      (kinds.has('texts') && anywhere.has('fulltext')) ||
      (kinds.has('prices') && hasPrices) ||
      (kinds.has('validity') && hasCurrentPrices) ||
      (kinds.has('amounts') && amounts === 'all') ||
      (kinds.has('facets') && (anywhere.has('facetSummary') || anywhere.has('referenceSummary'))) ||
      overlap(attributes, anywhere) ||
      overlap(references, anywhere)
    );
  }

  private usesAmongCandidates({ kinds, attributes }: CollectionChanges): boolean {
    const { amounts, amongCandidates } = this.mentions;
    return (kinds.has('amounts') && amounts !== 'none') || overlap(attributes, amongCandidates);
  }
}

function overlap(few: ReadonlySet<string>, others: ReadonlySet<string>): boolean {
  for (const name of few) if (others.has(name)) return true;
  return false;
}
