// Other spellings of a word that neither folding nor a stemmer arrives at.
import { dropAccents } from './fold.ts';
import type { Spelt } from './words.ts';

const UMLAUTS: Readonly<Record<string, string>> = { ae: 'ä', oe: 'ö', ue: 'ü', ä: 'ae', ö: 'oe', ü: 'ue' };
/** The ue in "Bauer", "Feuer" and "Quelle" is no umlaut. */
const SPELT_OUT_UMLAUT = /[ao]e|(?<![aeq])ue/g;
/** Each one more would double the spellings. */
const MAX_UMLAUTS = 3;

/** The Arabic article is written as part of the word, and may follow "and", "with" or "for". */
const ARTICLES = ['ال', 'وال', 'بال', 'لل'];
const ARTICLE = new RegExp(`^(?:${ARTICLES.join('|')})(?=..)`);
const ARABIC = /^\p{sc=Arabic}{2}/u;

const IRREGULAR_PLURALS = new Map(
  [
    ...'man men,woman women,child children,foot feet,tooth teeth,mouse mice,goose geese'.split(','),
    ...'knife knives,shelf shelves,bookshelf bookshelves,leaf leaves,scarf scarves,loaf loaves'.split(','),
    ...'half halves,calf calves,wolf wolves,elf elves,cactus cacti,lens lenses,canvas canvases'.split(','),
  ].flatMap((pair) => {
    const [one, many] = pair.split(' ');
    return [[one, many] as const, [many, one] as const];
  }),
);

export function spelt(spelling: string): Spelt {
  return { text: dropAccents(spelling), spelling };
}

/** Such as "müller" for "mueller". These are guesses, so they count only where the catalog has the umlaut too. */
export function withUmlauts({ spelling }: Spelt): Spelt[] {
  if (spelling.search(SPELT_OUT_UMLAUT) < 0) return [];
  const spellings = [spelling];
  // From the end, so that a replacement does not move the places that are still to come.
  for (const { 0: pair, index } of [...spelling.matchAll(SPELT_OUT_UMLAUT)].slice(0, MAX_UMLAUTS).reverse())
    spellings.push(...spellings.map((each) => each.slice(0, index) + UMLAUTS[pair] + each.slice(index + 2)));
  return spellings.slice(1).map(spelt);
}

/** Its umlauts spelt out, the Arabic word with and without its article, or an irregular English plural. */
export function otherSpellingsOf({ text, spelling }: Spelt, language: string): Spelt[] {
  if (/[äöü]/.test(spelling)) return [spelt(spelling.replace(/[äöü]/g, (umlaut) => UMLAUTS[umlaut]))];
  if (ARABIC.test(text)) {
    const bare = text.replace(ARTICLE, '');
    return ['', ...ARTICLES].flatMap((article) => (article + bare === text ? [] : spelt(article + bare)));
  }
  const irregular = language === 'en' && IRREGULAR_PLURALS.get(text);
  return irregular ? [spelt(irregular)] : [];
}
