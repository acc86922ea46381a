// GraphQL allows only ASCII letters, digits and underscores in a name. A catalog's names may be any text.
import { createHash } from 'node:crypto';
import { fold } from '../../common/text/fold.ts';

const VALID = /^(?!__)[A-Za-z_]\w*$/;
const HASH_DIGITS = 4;

/** Gives out names, each only once. */
export class Namespace {
  private readonly taken: Set<string>;

  constructor(reserved: readonly string[] = []) {
    this.taken = new Set(reserved);
  }

  /**
   * A name that is valid stays. Where several would get the same spelling, each gets a suffix made from its own text.
   * So a reindex that adds a field never hands a mapped name over to another mapped one.
   */
  claimAll(names: readonly string[]): string[] {
    const spellings = names.map(spellingOf);
    const uses = new Map<string, number>();
    for (const spelling of spellings) uses.set(spelling, (uses.get(spelling) ?? 0) + 1);
    const isPlain = (at: number) =>
      !this.taken.has(spellings[at]) && (spellings[at] === names[at] || uses.get(spellings[at]) === 1);
    const plain = spellings.map((spelling, at) => (isPlain(at) ? spelling : undefined));
    for (const name of plain) if (name) this.taken.add(name);
    return plain.map((name, at) => name ?? this.claimWithSuffix(spellings[at], names[at]));
  }

  claim(name: string): string {
    return this.claimAll([name])[0];
  }

  private claimWithSuffix(spelling: string, original: string): string {
    let name = spelling;
    do name += `_${createHash('sha256').update(original).digest('hex').slice(0, HASH_DIGITS)}`;
    while (this.taken.has(name));
    this.taken.add(name);
    return name;
  }
}

/** "screen size" is `screen_size`, "Größe" is `Grosse`, and a letter of another script is its code point. */
function spellingOf(name: string): string {
  if (VALID.test(name)) return name;
  const spelt = name
    .normalize('NFC')
    .replace(/[^\P{L}A-Za-z]/gu, spellLetter)
    .replace(/\W+/g, '_')
    .replace(/^_+|_+$/g, '');
  return /^[A-Za-z]/.test(spelt) ? spelt : `_${spelt || 'name'}`;
}

function spellLetter(letter: string): string {
  const folded = fold(letter);
  if (!/^[a-z]+$/.test(folded)) return `u${letter.codePointAt(0)?.toString(16).padStart(4, '0')}`;
  return letter === letter.toLowerCase() ? folded : capitalized(folded);
}

export function capitalized(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

/** A field for each item, under its name in GraphQL. An item for which `make` gives nothing still keeps its name. */
export function fieldsFor<Item extends { readonly name: string }, Field extends object>(
  items: readonly Item[],
  make: (item: Item, name: string) => Field | undefined | false,
): Record<string, Field> {
  const names = new Namespace().claimAll(items.map(({ name }) => name));
  const entries = items.flatMap((item, at) => {
    const field = make(item, names[at]);
    const origin = names[at] === item.name ? {} : { description: `In the catalog: ${JSON.stringify(item.name)}.` };
    return field ? [[names[at], { ...field, ...origin }] as const] : [];
  });
  return Object.fromEntries(entries);
}
