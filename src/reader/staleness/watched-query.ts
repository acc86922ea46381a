import type { Grant } from '../../common/language/grant.ts';
import type { Query } from '../../common/language/tree.ts';
import { Bitmap } from '../../common/structures/bitmap.ts';
import type { PriceMarks } from '../query/reads.ts';
import type { Version } from '../query/version.ts';
import type { Changes, CollectionChanges } from './changes.ts';
import { Mentions } from './mentions.ts';
import { touchesMark } from './price-moves.ts';
import type { Fingerprint, Tagged } from './tagged.ts';

/** The objects, sets and bitmaps of one query, beside their contents. */
const OVERHEAD_BYTES = 2500;

/**
 * - `entities`: an entity that the answer shows has changed. A look at that needs no facets or menus, and is quick.
 * - `likely`: one that it counts, sorts or has as a label has changed.
 * - `possible`: something else that it reads has changed.
 */
export type Suspicion = 'entities' | 'likely' | 'possible';

/** The same for the same query under the same grant. */
export function keyOf({ query, grant }: Tagged): string {
  return grant ? `${query}${JSON.stringify([[...grant.collections], grant.prices, grant.limits])}` : query;
}

/** A tagged query whose answer is believed to be current. It says which changes make a new look necessary. */
export class WatchedQuery {
  readonly tag: string;
  readonly key: string;
  readonly grant: Grant | undefined;
  readonly digests: Fingerprint['digests'];
  readonly mentions: Mentions;
  /** As estimated when it was first answered. */
  readonly bytes: number;
  private readonly text: string;
  private fetched: ReadonlyMap<string, Bitmap | 'any'> = new Map();
  private candidates: Bitmap | undefined;
  private priceMarks: PriceMarks | undefined;

  constructor(tagged: Tagged, key: string) {
    this.tag = tagged.tag;
    this.key = key;
    this.text = tagged.query;
    this.grant = tagged.grant;
    this.digests = tagged.digests;
    this.mentions = new Mentions(this.query, this.grant);
    this.renew(tagged);
    const ids = [...this.fetched.values()].reduce((sum, each) => sum + (each === 'any' ? 0 : each.size), 0);
    this.bytes = OVERHEAD_BYTES + 2 * (key.length + this.tag.length + ids) + (tagged.candidates?.length ?? 0);
  }

  get query(): Query {
    return JSON.parse(this.text);
  }

  hasSameAnswerAs({ digests }: Fingerprint): boolean {
    return digests[0] === this.digests[0] && digests[1] === this.digests[1];
  }

  /** The same answer may come from other entities in a later version. */
  renew({ collections, candidates, priceMarks }: Fingerprint): void {
    const entries = [...collections].map(([name, { fetched }]): [string, Bitmap | 'any'] => [
      name,
      fetched === 'any' ? fetched : new Bitmap(fetched),
    ]);
    this.fetched = new Map(entries);
    this.priceMarks = this.mentions.reachesBeyondCandidates ? undefined : priceMarks;
    const isUseful = candidates && !this.mentions.reachesBeyondCandidates;
    this.candidates = isUseful ? Bitmap.deserialize(candidates, true) : undefined;
  }

  /**
   * The changes have led to the version. Give none if they began before this query was watched: it may then have been
   * answered from a state in their middle, of which turned comparisons and moved prices say nothing.
   */
  suspicionsAfter(changes: Changes, version: Version | undefined): Suspicion[] {
    const { mentions } = this;
    const found: Suspicion[] = [];
    let isSuspect = mentions.comparisons.some(({ key, collection, attribute }) =>
      version ? changes.turned.has(key) : changes.collections.get(collection)?.attributes.has(attribute),
    );
    for (const [name, changed] of changes.collections) {
      const fetched = this.fetched.get(name);
      if (fetched === undefined) continue;
      if (fetched === 'any' && !changed.ids.isEmpty) found.push('likely');
      if (fetched !== 'any' && fetched.intersects(changed.ids)) found.push('entities');
      isSuspect ||= this.usesAnywhere(changed);
    }
    const own = changes.collections.get(mentions.collection);
    if (own && (isSuspect || this.usesAmongCandidates(own, version)) && this.hasCandidateIn(own.ids))
      found.push('likely');
    else if (isSuspect) found.push('possible');
    return found;
  }

  private hasCandidateIn(ids: Bitmap): boolean {
    return this.candidates?.intersects(ids) ?? !ids.isEmpty;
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

  private usesAmongCandidates({ kinds, attributes, moves }: CollectionChanges, version: Version | undefined): boolean {
    const { candidates, priceMarks: marks, mentions } = this;
    if (overlap(attributes, mentions.amongCandidates)) return true;
    if (!kinds.has('amounts') || mentions.amounts === 'none') return false;
    if (!marks || !moves || !version) return true;
    const own = moves.filter(
      ({ id, book, amount }) =>
        amount === marks.terms.amount && marks.books.includes(book) && (candidates?.has(id) ?? true),
    );
    return touchesMark(marks, own, version, mentions.collection);
  }
}

function overlap(few: ReadonlySet<string>, others: ReadonlySet<string>): boolean {
  for (const name of few) if (others.has(name)) return true;
  return false;
}
