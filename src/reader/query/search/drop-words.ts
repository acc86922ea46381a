// DROP_WORDS: where nothing has all the words, some are given up.
import { type Bitmap, intersect } from '../../../common/structures/bitmap.ts';
import { type FoundTerm, holdersOfAll, type Matching } from './matching.ts';

export function withWordsDropped(matching: Matching): { matching: Matching; dropped: string[] } {
  if (!matching.ids.isEmpty) return { matching, dropped: [] };
  const needed = matching.terms.filter(({ isNeeded }) => isNeeded);
  const kept = mostUseful(needed);
  const terms = matching.terms.map((term) => ({ ...term, isNeeded: kept.includes(term) }));
  const dropped = needed.filter((term) => !kept.includes(term)).map(({ text }) => text);
  return { matching: { ...matching, terms, ids: holdersOfAll(kept) }, dropped };
}

/** Words that nothing has go first. Then one word, if that is enough, and the commoner the sooner. Then the rarest stay. */
function mostUseful(terms: readonly FoundTerm[]): readonly FoundTerm[] {
  const known = terms.filter(({ ids }) => !ids.isEmpty);
  if (known.length === 0) return terms;
  const rarestFirst = known.toSorted((a, b) => a.ids.size - b.ids.size);
  // Going by rarity, this keeps each word that leaves some match.
  const kept: FoundTerm[] = [];
  let ids: Bitmap | undefined;
  for (const term of rarestFirst) {
    const narrowed = ids ? intersect(ids, term.ids) : term.ids;
    if (narrowed.isEmpty) continue;
    kept.push(term);
    ids = narrowed;
  }
  if (kept.length >= known.length - 1) return kept;
  // If one word is enough, it is the first that the loop above gave up, or a rarer one.
  const firstLost = rarestFirst.findIndex((term) => !kept.includes(term));
  for (const dropped of rarestFirst.slice(0, firstLost).toReversed()) {
    const rest = known.filter((term) => term !== dropped);
    if (!holdersOfAll(rest).isEmpty) return rest;
  }
  return kept;
}
