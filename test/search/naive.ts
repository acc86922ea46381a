// Search by brute force, over lower-case words with spaces between them and no language.

/** The fewest letters added, dropped, changed or swapped with a neighbour, with no letter edited twice. */
export function editDistance(a, b, known = new Map()) {
  if (a === '' || b === '') return a.length + b.length;
  const name = `${a.length} ${b.length}`;
  if (!known.has(name)) {
    const rest = (i, j) => editDistance(a.slice(i), b.slice(j), known);
    const isSwap = a.length > 1 && b.length > 1 && a[0] === b[1] && a[1] === b[0];
    const ways = [rest(1, 1) + (a[0] === b[0] ? 0 : 1), rest(1, 0) + 1, rest(0, 1) + 1, isSwap ? rest(2, 2) + 1 : 99];
    known.set(name, Math.min(...ways));
  }
  return known.get(name);
}

function distanceOf(typed, isLast, word) {
  if (typed === word) return 0;
  if (isLast && word.startsWith(typed)) return 2;
  const allowed = /\d/.test(typed + word) ? 0 : typed.length >= 9 ? 2 : typed.length >= 5 ? 1 : 0;
  const edits = editDistance(typed, word);
  return edits <= allowed ? 2 + edits : Infinity;
}

/** Each item's `fields` are lists of words, in the order of the weights. Gives the matches with what ranks them. */
export function naiveSearch(items, weights, typed) {
  const averages = weights.map((_, field) => {
    const lengths = items.map(({ fields }) => fields[field].length).filter(Boolean);
    return lengths.reduce((sum, length) => sum + length, 0) / lengths.length;
  });
  const terms = typed.map((word, at) => {
    const distanceTo = (other) => distanceOf(word, at === typed.length - 1, other);
    const nearest = ({ fields }) => Math.min(...fields.flat().map(distanceTo));
    const holders = items.filter((item) => nearest(item) < Infinity).length;
    const rarity = Math.log(1 + (items.length - holders + 0.5) / (holders + 0.5));
    const scoreOf = (item) => {
      let frequency = 0;
      for (const [field, words] of item.fields.entries()) {
        const count = words.filter((other) => distanceTo(other) === nearest(item)).length;
        if (count > 0) frequency += (count * weights[field]) / (0.25 + (0.75 * words.length) / averages[field]);
      }
      return (rarity * frequency * 2.2) / (1.2 + frequency);
    };
    return { nearest, scoreOf };
  });
  const total = (numberOf) => terms.reduce((sum, term) => sum + numberOf(term), 0);
  return items
    .map((item) => ({ item, key: item.key, distance: total(({ nearest }) => nearest(item)) }))
    .filter(({ distance }) => distance < Infinity)
    .map(({ item, ...match }) => ({ ...match, score: total(({ scoreOf }) => scoreOf(item)) }));
}
