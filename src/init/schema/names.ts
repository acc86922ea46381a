// The phrases of a database's tables and columns, without the prefixes that say nothing.
import { TABLES } from '../evidence/tables.ts';
import { isKnownWord, phraseOf, usualWordFor, wordsOf } from './phrases.ts';

/** Fewer names than this that start alike may do so by chance, unless they are all that there are. */
const MIN_NAMES_WITH_PREFIX = 3;
/** A longer comment is a sentence about the column, and not another name for it. */
const MAX_COMMENT_WORDS = 3;

/** How one database names things. */
export interface Naming {
  /** The words of its tables' names, by which `labelid` is split if there is a table `labels`. */
  readonly ownWords: ReadonlySet<string>;
  /** That of most tables. Columns that refer to a table may have it too. */
  readonly prefix: string | undefined;
}

export function tablePhrasesOf(tables: readonly { name: string }[]): { phrases: string[]; naming: Naming } {
  const words = tables.flatMap(({ name }) => wordsOf(name).map(usualWordFor));
  const ownWords = new Set(words.filter((word) => word.length > 2 && !phraseOf(word).includes(' ')));
  const whole = tables.map(({ name }) => phraseOf(name, ownWords));
  const prefix = sharedPrefixOf(whole, 0.5);
  return {
    phrases: whole.map((phrase) =>
      withHeadLast(without(prefix, phrase).replace(/^(tbl|tab|tb|t) | (tbl|tab|table)$/g, '')),
    ),
    naming: { ownWords, prefix },
  };
}

/** The patterns expect the word that says what a thing is to come last. */
export function withHeadLast(phrase: string): string {
  const words = phrase.split(' ');
  return TABLES.headFirst.test(phrase) ? `${words.at(-1)} ${words[0]}` : phrase;
}

export function columnPhrasesOf(
  tablePhrase: string,
  names: readonly string[],
  commentOn: (name: string) => string,
  naming: Naming,
): string[][] {
  const whole = names.map((name) => phraseOf(name, naming.ownWords));
  const prefix = sharedPrefixOf(whole, 0.7);
  const tableWords = tablePhrase.split(' ');
  return whole.map((each, at) => {
    const phrase = without(prefix ?? naming.prefix, each);
    const words = phrase.replace(/^(is|flag) | (flag|yn|ind)$/g, '').split(' ');
    while (words.length > 1 && tableWords.includes(words[0])) words.shift();
    // Romance languages put the owner last: `nombre_producto`.
    if (words.length > 1 && tablePhrase === words.at(-1) && words[0] !== 'parent') words.pop();
    const comment = phraseOf(commentOn(names[at]).split(/[.,;:(]/)[0]);
    const isAName = comment !== '' && comment.split(' ').length <= MAX_COMMENT_WORDS;
    const bare = phrase.replace(/^(is|flag) | (flag|yn|ind)$/g, '');
    return [...new Set([phrase, bare, ...(isAName ? [comment] : []), words.join(' ')])];
  });
}

/** A first word, such as `spree` or `p`, that this share of the names has and that means nothing to us. */
function sharedPrefixOf(phrases: readonly string[], share: number): string | undefined {
  const firsts = phrases.filter((phrase) => phrase.includes(' ')).map((phrase) => phrase.split(' ')[0]);
  const needed = Math.max(phrases.length === 2 ? 2 : MIN_NAMES_WITH_PREFIX, phrases.length * share);
  return [...new Set(firsts)].find(
    (word) => !isKnownWord(word) && !phrases.includes(word) && firsts.filter((each) => each === word).length >= needed,
  );
}

function without(prefix: string | undefined, phrase: string): string {
  return prefix && phrase.startsWith(`${prefix} `) ? phrase.slice(prefix.length + 1) : phrase;
}
