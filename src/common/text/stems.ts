import { createRequire } from 'node:module';
import { LRUCache } from 'lru-cache';
import type * as Snowball from 'snowball-stemmers';

const MAX_KNOWN_STEMS = 50_000;

const ALGORITHMS = new Map(
  Object.entries({
    ar: 'arabic',
    ca: 'catalan',
    cs: 'czech',
    da: 'danish',
    de: 'german',
    en: 'english',
    es: 'spanish',
    eu: 'basque',
    fi: 'finnish',
    fr: 'french',
    ga: 'irish',
    hu: 'hungarian',
    hy: 'armenian',
    it: 'italian',
    nb: 'norwegian',
    nl: 'dutch',
    nn: 'norwegian',
    no: 'norwegian',
    pt: 'portuguese',
    ro: 'romanian',
    ru: 'russian',
    sl: 'slovene',
    sv: 'swedish',
    ta: 'tamil',
    tr: 'turkish',
  }),
);

export interface Stemmer {
  readonly name: string;
  stem(word: string): string;
}

const stemmers = new Map<string, Stemmer>();

/** Of `de-AT` or `de_AT`, that is `de`. */
export function languageOf(locale: string): string {
  return locale.split(/[-_]/)[0].toLowerCase();
}

/** Undefined for a language that has none. */
export function stemmerOf(locale: string | undefined): Stemmer | undefined {
  const name = ALGORITHMS.get(languageOf(locale ?? ''));
  if (name && !stemmers.has(name)) {
    // It is large, and most servers never need it.
    const { newStemmer }: typeof Snowball = createRequire(import.meta.url)('snowball-stemmers');
    const snowball = newStemmer(name);
    const known = new LRUCache<string, string>({ max: MAX_KNOWN_STEMS, memoMethod: (word) => snowball.stem(word) });
    stemmers.set(name, { name, stem: (word) => known.memo(word) });
  }
  return name ? stemmers.get(name) : undefined;
}
