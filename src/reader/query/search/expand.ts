import type { Tree } from '../../../common/structures/tree.ts';
import type { Stemmer } from '../../../common/text/stems.ts';
import { findNear } from '../../../common/text/typos.ts';
import type { QueryCache } from '../cache.ts';
import { stampOf } from '../stamp.ts';
import type { Slot } from './terms.ts';

/** How far a word is from what was typed. A second typo is one further. */
const EXACT = 0;
const OTHER_FORM = 1;
const PREFIX = 2;
const TYPO = 3;

const SHORTEST_STEM = 3;
const BYTES_PER_WORD = 40;
const COST_OF_TYPOS = 50_000;

/** The distance of each word that fills a slot, by the word's number. */
export type Expansion = ReadonlyMap<number, number>;

export function expand(
  vocabulary: Tree<string, number>,
  slot: Slot,
  stemmer: Stemmer | undefined,
  cache: QueryCache,
): Expansion {
  const { word, isPrefix, typos, isSynonym } = slot;
  const stems = slot.isStemmed && word.length >= SHORTEST_STEM ? stemmer : undefined;
  const isCostly = isPrefix || typos > 0 || stems;
  const key = isCostly && `words@${stampOf(vocabulary)}(${stems?.name},${isPrefix},${typos},${isSynonym},${word})`;
  const lookup = cache.look<Expansion>(key || undefined);
  if (lookup.value) return lookup.value;

  // Each step may find a word again, and nearer than the step before.
  const found = new Map<number, number>();
  if (typos > 0) findNear(vocabulary, word, typos, (number, edits) => found.set(number, TYPO + edits - 1));
  if (isPrefix) forEachWith(vocabulary, word, (_, number) => found.set(number, PREFIX));
  if (stems) {
    const stem = stems.stem(word);
    forEachWith(vocabulary, startOfForms(word, stem), (other, number) => {
      if (!/\d/.test(other) && stems.stem(other) === stem) found.set(number, OTHER_FORM);
    });
  }
  const own = vocabulary.get(word);
  if (own !== undefined) found.set(own, isSynonym ? OTHER_FORM : EXACT);
  lookup.store(found, found.size * BYTES_PER_WORD, typos * COST_OF_TYPOS + 1000);
  return found;
}

export function forEachWith(
  vocabulary: Tree<string, number>,
  prefix: string,
  visit: (word: string, number: number) => void,
): void {
  vocabulary.walk({ from: prefix, to: `${prefix}\uffff` }, (words, numbers, start, end) => {
    for (let at = start; at < end; at++) visit(words[at], numbers[at]);
    return true;
  });
}

/** What other forms of a word begin with. A stem's last letter may be none of theirs, as in "batteri" and "battery". */
function startOfForms(word: string, stem: string): string {
  return word.slice(0, Math.max(SHORTEST_STEM - 1, Math.min(stem.length - 1, word.length)));
}
