// Finds the words of a sorted vocabulary that are a few edits from one word. An edit adds, drops or changes a letter,
// or swaps two neighbours.
//
// Row i of the table holds the distances from a candidate's first i letters to each start of the word. Neighbours in
// the vocabulary begin alike, and so share their first rows. Once a whole row is over the limit, so is every candidate
// that begins that way, and the walk skips them all.
//
//           k  e  t  t  l  e
//        0  1  2  3  4  5  6
//     k  1  0  1  2  3  4  5
//     i  2  1  1  2  3  4  5
//     d  3  2  2  2  3  4  5      over 1, so nothing from "kid" to "kie" is tried
import { lowerBound } from '../structures/scalar.ts';
import type { Tree } from '../structures/tree.ts';
import { MAX_WORD_LENGTH } from './words.ts';

const SHORTEST_WITH_ONE = 5;
const SHORTEST_WITH_TWO = 9;
const HAS_DIGIT = /\p{N}/u;

/** A number or a code that is one sign off is another one. */
export function typosAllowedIn(word: string): number {
  if (word.length < SHORTEST_WITH_ONE || HAS_DIGIT.test(word)) return 0;
  return word.length < SHORTEST_WITH_TWO ? 1 : 2;
}

/** Candidates with a digit are passed over. */
export function findNear<V>(
  vocabulary: Tree<string, V>,
  word: string,
  most: number,
  take: (value: V, edits: number) => void,
): void {
  const width = word.length + 1;
  const table = new Uint8Array(width * (MAX_WORD_LENGTH + 1)).map((_, at) => (at < width ? at : 0));
  /** The letters whose rows are filled. */
  let filled = '';
  let next = '';
  vocabulary.walk({}, (candidates, values, _, end) => {
    if (candidates[end - 1] < next) return true;
    for (let at = lowerBound(candidates, next); at < end; ) {
      const candidate = candidates[at];
      let row = 0;
      while (row < filled.length && filled.charCodeAt(row) === candidate.charCodeAt(row)) row++;
      while (row < candidate.length && !isDigit(candidate, row) && fillRow(table, word, candidate, row + 1) <= most)
        row++;
      filled = candidate.slice(0, row);
      if (row === candidate.length) {
        const edits = table[row * width + word.length];
        if (edits <= most && !HAS_DIGIT.test(candidate)) take(values[at], edits);
        at++;
      } else {
        next = filled + (isDigit(candidate, row) ? ':' : String.fromCharCode(candidate.charCodeAt(row) + 1));
        at = lowerBound(candidates, next, at + 1);
      }
    }
    return true;
  });
}

function isDigit(text: string, at: number): boolean {
  return text.charCodeAt(at) >= 48 && text.charCodeAt(at) <= 57;
}

/** Gives the least distance in the row. */
function fillRow(table: Uint8Array, word: string, candidate: string, row: number): number {
  const width = word.length + 1;
  const start = row * width;
  const letter = candidate.charCodeAt(row - 1);
  const letterBefore = row > 1 ? candidate.charCodeAt(row - 2) : -1;
  let least = row;
  table[start] = row;
  for (let column = 1; column < width; column++) {
    const at = start + column;
    const wanted = word.charCodeAt(column - 1);
    let edits = Math.min(table[at - width - 1] + (letter === wanted ? 0 : 1), table[at - width] + 1, table[at - 1] + 1);
    if (column > 1 && letterBefore === wanted && letter === word.charCodeAt(column - 2))
      edits = Math.min(edits, table[at - 2 * width - 2] + 1);
    table[at] = edits;
    least = Math.min(least, edits);
  }
  return least;
}
