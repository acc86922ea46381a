// From the text that somebody typed to what has to be found.
import type { SearchSchema } from '../../../common/model/schema.ts';
import { languageOf } from '../../../common/text/stems.ts';
import { typosAllowedIn } from '../../../common/text/typos.ts';
import { type Token, tokensOf, wordsOf } from '../../../common/text/words.ts';

/** Straight quotes, and those that phones and other languages put in their place. One after a digit means inches. */
const QUOTED = /(?<![\p{L}\p{N}])["“„«]([^"“”„«»]*)["“”»]/gu;

/** One word, and how else it may be spelt. */
export interface Slot {
  readonly word: string;
  readonly isStemmed: boolean;
  readonly isPrefix: boolean;
  readonly typos: number;
  readonly isSynonym: boolean;
}

/** One way to meet a term: with all of its slots, and if it is a phrase, with each right after the one before. */
export interface Way {
  readonly slots: readonly Slot[];
  readonly isPhrase: boolean;
}

export interface Term {
  /** As it was typed. */
  readonly text: string;
  readonly ways: readonly Way[];
  /** The same for two terms with the same ways. */
  readonly key: string;
}

export interface Leniency {
  readonly hasTypos: boolean;
  readonly hasPrefix: boolean;
}

/** For some words, with a space between them, the words of each text that means the same. */
export interface Synonyms {
  readonly byWords: ReadonlyMap<string, readonly (readonly string[])[]>;
  readonly longest: number;
}

const STRICT = { isStemmed: false, isPrefix: false, typos: 0, isSynonym: false };
const knownSynonyms = new WeakMap<SearchSchema, Map<string, Synonyms>>();

export function termsOf(text: string, leniency: Leniency, synonyms: Synonyms | undefined): Term[] {
  // Splitting by a pattern with one group puts what is quoted at the odd places.
  const pieces = text.split(QUOTED);
  const terms = pieces.flatMap((piece, at) => {
    if (at % 2 === 0)
      return looseTerms(piece, { ...leniency, hasPrefix: leniency.hasPrefix && at === pieces.length - 1 }, synonyms);
    const slots = wordsOf(piece).map((word) => ({ ...STRICT, word }));
    return slots.length > 0 ? termOf(piece, [{ slots, isPhrase: true }]) : [];
  });
  return [...new Map(terms.map((term) => [term.key, term])).values()];
}

function termOf(text: string, ways: readonly Way[]): Term {
  return { text, ways, key: JSON.stringify(ways) };
}

/** Those of the locale, of its language, and of all locales. */
export function synonymsOf(search: SearchSchema | undefined, locale: string): Synonyms | undefined {
  const applies = (each: string) => each === '' || each === locale || each === languageOf(locale);
  const lists = search?.synonyms.filter((list) => applies(list.locale)) ?? [];
  if (!search || lists.length === 0) return undefined;
  const known = knownSynonyms.get(search) ?? new Map<string, Synonyms>();
  const name = JSON.stringify(lists.map((list) => list.locale));
  const synonyms = known.get(name) ?? indexSynonyms(lists.flatMap(({ groups }) => groups));
  knownSynonyms.set(search, known.set(name, synonyms));
  return synonyms;
}

function indexSynonyms(groups: readonly (readonly string[])[]): Synonyms {
  const byWords = new Map<string, string[][]>();
  let longest = 0;
  for (const group of groups) {
    const members = group.map(wordsOf);
    for (const words of members) {
      const name = words.join(' ');
      byWords.set(name, [...(byWords.get(name) ?? []), ...members.filter((other) => other !== words)]);
      longest = Math.max(longest, words.length);
    }
  }
  return { byWords, longest };
}

function looseTerms(text: string, leniency: Leniency, synonyms: Synonyms | undefined): Term[] {
  const tokens = tokensOf(text);
  const terms: Term[] = [];
  for (let from = 0; from < tokens.length; ) {
    const { count, others } = synonymsAt(tokens.slice(from, from + (synonyms?.longest ?? 0)), synonyms);
    const own = tokens.slice(from, from + count);
    from += count;
    const ways = waysOf(own, { ...leniency, hasPrefix: leniency.hasPrefix && from === tokens.length });
    for (const words of others) {
      ways.push({
        slots: words.map((word) => ({ ...STRICT, word, isStemmed: true, isSynonym: true })),
        isPhrase: true,
      });
    }
    terms.push(termOf(text.slice(own[0].parts[0].start, own.at(-1)?.parts.at(-1)?.end), ways));
  }
  return terms;
}

/** How many of the first tokens have synonyms together, and those. The longest run wins. */
function synonymsAt(tokens: readonly Token[], synonyms: Synonyms | undefined) {
  for (let count = tokens.length; count > 0; count--) {
    const words = tokens.slice(0, count).flatMap(({ parts }) => parts.map((part) => part.text));
    const others = synonyms?.byWords.get(words.join(' '));
    if (others) return { count, others };
  }
  return { count: 1, others: [] };
}

/** A compound is found by its parts in a row, or as one word. With a digit in it, it is a code, and is taken as it is. */
function waysOf(tokens: readonly Token[], { hasTypos, hasPrefix }: Leniency): Way[] {
  const slotOf = (word: string, whole: string, isLast: boolean): Slot => {
    const isCode = /\p{N}/u.test(whole);
    const typos = hasTypos && !isCode ? typosAllowedIn(word) : 0;
    return { word, isStemmed: !isCode, isPrefix: hasPrefix && isLast, typos, isSynonym: false };
  };
  const last = tokens.at(-1)?.parts.at(-1);
  const slots = tokens.flatMap(({ parts, joined }) =>
    parts.map((part) => slotOf(part.text, (joined ?? part).text, part === last)),
  );
  const [{ joined }] = tokens;
  if (tokens.length > 1) return [{ slots, isPhrase: false }];
  const ways = [{ slots, isPhrase: true }];
  if (joined) ways.push({ slots: [slotOf(joined.text, joined.text, true)], isPhrase: false });
  // What looks like a decimal may be the start of a code, such as 702.611.45.
  const [whole, fraction] = last?.text.split('.') ?? [];
  if (hasPrefix && fraction) {
    const split = [...slots.slice(0, -1), slotOf(whole, whole, false), slotOf(fraction, fraction, true)];
    ways.push({ slots: split, isPhrase: true });
  }
  return ways;
}
