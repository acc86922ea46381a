import { LRUCache } from 'lru-cache';

interface Collation {
  readonly collator: Intl.Collator;
  /** Whether the locale writes one and a half as 1,5. */
  readonly hasDecimalComma: boolean;
}

const collations = new LRUCache<string, Collation>({ max: 64, memoMethod: createCollation });

/** A locale that Intl does not know sorts as English does, whatever the server's own locale is. */
export function collatorOf(locale = 'en'): Collation {
  return collations.memo(locale);
}

function createCollation(locale: string): Collation {
  const create = (locales: string[]) => ({
    collator: new Intl.Collator(locales),
    hasDecimalComma: (1.5).toLocaleString(locales).includes(','),
  });
  try {
    return create([locale.replaceAll('_', '-'), 'en']);
  } catch {
    return create(['en']);
  }
}
