import type { Grant } from '../../common/language/grant.ts';
import type { Query } from '../../common/language/tree.ts';
import type { AnswerEntity } from '../../common/model/answer.ts';
import { Bitmap } from '../../common/structures/bitmap.ts';
import type { PriceMarks } from '../query/reads.ts';
import type { Changes, CollectionChanges } from './changes.ts';
import { Mentions } from './mentions.ts';
import type { MovesByBook } from './price-moves.ts';
import { digestOfBody, type Fingerprint, type Tagged } from './tagged.ts';

/** The objects, sets and bitmaps of one query, beside their contents. */
const OVERHEAD_BYTES = 2500;
/** For each entity whose body it shows. */
const BYTES_PER_ID = 80;

/**
 * - `bodies`: an entity that the answer shows has changed. Fetching those entities again tells, and is quick.
 * - `likely`: one that it counts, sorts or has as a label has changed.
 * - `possible`: something else that it reads has changed.
 */
export type Suspicion = 'bodies' | 'likely' | 'possible';

/** The same for the same query under the same grant. */
export function keyOf({ query, grant }: Tagged): string {
  return grant ? `${query}${JSON.stringify([[...grant.collections], grant.prices, grant.limits])}` : query;
}

/** A tagged query whose answer is believed to be current. It says which changes make a new look necessary. */
export class WatchedQuery {
  readonly tag: string;
  readonly key: string;
  readonly grant: Grant | undefined;
  readonly mentions: Mentions;
  /** As estimated when it was first answered. */
  readonly bytes: number;
  collections: Fingerprint['collections'] = new Map();
  private shown: readonly number[] = [];
  /** Those of the shown entities that have to be fetched again. */
  private readonly doubted = new Set<number>();
  private readonly digest: bigint;
  private readonly bodyDigests: BigUint64Array;
  private readonly text: string;
  private candidates: Bitmap | undefined;
  private priceMarks: PriceMarks | undefined;

  constructor(tagged: Tagged, key: string) {
    this.tag = tagged.tag;
    this.key = key;
    this.text = tagged.query;
    this.grant = tagged.grant;
    this.digest = tagged.digest;
    this.bodyDigests = tagged.bodyDigests;
    this.mentions = new Mentions(this.query, this.grant);
    this.renew(tagged);
    const ids = [...this.collections.values()].reduce(
      (sum, { fetched }) => sum + (fetched === 'any' ? 0 : fetched.length),
      0,
    );
    this.bytes =
      OVERHEAD_BYTES + 2 * (key.length + this.tag.length) + BYTES_PER_ID * ids + (tagged.candidates?.length ?? 0);
  }

  get query(): Query {
    return JSON.parse(this.text);
  }

  hasSameAnswerAs({ digest, bodyDigests }: Fingerprint): boolean {
    return digest === this.digest && bodyDigests.every((each, at) => each === this.bodyDigests[at]);
  }

  /** Notes that an entity whose body it shows has changed, and gives what has to be looked at. */
  noteChangeOf(collection: string, id: number): Suspicion {
    const { anywhere, collection: own } = this.mentions;
    if (anywhere.has('highlightContent') || anywhere.has('referenceReachable')) return 'likely';
    // An entity that is nested in others may be in any of them.
    const fetched = this.collections.get(own)?.fetched;
    const isOnlyAtTop = collection === own && fetched !== 'any' && fetched?.length === this.shown.length;
    for (const each of isOnlyAtTop ? [id] : this.shown) this.doubted.add(each);
    return 'bodies';
  }

  /** Whether the entities that were noted are still shown as they were. */
  hasSameBodies(fetch: (ids: readonly number[]) => readonly AnswerEntity[]): boolean {
    const ids = this.shown.filter((id) => this.doubted.has(id));
    this.doubted.clear();
    const entities = fetch(ids);
    const isSame = (id: number, at: number) => digestOfBody(entities[at]) === this.bodyDigests[this.shown.indexOf(id)];
    return entities.length === ids.length && ids.every(isSame);
  }

  /** The same answer may come from other entities in a later version. */
  renew({ collections, shown, candidates, priceMarks }: Fingerprint): void {
    const isNarrow = !this.mentions.reachesBeyondCandidates;
    this.collections = collections;
    this.shown = shown;
    this.doubted.clear();
    this.priceMarks = isNarrow ? priceMarks : undefined;
    this.candidates = isNarrow && candidates ? Bitmap.deserialize(candidates, true) : undefined;
  }

  /** Those of the changed entities whose bodies it shows. */
  bodiesIn(changes: Changes): [collection: string, id: number][] {
    return [...changes.collections].flatMap(([name, { ids }]) => {
      const fetched = this.collections.get(name)?.fetched ?? [];
      return fetched === 'any' ? [] : fetched.filter((id) => ids.has(id)).map((id): [string, number] => [name, id]);
    });
  }

  /**
   * For all but the bodies that it shows. Give no moves if the changes began before this query was watched: it may have
   * been answered from a state in their middle, of which moves and turned comparisons say nothing.
   */
  suspicionAfter(changes: Changes, moves: ReadonlyMap<string, MovesByBook> | undefined): Suspicion | undefined {
    const { mentions } = this;
    let isSuspect = mentions.comparisons.some(({ key, collection, attribute }) =>
      moves ? changes.turned.has(key) : changes.collections.get(collection)?.attributes.has(attribute),
    );
    for (const [name, changed] of changes.collections) {
      const reads = this.collections.get(name);
      if (reads?.fetched === 'any' && !changed.ids.isEmpty) return 'likely';
      isSuspect ||= reads !== undefined && this.usesAnywhere(changed);
    }
    const own = changes.collections.get(mentions.collection);
    if (own && (isSuspect || this.usesAmongCandidates(own, moves?.get(mentions.collection)))) {
      const hasCandidate = this.candidates?.intersects(own.ids) ?? !own.ids.isEmpty;
      if (hasCandidate) return 'likely';
    }
    return isSuspect ? 'possible' : undefined;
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

  private usesAmongCandidates({ kinds, attributes }: CollectionChanges, moves: MovesByBook | undefined): boolean {
    const { candidates, priceMarks: marks, mentions } = this;
    if (overlap(attributes, mentions.amongCandidates)) return true;
    if (!kinds.has('amounts') || mentions.amounts === 'none') return false;
    return !marks || !moves || moves.touches(marks, candidates);
  }
}

function overlap(few: ReadonlySet<string>, others: ReadonlySet<string>): boolean {
  for (const name of few) if (others.has(name)) return true;
  return false;
}
