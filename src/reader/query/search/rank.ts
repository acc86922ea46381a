// Nearer matches come first, and BM25F orders those that are equally near. It reads each entity's words from the
// column, so it costs what the matches hold, whatever the lengths of the postings.
import { FIELD_MASK, FIELD_SHIFT, JOINED, NUMBER_SHIFT, type TextIndex } from '../../../common/index/text-index.ts';
import { PAGE_BITS, PAGE_MASK } from '../../../common/structures/pages.ts';
import type { Expansion } from './expand.ts';
import type { Search } from './search.ts';

/** BM25's usual constants: how soon repeats stop counting, and how much a field's length does. */
const K1 = 1.2;
const B = 0.75;
const UNMET = 255;
/** So many chains for each word that fills a slot, so that nearly every other word finds its chain empty. */
const CHAINS_PER_LINK = 16;
const MIN_CHAINS = 256;
/** Of an entry of the column: its field, and whether it is joined. */
const LENGTH_MASK = (FIELD_MASK << FIELD_SHIFT) | JOINED;

/** The slots that each word of one index fills, as a chained hash table. Link 0 ends a chain. */
interface Links {
  readonly index: TextIndex;
  /** By the low bits of the word's number. */
  readonly first: Int32Array;
  readonly next: number[];
  readonly word: number[];
  readonly slot: number[];
  readonly distance: number[];
  readonly averageLengths: readonly number[];
}

export class Ranker {
  private readonly links: readonly Links[];
  /** For each term, its rarity, and where the slots of each of its ways end. */
  private readonly terms: readonly { readonly idf: number; readonly ends: readonly number[] }[];
  /** Of the entity in hand: each slot's least distance, and the weighted frequency of its words that are that near. */
  private readonly distances: Uint8Array;
  private readonly frequencies: Float64Array;

  constructor(
    { corpus, kept }: Search,
    /** Of each searchable field. */
    private readonly weights: readonly number[],
    entityCount: number,
  ) {
    const slots = kept.flatMap(({ ways }) => ways.flatMap((way) => way.slots));
    this.links = corpus.indexes.map((index, at) =>
      linksOf(
        index,
        slots.map((slot) => slot[at]),
      ),
    );
    let end = 0;
    this.terms = kept.map(({ ways, ids: { size } }) => {
      const ends: number[] = [];
      for (const way of ways) {
        end += way.slots.length;
        ends.push(end);
      }
      return { idf: Math.log(1 + (entityCount - size + 0.5) / (size + 0.5)), ends };
    });
    this.distances = new Uint8Array(slots.length);
    this.frequencies = new Float64Array(slots.length);
  }

  /** Lower is better. Its whole part is the sum of the terms' distances, and its fraction falls as the score rises. */
  rankOf(id: number): number {
    const { distances, frequencies, links, terms } = this;
    for (let slot = 0; slot < distances.length; slot++) distances[slot] = UNMET;
    for (let at = 0; at < links.length; at++) if (links[at].next.length > 1) this.readWords(links[at], id);
    let totalDistance = 0;
    let score = 0;
    for (let term = 0, slot = 0; term < terms.length; term++) {
      const { idf, ends } = terms[term];
      let least = UNMET;
      let best = 0;
      for (let way = 0; way < ends.length; way++) {
        // A way is as near as its farthest word, and as frequent as its rarest.
        let distance = 0;
        let frequency = Infinity;
        for (; slot < ends[way]; slot++) {
          if (distances[slot] > distance) distance = distances[slot];
          if (frequencies[slot] < frequency) frequency = frequencies[slot];
        }
        if (distance === UNMET || distance > least) continue;
        if (distance < least || frequency > best) best = frequency;
        least = distance;
      }
      totalDistance += least;
      score += (idf * best * (K1 + 1)) / (K1 + best);
    }
    return totalDistance + 1 / (1 + score);
  }

  private readWords({ index, first, next, word, slot, distance, averageLengths }: Links, id: number): void {
    const { distances, frequencies, weights } = this;
    if (id >>> PAGE_BITS >= index.column.length) return;
    const { starts, items } = index.column[id >>> PAGE_BITS];
    const start = starts[id & PAGE_MASK];
    const end = starts[(id & PAGE_MASK) + 1];
    const mask = first.length - 1;
    let measuredField = -1;
    let weight = 0;
    for (let at = start; at < end; at++) {
      const number = items[at] >>> NUMBER_SHIFT;
      for (let link = first[number & mask]; link !== 0; link = next[link]) {
        const filled = slot[link];
        if (word[link] !== number || distance[link] > distances[filled]) continue;
        if (distance[link] < distances[filled]) frequencies[filled] = 0;
        const field = (items[at] >>> FIELD_SHIFT) & FIELD_MASK;
        if (field !== measuredField) {
          weight = weights[field] / (1 - B + (B * lengthOf(field, items, start, end)) / averageLengths[field]);
          measuredField = field;
        }
        distances[filled] = distance[link];
        frequencies[filled] += weight;
      }
    }
  }
}

function lengthOf(field: number, items: Uint32Array, start: number, end: number): number {
  const wanted = field << FIELD_SHIFT;
  let length = 0;
  for (let at = start; at < end; at++) length += +((items[at] & LENGTH_MASK) === wanted);
  return length;
}

function linksOf(index: TextIndex, slots: readonly Expansion[]): Links {
  const averageLengths = index.sizes.map(({ entities, words }) => words / entities);
  const linkCount = slots.reduce((sum, words) => sum + words.size, 0);
  const chains = Math.max(MIN_CHAINS, Math.min(CHAINS_PER_LINK * linkCount, index.numberLimit));
  const first = new Int32Array(2 ** Math.ceil(Math.log2(chains)));
  const links = { index, first, next: [0], word: [0], slot: [0], distance: [0], averageLengths };
  for (const [slot, words] of slots.entries()) {
    for (const [number, distance] of words) {
      const chain = number & (first.length - 1);
      links.word.push(number);
      links.slot.push(slot);
      links.distance.push(distance);
      first[chain] = links.next.push(first[chain]) - 1;
    }
  }
  return links;
}
