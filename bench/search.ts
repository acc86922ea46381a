// Measures search beside MiniSearch and Orama on a real catalog, in one run. docs/performance.md gives the method.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { type Dice, dice } from './dice.ts';
import { type Engine, liveshelf, miniSearch, orama, type Part } from './search-engines.ts';
import { median, percentile, timeEach } from './timing.ts';

interface Question {
  readonly kind: string;
  readonly text: string;
  readonly wanted: Part;
}

const KINDS: Readonly<Record<string, (name: string, d: Dice) => string>> = {
  whole: (name) => name,
  /** Anywhere in its second half, and so often within a word. */
  'cut short': (name, { below }) => name.slice(0, name.length - 1 - below(name.length / 2)),
  'with a typo': withTypo,
};

/** One letter of a word of five or more is dropped, doubled, changed or swapped with the next. */
function withTypo(name: string, { pick, below }: Dice): string {
  const word = pick(...name.matchAll(/\b[a-z]{5,}\b/gi));
  if (!word) return '';
  const at = word.index + below(word[0].length - 1);
  const [letter, next] = [name[at], name[at + 1]];
  const edits = [next, letter + letter + next, pick(...'abcdefghijklmnopqrstuvwxyz') + next, next + letter];
  const typed = name.slice(0, at) + pick(...edits) + name.slice(at + 2);
  return typed.toLowerCase() === name.toLowerCase() ? '' : typed;
}

function readParts(file: string): Part[] {
  const lines = gunzipSync(readFileSync(file)).toString().trim().split('\n');
  return lines.map((line, id) => {
    const { category, product } = JSON.parse(line);
    const { name, manufacturer, part_numbers } = product.metadata ?? {};
    return { id, category, name: name ?? '', maker: manufacturer ?? '', codes: part_numbers ?? [] };
  });
}

function questionsOf(parts: readonly Part[], eachKind: number, seed: number): Question[] {
  const d = dice(seed);
  return Object.entries(KINDS).flatMap(([kind, type]) => {
    const questions: Question[] = [];
    while (questions.length < eachKind) {
      const wanted = parts[d.below(parts.length)];
      const text = type(wanted.name, d);
      if (text.trim()) questions.push({ kind, text, wanted });
    }
    return questions;
  });
}

async function measure(engine: Engine, warming: readonly Question[], questions: readonly Question[]) {
  for (const { text } of warming) engine.find(text);
  const hits: Question[] = [];
  const times = await timeEach(questions, (question) => {
    const { ids, facets } = engine.find(question.text);
    if (ids.length > 0 && facets === 0) throw new Error(`${engine.name} counted no facets for "${question.text}".`);
    if (ids.includes(question.wanted.id)) hits.push(question);
  });
  const shareOf = (kind: string) => {
    const count = (list: readonly Question[]) => list.filter((each) => kind === 'all' || each.kind === kind).length;
    return [`${kind}, %`, Number(((100 * count(hits)) / count(questions)).toFixed(1))];
  };
  const row = {
    engine: `${engine.name}: ${engine.setting}`,
    ...Object.fromEntries([...Object.keys(KINDS), 'all'].map(shareOf)),
    'median, ms': Number(median(times).toFixed(2)),
    '99th, ms': Number(percentile(times, 0.99).toFixed(1)),
  };
  return { row, hits: hits.length, ms: median(times) };
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { queries: { type: 'string', default: '100' } },
});
if (positionals.length !== 1) {
  console.error('Give the catalog: a gzipped file with a {category, product} of the BuildCores OpenDB on each line.');
  process.exit(2);
}
const folder = mkdtempSync(join(tmpdir(), 'liveshelf-bench-'));
process.once('exit', () => rmSync(folder, { recursive: true, force: true }));

const parts = readParts(positionals[0]);
const eachKind = Number(values.queries);
const [warming, questions] = [questionsOf(parts, Math.ceil(eachKind / 4), 1), questionsOf(parts, eachKind, 2)];
const results = [];
for (const build of [liveshelf, miniSearch, orama]) {
  for (const engine of await build(parts, folder)) results.push(await measure(engine, warming, questions));
}
const [ours, ...peers] = results;
console.table(results.map(({ row }) => row));
const [maxHits, minMs] = [Math.max(...peers.map(({ hits }) => hits)), Math.min(...peers.map(({ ms }) => ms))];
console.log(`In the top ten: ${ours.hits} of ${questions.length}, and ${maxHits} with the best setting of a peer.`);
console.log(`Median: ${(minMs / ours.ms).toFixed(1)} times faster than the fastest setting of a peer.`);
process.exit(0);
