import { type Highlight, setField } from '../../../common/model/answer.ts';
import { GLOBAL } from '../../../common/model/entity.ts';
import { searchableFieldsOf, textOf } from '../../../common/model/searchable.ts';
import { otherWordsOf, tokensOf, type Word } from '../../../common/text/words.ts';
import type { Translators } from '../arguments.ts';
import type { Content, Fetching } from '../fetch/content.ts';
import type { Search } from './search.ts';

export const HIGHLIGHT_CONTENTS: Translators<Fetching, Content> = {
  /** No names stand for all. */
  highlightContent: (args, { entities }) => {
    const searches = [...entities.searches.values()];
    if (searches.length === 0) throw args.fault('It needs a fulltext in the filter.');
    const searchable = searchableFieldsOf(entities.schema);
    const named = args.each(() => searchable[args.indexIn(searchable, entities.title, 'searchable field')]);
    const wanted = named.length > 0 ? [...new Set(named)] : searchable;
    // With no locale, the localized fields were not searched, so they have no matches.
    const fields = wanted.filter(({ localized }) => !localized || entities.locale !== undefined);
    return (entity, _, answer) => {
      answer.highlights ??= {};
      for (const field of fields) {
        const locale = field.localized ? (entities.locale as string) : GLOBAL;
        const index = entities.index.texts.get(locale);
        const spansIn = (text: string) =>
          merge(
            searches.flatMap((search) => matchesIn(text, search, index ? search.corpus.indexes.indexOf(index) : -1)),
          );
        const texts = textOf(entity, field, locale);
        const spans =
          typeof texts === 'string'
            ? spansIn(texts)
            : texts.flatMap((text, element) => spansIn(text).map((span) => ({ element, ...span })));
        entities.run.addItems(spans.length);
        if (spans.length > 0) setField(answer.highlights, field.name, spans);
      }
    };
  },
};

/** `at` says which of the search's text indexes holds this text. */
function matchesIn(text: string, { corpus, kept }: Search, at: number): Highlight[] {
  if (at < 0) return [];
  corpus.run.checkTime();
  const { vocabulary } = corpus.indexes[at];
  // The parts come first, so that the words of a phrase are neighbours.
  const words: Word[] = [];
  const tokens = tokensOf(text);
  for (const { parts } of tokens) for (const part of parts) words.push(part);
  const partCount = words.length;
  for (const token of tokens) for (const word of otherWordsOf(token)) words.push(word);
  const numbers = words.map((word) => vocabulary.get(word.text) ?? -1);
  const found: Highlight[] = [];
  for (const { ways } of kept) {
    for (const { slots, isPhrase } of ways) {
      const span = isPhrase ? slots.length : 1;
      for (let first = 0; first + span <= (isPhrase ? partCount : words.length); first++) {
        const isMatch = isPhrase
          ? slots.every((slot, offset) => slot[at].has(numbers[first + offset]))
          : slots.some((slot) => slot[at].has(numbers[first]));
        if (isMatch) found.push({ start: words[first].start, end: words[first + span - 1].end });
      }
    }
  }
  return found;
}

function merge(spans: readonly Highlight[]): Highlight[] {
  const merged: Highlight[] = [];
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else merged.push({ start, end });
  }
  return merged;
}
