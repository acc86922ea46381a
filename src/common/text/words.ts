// Splits text into words. What is indexed and what is asked for both go through here.

/** The rest of a longer word is ignored. */
export const MAX_WORD_LENGTH = 64;

const UNSPACED_SCRIPTS =
  '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}\\u3099\\u309aーｰﾞﾟ';
const UNSPACED = `[[${UNSPACED_SCRIPTS}]&&[\\p{L}\\p{N}\\p{M}]]+`;
const SPACED = `[[\\p{L}\\p{N}\\p{M}]--[${UNSPACED_SCRIPTS}]]+`;
/** A run of a script with no spaces, or words with one sign between each two, as in AB-123/4. */
const TOKEN = new RegExp(`(${UNSPACED})|${SPACED}(?:(?:[\\-‐‑_\\/.:+#&'’]|(?<=\\d),(?=\\d))${SPACED})*`, 'gv');
/** Letters, or a number. A decimal stays one part, as 1.5 is not 15. */
const PART = /(?<!\d[.,])\d{1,3}[.,]\d{1,2}(?![.,]?\d)|\p{N}+|[\p{L}\p{M}]+/gu;
const PLAIN = /^(?:[A-Za-z]+|\d+)$/;
const HAN = /\p{sc=Han}/gu;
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
  /** In a script with no spaces, the other words that a text may be split into here. */
  readonly overlapping?: readonly Word[];
}

export function tokensOf(text: string): Token[] {
  const tokens: Token[] = [];
  for (const { 0: found, 1: unspaced, index } of matchesOf(TOKEN, text)) {
    if (unspaced) addSegments(tokens, text, segmentsOf(found, index));
    else if (PLAIN.test(found)) tokens.push({ parts: [wordAt(index, found, found.toLowerCase())] });
    else addCompound(tokens, found, index);
  }
  return tokens;
}

/** The parts of all tokens, in order. */
export function wordsOf(text: string): string[] {
  return tokensOf(text).flatMap(({ parts }) => parts.map((part) => part.text));
}

/** The words by which a token is found, beside its parts. */
export function otherWordsOf({ joined, overlapping = [] }: Token): readonly Word[] {
  return joined ? [joined] : overlapping;
}

export function fold(word: string): string {
  if (PLAIN.test(word)) return word.toLowerCase();
  const bare = word.normalize('NFKD').toLowerCase().replace(ACCENTS, '').normalize('NFC');
  return bare.replace(HAS_ALIKE, (letter) => ALIKE[letter]);
}

/** `matchAll` copies its expression at each call, which takes longer than matching a short text does. */
function matchesOf(expression: RegExp, text: string): RegExpExecArray[] {
  const matches: RegExpExecArray[] = [];
  for (let match = expression.exec(text); match; match = expression.exec(text)) matches.push(match);
  return matches;
}

function addCompound(tokens: Token[], found: string, start: number): void {
  const partOf = (part: RegExpExecArray) => wordAt(start + part.index, part[0], fold(part[0]).replace(',', '.'));
  const parts = matchesOf(PART, found).map(partOf).filter(isSomething);
  // Only a decimal that leads keeps its point, so that 1.5l is not found as 15, and M8x1.25 is as m8x125.
  const whole = parts.map(({ text }, at) => (at === 0 ? text : text.replace('.', ''))).join('');
  if (parts.length > 0) tokens.push({ parts, joined: parts.length > 1 ? wordAt(start, found, whole) : undefined });
}

/** The segmenter goes by the neighbours, so it may split a query elsewhere than the same words in a longer text. */
function addSegments(tokens: Token[], text: string, words: readonly Word[]): void {
  for (const [at, word] of words.entries()) {
    const both = text.slice(word.start, (words[at + 1] ?? word).end);
    const spans = [{ from: 0, found: both }];
    for (const { 0: sign, index } of text.slice(word.start, word.end).matchAll(HAN)) {
      const pair = [...both.slice(index, index + 4)].slice(0, 2).join('');
      spans.push({ from: index, found: sign }, { from: index, found: pair });
    }
    const others = spans.map(({ from, found }) => wordAt(word.start + from, found));
    const distinct = new Map(others.filter(({ text }) => text !== word.text).map((other) => [other.text, other]));
    tokens.push({ parts: [word], overlapping: [...distinct.values()] });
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
  const text = folded.length > MAX_WORD_LENGTH ? folded.slice(0, MAX_WORD_LENGTH).toWellFormed() : folded;
  return { text, start, end: start + found.length };
}

/** What follows an emoji is a mark, and no word. */
function isSomething({ text }: Word): boolean {
  return /[\p{L}\p{N}]/u.test(text);
}
