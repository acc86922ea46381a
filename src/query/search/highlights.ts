import { type Highlight, setField } from '../../model/answer.ts';
import { GLOBAL } from '../../model/entity.ts';
import { searchableFieldsOf, textOf } from '../../model/searchable.ts';
import { otherWordsOf, tokensOf, type Word } from '../../text/words.ts';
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
  const tokens = tokensOf(text);
  const parts = tokens.flatMap((token) => token.parts);
  const words = [...parts, ...tokens.flatMap(otherWordsOf)];
  const numbers = new Map(words.map((word) => [word, corpus.indexes[at].vocabulary.get(word.text) ?? -1]));
  return kept.flatMap(({ ways }) =>
    ways.flatMap(({ slots, isPhrase }): Highlight[] => {
      const fills = (word: Word, slot: number) => slots[slot][at].has(numbers.get(word) ?? -1);
      if (!isPhrase) return words.filter((word) => slots.some((_, slot) => fills(word, slot)));
      return parts.flatMap(({ start }, first) =>
        slots.every((_, slot) => fills(parts[first + slot], slot))
          ? { start, end: parts[first + slots.length - 1].end }
          : [],
      );
    }),
  );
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
