import { FOLLOWING, JOINED, KIND_MASK, NUMBER_SHIFT, type TextIndex } from '../../../common/index/text-index.ts';
import { type Bitmap, intersect, keep, NO_IDS, unite } from '../../../common/structures/bitmap.ts';
import { PAGE_BITS, PAGE_MASK } from '../../../common/structures/pages.ts';
import type { Stemmer } from '../../../common/text/stems.ts';
import { BITMAP_COST, bytesOf } from '../filter/formula.ts';
import type { Run } from '../run.ts';
import { stampOf } from '../stamp.ts';
import { type Expansion, expand } from './expand.ts';
import type { Term, Way } from './terms.ts';

/** What is searched: the words of the query's locale, and those of fields that have none. */
export interface Corpus {
  readonly run: Run;
  readonly indexes: readonly TextIndex[];
  readonly stemmer: Stemmer | undefined;
}

export interface FoundWay {
  readonly isPhrase: boolean;
  /** For each slot, its words in each index. */
  readonly slots: readonly (readonly Expansion[])[];
}

export interface FoundTerm {
  readonly text: string;
  /** Stands for the term and the text indexes in a cache key. */
  readonly key: string;
  readonly ways: readonly FoundWay[];
  readonly ids: Bitmap;
}

/** The entities that meet all terms. It looks at nothing else of the filter, so a click on a facet never changes it. */
export class Search {
  private known: { kept: readonly FoundTerm[]; dropped: readonly string[]; ids: Bitmap } | undefined;

  constructor(
    readonly corpus: Corpus,
    private readonly terms: readonly Term[],
    private readonly mayDrop: boolean,
  ) {}

  get ids(): Bitmap {
    return this.result.ids;
  }

  get kept(): readonly FoundTerm[] {
    return this.result.kept;
  }

  get dropped(): readonly string[] {
    return this.result.dropped;
  }

  private get result() {
    if (this.known) return this.known;
    const found = this.terms.map((term) => this.find(term));
    const ids = meetingAll(found);
    const kept = this.mayDrop && ids.isEmpty ? mostUseful(found) : found;
    const dropped = found.filter((term) => !kept.includes(term)).map(({ text }) => text);
    this.known = { kept, dropped, ids: kept === found ? ids : meetingAll(kept) };
    return this.known;
  }

  private find(term: Term): FoundTerm {
    const { run, indexes, stemmer } = this.corpus;
    const key = `term@${indexes.map(stampOf)}(${stemmer?.name},${term.key})`;
    const ways = term.ways.map((way) => this.expand(way));
    const words = ways.flatMap(({ slots }) => slots.flat()).reduce((sum, { size }) => sum + size, 0);
    // The ids of a single word are in the index already.
    const lookup = run.cache.look<Bitmap>(words > 1 ? key : undefined);
    const ids = lookup.value ?? unite(ways.map((way) => this.idsOf(way)));
    if (lookup.isWanted && !lookup.value) lookup.store(ids, bytesOf(ids), words * BITMAP_COST + ids.size);
    return { text: term.text, key, ways, ids };
  }

  private expand({ slots, isPhrase }: Way): FoundWay {
    const { run, indexes, stemmer } = this.corpus;
    run.checkTime();
    return {
      isPhrase: isPhrase && slots.length > 1,
      slots: slots.map((slot) => indexes.map(({ vocabulary }) => expand(vocabulary, slot, stemmer, run.cache))),
    };
  }

  private idsOf({ slots, isPhrase }: FoundWay): Bitmap {
    const { indexes } = this.corpus;
    const holders = slots.map((slot) => indexes.map((index, at) => index.holders.idsOf(slot[at].keys())));
    if (!isPhrase) return holders.map(unite).reduce(intersect);
    const withPhrase = (index: TextIndex, at: number) => {
      const candidates = holders.map((slot) => slot[at]).reduce(intersect);
      const words = slots.map((slot) => slot[at]);
      return keep(candidates.toUint32Array(), (id) => hasPhrase(index, id, words));
    };
    return unite(indexes.map(withPhrase));
  }
}

function hasPhrase({ column }: TextIndex, id: number, words: readonly Expansion[]): boolean {
  const { starts, items } = column[id >>> PAGE_BITS];
  const last = starts[(id & PAGE_MASK) + 1] - words.length;
  for (let start = starts[id & PAGE_MASK]; start <= last; start++) {
    if ((items[start] & KIND_MASK) === JOINED || !words[0].has(items[start] >>> NUMBER_SHIFT)) continue;
    let at = 1;
    while (
      at < words.length &&
      (items[start + at] & KIND_MASK) === FOLLOWING &&
      words[at].has(items[start + at] >>> NUMBER_SHIFT)
    )
      at++;
    if (at === words.length) return true;
  }
  return false;
}

function meetingAll(terms: readonly FoundTerm[]): Bitmap {
  const rarestFirst = terms.map(({ ids }) => ids).sort((a, b) => a.size - b.size);
  return rarestFirst.length > 0 ? rarestFirst.reduce(intersect) : NO_IDS;
}

/** Words that nothing has go first. Then one word, if that is enough, and the commoner the sooner. Then the rarest stay. */
function mostUseful(terms: readonly FoundTerm[]): readonly FoundTerm[] {
  const known = terms.filter(({ ids }) => !ids.isEmpty);
  if (known.length === 0) return terms;
  if (!meetingAll(known).isEmpty) return known;
  const rarestFirst = known.toSorted((a, b) => a.ids.size - b.ids.size);
  for (const dropped of rarestFirst.toReversed()) {
    const rest = known.filter((term) => term !== dropped);
    if (!meetingAll(rest).isEmpty) return rest;
  }
  const kept: FoundTerm[] = [];
  for (const term of rarestFirst) if (!meetingAll([...kept, term]).isEmpty) kept.push(term);
  return known.filter((term) => kept.includes(term));
}
