// Facets that are plain keys, such as the names of colours, have no entities to search. The keys are their labels.
import type { FacetDictionary } from '../../../common/index/facet-dictionary.ts';
import { EMPTY_TEXT_INDEX, type TextIndex, TextIndexWriter } from '../../../common/index/text-index.ts';
import { isConstraint } from '../../../common/language/tree.ts';
import type { Key } from '../../../common/model/key.ts';
import { languageOf } from '../../../common/text/language.ts';
import { type Arguments, readAll } from '../arguments.ts';
import type { Edges } from '../subject.ts';
import { withWordsDropped } from './drop-words.ts';
import { readMatching } from './fulltext.ts';

const known = new WeakMap<FacetDictionary, { keys: readonly Key[]; index: TextIndex }>();

/** Undefined unless the facets are such keys, and the filter is one `fulltext`. */
export function keysByLabel({ run, schema, index, locale }: Edges, filterBy: Arguments): Set<Key> | undefined {
  const { next } = filterBy;
  const isSearch = isConstraint(next) && next.name === 'fulltext';
  if (!isSearch || schema.target.collection !== null || String(schema.target.key) !== 'string') return undefined;
  const constraint = readAll(filterBy, (args) => args.inner('a filter'));
  const { dictionary } = index.facets;
  const labels = known.get(dictionary) ?? indexLabels(dictionary);
  known.set(dictionary, labels);
  const corpus = {
    run,
    indexes: [labels.index],
    language: languageOf(locale),
    synonyms: undefined,
    weights: [1],
    entityCount: labels.keys.length,
  };
  const { options, matching } = readAll(constraint, (args) => readMatching(args, corpus));
  // Labels have no order of relevance, so for them a partial match is one with words dropped.
  const isLenient = options.includes('DROP_WORDS') || options.includes('PARTIAL_MATCHES');
  const { ids } = isLenient ? withWordsDropped(matching).matching : matching;
  return new Set(ids.toArray().map((id) => labels.keys[id]));
}

function indexLabels({ layout }: FacetDictionary): { keys: readonly Key[]; index: TextIndex } {
  const keys = layout.groups.flatMap(({ facets }) => facets.map(({ key }) => key));
  const writer = new TextIndexWriter(EMPTY_TEXT_INDEX);
  for (const [id, key] of keys.entries()) writer.update(id, new Map([[0, key as string]]));
  return { keys, index: writer.finish() };
}
