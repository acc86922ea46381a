// The constraints that search: the filter, and the order by its relevance.
import { LIMITS } from '../../../common/language/limits.ts';
import { GLOBAL } from '../../../common/model/entity.ts';
import { searchableFieldsOf } from '../../../common/model/searchable.ts';
import { stemmerOf } from '../../../common/text/stems.ts';
import { wordsOf } from '../../../common/text/words.ts';
import type { Arguments, Translators } from '../arguments.ts';
import { BITMAP_COST, type Formula, keyPart, Leaf } from '../filter/formula.ts';
import type { SortKey } from '../order/sort.ts';
import { stampOf } from '../stamp.ts';
import type { Entities } from '../subject.ts';
import { byRelevance } from './relevance.ts';
import { type Corpus, Search } from './search.ts';
import { type Synonyms, synonymsOf, termsOf } from './terms.ts';

const OPTIONS = ['DROP_WORDS', 'NO_TYPOS', 'NO_PREFIX'] as const;

export const SEARCH_FILTERS: Translators<Entities, Formula> = {
  fulltext: (args, entities) => {
    const corpus = corpusOf(args, entities);
    const { locale = entities.schema.search?.language ?? '' } = entities;
    const search = readSearch(args, corpus, synonymsOf(entities.schema.search, locale));
    entities.searches.set(args.constraint, search);
    // Its ranks and its dropped words are needed too, so it is found at once and never taken from the cache.
    const { ids } = search;
    const key = `text@${corpus.indexes.map(stampOf)}(${keyPart([locale, ...args.constraint.args])})`;
    return new Leaf(entities, {
      label: 'fulltext',
      key,
      estimate: ids.size,
      isExact: true,
      cost: BITMAP_COST,
      find: () => ids,
    });
  },
};

export const SEARCH_ORDERS: Translators<Entities, SortKey> = {
  relevance: (args, entities) => {
    const searches = entities.conjuncts.flatMap((constraint) => entities.searches.get(constraint) ?? []);
    if (searches.length === 0) throw args.fault('It needs a fulltext in the filter, outside or() and not().');
    return byRelevance(entities, searches);
  },
};

/** A query with no locale searches only the fields that are not localized. */
export function corpusOf(args: Arguments, { run, schema, index, locale, title }: Entities): Corpus {
  const fields = searchableFieldsOf(schema);
  if (fields.length === 0)
    throw args.fault(
      `${title} has nothing to search. Mark an attribute \`searchable: true\` in the mapping.`,
      'not_indexed',
    );
  if (locale === undefined && fields.every(({ localized }) => localized))
    throw args.fault(
      `Every searchable field of ${title} is localized. Give a locale: add entityLocaleEquals to the filter.`,
    );
  const indexes = (locale === undefined ? [GLOBAL] : [GLOBAL, locale]).flatMap((each) => index.texts.get(each) ?? []);
  return { run, indexes, stemmer: stemmerOf(locale ?? schema.search?.language) };
}

export function readSearch(args: Arguments, corpus: Corpus, synonyms: Synonyms | undefined): Search {
  corpus.run.open('searches');
  const text = readSearchText(args);
  const options = args.each(() => args.option(OPTIONS));
  const leniency = { hasTypos: !options.includes('NO_TYPOS'), hasPrefix: !options.includes('NO_PREFIX') };
  return new Search(corpus, termsOf(text, leniency, synonyms), options.includes('DROP_WORDS'));
}

export function readSearchText(args: Arguments): string {
  const text = args.text('the text to search for');
  const tooMany = (what: string, max: number) =>
    args.fault(`The text has more than ${max} ${what}. Cut it short.`, 'limit_exceeded');
  if (text.length > LIMITS.searchCharacters) throw tooMany('characters', LIMITS.searchCharacters);
  if (wordsOf(text).length > LIMITS.searchWords) throw tooMany('words', LIMITS.searchWords);
  return text;
}
