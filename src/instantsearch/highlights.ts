// Marks the matches in a text, in the way that InstantSearch's widgets read. The text itself must never become HTML.
import type { Highlight } from '../common/model/answer.ts';
import type { Highlighted, Params } from './protocol.ts';

/** With these tags InstantSearch escapes the whole text by itself, and then turns them into <mark>. */
const PLACEHOLDER = /__\/?ais-highlight__/;
const ESCAPES = new Map(Object.entries({ '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' }));

export function highlighted(text: string, spans: readonly Highlight[], params: Params): Highlighted {
  const { highlightPreTag: open = '<em>', highlightPostTag: close = '</em>' } = params;
  const plain = PLACEHOLDER.test(open) ? withoutPlaceholders : escaped;
  let value = '';
  let done = 0;
  for (const { start, end } of spans) {
    value += plain(text.slice(done, start)) + open + plain(text.slice(start, end)) + close;
    done = end;
  }
  const matchedWords = spans.map(({ start, end }) => text.slice(start, end));
  return { value: value + plain(text.slice(done)), matchLevel: spans.length > 0 ? 'full' : 'none', matchedWords };
}

/** The starts of the label's words that the shopper has typed. The server marks no labels of facets. */
export function typedStartsIn(label: string, typed: string): Highlight[] {
  const fold = (text: string) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
  const starts = (typed.match(/[\p{L}\p{N}]+/gu) ?? []).sort((a, b) => b.length - a.length);
  return [...label.matchAll(/[\p{L}\p{N}]+/gu)].flatMap(({ 0: word, index }) => {
    const start = starts.find((each) => fold(word.slice(0, each.length)) === fold(each));
    return start ? { start: index, end: index + start.length } : [];
  });
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (sign) => ESCAPES.get(sign) as string);
}

/** A word joiner, which cannot be seen, keeps a catalog's own text from passing for a tag. */
function withoutPlaceholders(text: string): string {
  return text.replaceAll('ais-highlight', 'ais\u2060-highlight');
}
