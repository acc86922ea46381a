import { LIMITS } from '../../language/limits.ts';
import type { Suggestion } from '../../model/answer.ts';
import { GLOBAL } from '../../model/entity.ts';
import { searchableFieldsOf, textOf } from '../../model/searchable.ts';
import { type Bitmap, intersect, unite } from '../../structures/bitmap.ts';
import { compareScalars } from '../../structures/scalar.ts';
import { otherWordsOf, tokensOf } from '../../text/words.ts';
import type { Translators } from '../arguments.ts';
import type { Extra } from '../extras/extra.ts';
import type { Filter } from '../filter/plan.ts';
import { firstInOrder } from '../order/sort.ts';
import type { Entities } from '../subject.ts';
import { forEachWith } from './expand.ts';
import { corpusOf, readSearchText } from './fulltext.ts';
import { type Corpus, Search } from './search.ts';
import { synonymsOf, termsOf } from './terms.ts';

const DEFAULT_COUNT = 5;

interface Completion {
  readonly word: string;
  readonly ids: Bitmap;
  readonly count: number;
}

export const SUGGESTIONS: Translators<Filter, Extra> = {
  suggestions: (args, filter) => {
    const { entities } = filter;
    const corpus = corpusOf(args, entities);
    const text = readSearchText(args);
    const most = args.next === undefined ? DEFAULT_COUNT : args.integer('suggestions', 1, LIMITS.suggestions);
    const token = tokensOf(text).at(-1);
    const last = token && (token.joined ?? token.parts[0]);

    function suggest(prefix: string, lead: string): Suggestion[] {
      const { locale = entities.schema.search?.language ?? '' } = entities;
      const terms = termsOf(lead, { hasTypos: true, hasPrefix: false }, synonymsOf(entities.schema.search, locale));
      const { ids: matches } = filter.formula;
      const candidates = terms.length > 0 ? intersect(matches, new Search(corpus, terms, false).ids) : matches;
      return commonest(filter, corpus, prefix, candidates, most).map((found) => ({
        text: lead + spellingOf(found, entities),
        count: found.count,
      }));
    }
    return {
      name: 'suggestions',
      needsBase: false,
      addTo(answer) {
        answer.suggestions = last ? suggest(last.text, text.slice(0, last.start)) : [];
      },
    };
  },
};

/** Words are tried by how many entities of the whole collection have them, until none that is left could be among the best. */
function commonest({ tally }: Filter, { run, indexes }: Corpus, prefix: string, candidates: Bitmap, most: number) {
  const bounds = new Map<string, number>();
  for (const { vocabulary, holders } of candidates.isEmpty ? [] : indexes)
    forEachWith(vocabulary, prefix, (word, number) =>
      bounds.set(word, (bounds.get(word) ?? 0) + holders.countOf(number)),
    );
  const order = (a: Omit<Completion, 'ids'>, b: Omit<Completion, 'ids'>) =>
    b.count - a.count || compareScalars(a.word, b.word);
  let best: Completion[] = [];
  for (const bound of [...bounds].map(([word, count]) => ({ word, count })).sort(order)) {
    if (best.length === most && order(bound, best[most - 1]) > 0) break;
    run.checkTime();
    const holders = indexes.map((index) => index.holders.idsOf([index.vocabulary.get(bound.word) ?? -1]));
    const ids = intersect(candidates, unite(holders));
    if (!ids.isEmpty) best = [...best, { word: bound.word, ids, count: tally.size(ids) }].sort(order).slice(0, most);
  }
  return best;
}

/** The index has no accents and no punctuation, so those come from the first entity that has the word. */
function spellingOf({ word, ids }: Completion, entities: Entities): string {
  const entity = entities.view.entity(firstInOrder(entities, ids, [], 1)[0]);
  for (const field of searchableFieldsOf(entities.schema)) {
    for (const text of [textOf(entity, field, entities.locale ?? GLOBAL)].flat()) {
      const words = tokensOf(text).flatMap((token) => [...otherWordsOf(token), ...token.parts]);
      const found = words.find((each) => each.text === word);
      if (found) return text.slice(found.start, found.end).toLowerCase();
    }
  }
  return word;
}
