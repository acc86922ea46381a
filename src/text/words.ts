// Splits text into words. What is indexed and what is asked for both go through here.

/** The rest of a longer word is ignored. */
export const MOST_WORD_LENGTH = 64;

const LETTERS = '[\\p{L}\\p{N}\\p{M}]+';
const WORD = new RegExp(LETTERS, 'gu');
/** Words with one sign between each two, as in AB-123/4. */
const COMPOUND = new RegExp(`${LETTERS}(?:[-‐‑_/.,:+#&'’]${LETTERS})*`, 'gu');
/** It stays one word, as 1.5 is not 15. */
const DECIMAL = /^\d{1,3}[.,]\d{1,2}\p{L}*$/u;
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;
const PLAIN = /^[A-Za-z\d]+$/;
/** In other scripts a mark makes another letter, as in й or が. */
const ACCENTS = /(?<=[\p{sc=Latin}\p{sc=Greek}\p{sc=Arabic}\p{sc=Hebrew}\d])\p{M}+|\p{Variation_Selector}/gu;
const ALIKE: Readonly<Record<string, string>> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ı: 'i',
  ς: 'σ',
  ё: 'е',
};
const HAS_ALIKE = new RegExp(`[${Object.keys(ALIKE).join('')}]`, 'g');
/** The segmenter slows down with the square of a text's length. */
const SEGMENTED_AT_ONCE = 500;

let segmenter: Intl.Segmenter | undefined;

/** A folded word, and where it stands in the text, in UTF-16 units. */
export interface Word {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** What stands between two spaces. */
export interface Token {
  readonly parts: readonly Word[];
  /** Its parts as one word, if it has several. */
  readonly joined?: Word;
  /** In a script with no spaces, it and the next as one word: the segmenter may not split them where they stand alone. */
  readonly withNext?: Word;
}

export function tokensOf(text: string): Token[] {
  const tokens: Token[] = [];
  for (const { 0: found, index } of text.matchAll(COMPOUND)) {
    if (PLAIN.test(found)) tokens.push({ parts: [wordAt(index, found, found.toLowerCase())] });
    else if (UNSPACED.test(found)) addSegments(tokens, segmentsOf(found, index));
    else if (DECIMAL.test(found)) tokens.push({ parts: [wordAt(index, found, fold(found).replace(',', '.'))] });
    else addCompound(tokens, found, index);
  }
  return tokens;
}

/** The parts of all tokens, in order. */
export function wordsOf(text: string): string[] {
  return tokensOf(text).flatMap(({ parts }) => parts.map((part) => part.text));
}

/** The words by which a token is found, beside its parts. */
export function longerWordsOf({ joined, withNext }: Token): Word[] {
  return joined ? [joined] : withNext ? [withNext] : [];
}

export function fold(word: string): string {
  const bare = word.normalize('NFKD').toLowerCase().replace(ACCENTS, '').normalize('NFC');
  return bare.replace(HAS_ALIKE, (letter) => ALIKE[letter]);
}

function addCompound(tokens: Token[], found: string, start: number): void {
  const parts = [...found.matchAll(WORD)].map((part) => wordAt(start + part.index, part[0])).filter(isSomething);
  const joined = parts.length > 1 ? wordAt(start, found, parts.map(({ text }) => text).join('')) : undefined;
  if (parts.length > 0) tokens.push({ parts, joined });
}

function addSegments(tokens: Token[], words: readonly Word[]): void {
  for (const [at, word] of words.entries()) {
    const next = words[at + 1];
    const withNext = next && { ...wordAt(word.start, '', word.text + next.text), end: next.end };
    tokens.push({ parts: [word], withNext });
  }
}

/** The dictionaries of these scripts do not depend on the locale. */
function segmentsOf(text: string, start: number): Word[] {
  segmenter ??= new Intl.Segmenter('en', { granularity: 'word' });
  const words: Word[] = [];
  for (let from = 0; from < text.length; ) {
    const found = [...segmenter.segment(text.slice(from, from + SEGMENTED_AT_ONCE))];
    // The last one may have been cut, so the next piece begins with it.
    const cut = from + SEGMENTED_AT_ONCE < text.length && found.length > 1 ? found.pop() : undefined;
    for (const { segment, index, isWordLike } of found)
      if (isWordLike) words.push(wordAt(start + from + index, segment));
    from += cut?.index ?? SEGMENTED_AT_ONCE;
  }
  return words.filter(isSomething);
}

function wordAt(start: number, found: string, folded = fold(found)): Word {
  const text = folded.length > MOST_WORD_LENGTH ? folded.slice(0, MOST_WORD_LENGTH).toWellFormed() : folded;
  return { text, start, end: start + found.length };
}

/** What follows an emoji is a mark, and no word. */
function isSomething({ text }: Word): boolean {
  return /[\p{L}\p{N}]/u.test(text);
}
