// Three engines over the same parts, each asked for a top ten with counts of two facets.
import { create, insertMultiple, search } from '@orama/orama';
import MiniSearch, { type SearchOptions } from 'minisearch';
import { Catalog } from '../src/public.ts';

export interface Part {
  readonly id: number;
  readonly name: string;
  readonly maker: string;
  readonly codes: string[];
  readonly category: string;
}

export interface Engine {
  readonly name: string;
  readonly setting: string;
  /** The ids of the top ten, and how many facet values were counted. */
  find(text: string): { ids: number[]; facets: number };
}

const TOP = 10;
const NAME_WEIGHT = 3;

export async function liveshelf(parts: readonly Part[], folder: string): Promise<Engine[]> {
  const facet = { to: { key: 'string' }, faceted: true } as const;
  const catalog = await Catalog.create(folder, {
    Part: {
      attributes: {
        name: { type: 'string', searchable: NAME_WEIGHT },
        maker: { type: 'string', searchable: true },
        codes: { type: 'string', array: true, searchable: true },
      },
      references: { category: facet, makers: facet },
      search: { language: 'en' },
    },
  });
  for (const { id, name, maker, codes, category } of parts) {
    catalog.load('Part', id, (part) => {
      part.setAttribute('name', name).setAttribute('maker', maker).setAttribute('codes', codes);
      part.setReference('category', category).setReference('makers', maker);
    });
  }
  await catalog.goLive();
  const query = `query(collection('Part'), filterBy(fulltext(?, DROP_WORDS)), orderBy(relevance()),
    require(page(1, ${TOP}), facetSummary()))`;
  const find = (text: string) => {
    const { entities, facets = [] } = catalog.query(query, [text]);
    return { ids: entities.map(({ key }) => key as number), facets: facets.flatMap(({ values }) => values).length };
  };
  return [{ name: 'Liveshelf', setting: 'DROP_WORDS', find }];
}

/** It has no facets, so they are counted over its results, as its users do. */
export function miniSearch(parts: readonly Part[]): Engine[] {
  const index = new MiniSearch<Part>({ fields: ['name', 'maker', 'codes'] });
  index.addAll(parts);
  const lenient: SearchOptions = {
    boost: { name: NAME_WEIGHT },
    prefix: (_, at, terms) => at === terms.length - 1,
    fuzzy: (term) => (term.length < 5 || /\d/.test(term) ? false : term.length < 9 ? 1 : 2),
  };
  const settings: Record<string, SearchOptions> = {
    'all words, typos as ours': { ...lenient, combineWith: 'AND' },
    'all words, fuzzy 0.2': { ...lenient, combineWith: 'AND', fuzzy: 0.2 },
    'any word, typos as ours': { ...lenient, combineWith: 'OR' },
  };
  return Object.entries(settings).map(([setting, options]) => ({
    name: 'MiniSearch',
    setting,
    find(text) {
      const results = index.search(text, options);
      const [makers, categories] = [new Map<string, number>(), new Map<string, number>()];
      for (const { id } of results) {
        const { maker, category } = parts[id];
        makers.set(maker, (makers.get(maker) ?? 0) + 1);
        categories.set(category, (categories.get(category) ?? 0) + 1);
      }
      return { ids: results.slice(0, TOP).map(({ id }) => id), facets: makers.size + categories.size };
    },
  }));
}

export async function orama(parts: readonly Part[]): Promise<Engine[]> {
  const schema = { name: 'string', maker: 'string', codes: 'string[]', category: 'string' } as const;
  const index = create({ schema, sort: { enabled: false } });
  await insertMultiple(
    index,
    parts.map((part) => ({ ...part, id: String(part.id) })),
  );
  const settings = {
    'all words, no typos': { threshold: 0, tolerance: 0 },
    'all words, one typo': { threshold: 0, tolerance: 1 },
    'any word, no typos': { threshold: 1, tolerance: 0 },
  };
  return Object.entries(settings).map(([setting, options]) => ({
    name: 'Orama',
    setting,
    find(term) {
      const results = search(index, {
        ...options,
        term,
        properties: ['name', 'maker', 'codes'],
        boost: { name: NAME_WEIGHT },
        limit: TOP,
        facets: { maker: { limit: parts.length }, category: { limit: parts.length } },
      });
      if (results instanceof Promise) throw new Error('Orama answers later only when it has plugins.');
      const facets = Object.values(results.facets ?? {}).reduce((sum, { count }) => sum + count, 0);
      return { ids: results.hits.map(({ id }) => Number(id)), facets };
    },
  }));
}
