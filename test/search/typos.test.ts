import { expect, test } from 'vitest';
import { Tree } from '../../src/common/structures/tree.ts';
import { findNear } from '../../src/common/text/typos.ts';
import { dice } from '../support/dice.ts';
import { editDistance } from './naive.ts';

test.each([
  { letters: 'ab', longest: 9 },
  { letters: 'abcdeé9', longest: 7 },
  { letters: 'a0/:яж', longest: 6 },
])('the words near another are those that brute force finds, among words of "$letters"', ({ letters, longest }) => {
  const d = dice(70 + letters.length);
  const word = () => d.times(1, longest, () => d.pick([...letters])).join('');
  const words = [...new Set(d.times(1500, 1500, word))].sort();
  const vocabulary = Tree.of(words, words, () => 1);
  let found = 0;
  for (let round = 0; round < 60; round++) {
    const [wanted, most] = [word(), d.between(1, 2)];
    const actual = [];
    findNear(vocabulary, wanted, most, (each, edits) => actual.push([each, edits]));
    const distances = words.filter((each) => !/\d/.test(each)).map((each) => [each, editDistance(wanted, each)]);
    expect(actual, `${most} from ${wanted}`).toEqual(distances.filter(([, edits]) => edits <= most));
    found += actual.length;
  }
  expect(found).toBeGreaterThan(500);
});
