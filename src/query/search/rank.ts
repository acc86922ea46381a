// Nearer matches come first, and BM25F orders those that are equally near. It reads each entity's words from the
// column, so it costs what the matches hold, whatever the lengths of the postings.
import { FIELD_MASK, FIELD_SHIFT, JOINED, KIND_MASK, NUMBER_SHIFT, type TextIndex } from '../../index/text-index.ts';
import { PAGE_BITS, PAGE_MASK } from '../../structures/pages.ts';
import type { Expansion } from './expand.ts';
import type { Search } from './search.ts';

/** BM25's usual constants: how soon repeats stop counting, and how much a field's length does. */
const K1 = 1.2;
const B = 0.75;
const UNMET = 255;

/** The slots that each word of one index fills, as linked lists. Link 0 ends a list. */
interface Links {
  readonly index: TextIndex;
  /** By the word's number. */
  readonly first: Int32Array;
  readonly next: number[];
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
  private readonly lengths = new Int32Array(FIELD_MASK + 1);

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
    const { distances, frequencies } = this;
    distances.fill(UNMET);
    for (let at = 0; at < this.links.length; at++) this.readWords(this.links[at], id);
    let [totalDistance, score, slot] = [0, 0, 0];
    for (const { idf, ends } of this.terms) {
      let [least, best] = [UNMET, 0];
      for (const end of ends) {
        // A way is as near as its farthest word, and as frequent as its rarest.
        let [distance, frequency] = [0, Infinity];
        for (; slot < end; slot++) {
          distance = Math.max(distance, distances[slot]);
          frequency = Math.min(frequency, frequencies[slot]);
        }
        if (distance === UNMET || distance > least) continue;
        best = distance < least ? frequency : Math.max(best, frequency);
        least = distance;
      }
      totalDistance += least;
      score += (idf * best * (K1 + 1)) / (K1 + best);
    }
    return totalDistance + 1 / (1 + score);
  }

  private readWords({ index, first, next, slot, distance, averageLengths }: Links, id: number): void {
    const { distances, frequencies, lengths, weights } = this;
    if (id >>> PAGE_BITS >= index.column.length) return;
    const { starts, items } = index.column[id >>> PAGE_BITS];
    const start = starts[id & PAGE_MASK];
    const end = starts[(id & PAGE_MASK) + 1];
    for (let field = 0; field < weights.length; field++) lengths[field] = 0;
    for (let at = start; at < end; at++)
      if ((items[at] & KIND_MASK) !== JOINED) lengths[(items[at] >>> FIELD_SHIFT) & FIELD_MASK]++;
    for (let at = start; at < end; at++) {
      for (let link = first[items[at] >>> NUMBER_SHIFT]; link !== 0; link = next[link]) {
        const filled = slot[link];
        if (distance[link] > distances[filled]) continue;
        if (distance[link] < distances[filled]) frequencies[filled] = 0;
        const field = (items[at] >>> FIELD_SHIFT) & FIELD_MASK;
        distances[filled] = distance[link];
        frequencies[filled] += weights[field] / (1 - B + (B * lengths[field]) / averageLengths[field]);
      }
    }
  }
}

function linksOf(index: TextIndex, slots: readonly Expansion[]): Links {
  const averageLengths = index.sizes.map(({ entities, words }) => words / entities);
  const links = {
    index,
    first: new Int32Array(index.numberLimit),
    next: [0],
    slot: [0],
    distance: [0],
    averageLengths,
  };
  for (const [slot, words] of slots.entries()) {
    for (const [number, distance] of words) {
      links.slot.push(slot);
      links.distance.push(distance);
      links.first[number] = links.next.push(links.first[number]) - 1;
    }
  }
  return links;
}
