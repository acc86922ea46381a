// The text that a reader sees in a piece of HTML, and the way back from places in that text to places in the HTML.
import { createRequire } from 'node:module';
import type * as HtmlParser from 'htmlparser2';

/** These may stand in the middle of a word. Any other tag parts two words. */
const INLINE_TAGS = new Set('a abbr b code em font i mark s small span strong u wbr'.split(' '));
const HIDDEN_TAGS = new Set(['script', 'style']);

/** In UTF-16 units. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Some of the visible text, and where the HTML has it. The two differ in length for an entity such as `&amp;`. */
interface Piece {
  readonly visible: Span;
  readonly source: Span;
}

export interface VisibleText {
  readonly text: string;
  readonly pieces: readonly Piece[];
}

let parser: typeof HtmlParser | undefined;

export function visibleTextOf(html: string): VisibleText {
  // Most catalogs have no HTML, and need not load this.
  parser ??= createRequire(import.meta.url)('htmlparser2') as typeof HtmlParser;
  const pieces: Piece[] = [];
  let text = '';
  let isHidden = false;
  const add = (piece: string, source: Span) => {
    // A soft hyphen only marks where a line may break.
    if (isHidden || piece === '\u00ad') return;
    pieces.push({ visible: { start: text.length, end: text.length + piece.length }, source });
    text += piece;
  };
  const onTag = (isOpening: boolean) => (start: number, end: number) => {
    const name = html.slice(start, end).toLowerCase();
    if (HIDDEN_TAGS.has(name)) isHidden = isOpening;
    if (!INLINE_TAGS.has(name)) text += ' ';
  };
  const ignore = () => {};
  const tokenizer = new parser.Tokenizer(
    { decodeEntities: true },
    {
      ontext: (start, end) => add(html.slice(start, end), { start, end }),
      ontextentity: (code, end) => add(String.fromCodePoint(code), { start: html.lastIndexOf('&', end - 1), end }),
      onopentagname: onTag(true),
      onclosetag: onTag(false),
      onattribdata: ignore,
      onattribentity: ignore,
      onattribend: ignore,
      onattribname: ignore,
      oncdata: ignore,
      oncomment: ignore,
      ondeclaration: ignore,
      onend: ignore,
      onopentagend: ignore,
      onprocessinginstruction: ignore,
      onselfclosingtag: ignore,
    },
  );
  tokenizer.write(html);
  tokenizer.end();
  return { text, pieces };
}

/** The spans must be in order and apart. One is cut where it crosses a tag, so that marking it keeps the HTML valid. */
export function spansInHtml({ pieces }: VisibleText, spans: readonly Span[]): Span[] {
  const found: Span[] = [];
  let first = 0;
  for (const { start, end } of spans) {
    while (first < pieces.length && pieces[first].visible.end <= start) first++;
    for (let at = first; at < pieces.length && pieces[at].visible.start < end; at++) {
      const { visible, source } = pieces[at];
      found.push({
        start: source.start + Math.max(0, start - visible.start),
        end: source.end - Math.max(0, visible.end - end),
      });
    }
  }
  return found;
}
