import { LiveshelfError, show, suggest } from '../../common/model/errors.ts';

/** The keywords of evitaQL that Liveshelf lacks. docs/queries.md says what to use instead. */
export const UNSUPPORTED_KEYWORDS: readonly string[] = [
  'anyHaving',
  'facetCalculationRules',
  'facetGroupsExclusivity',
  'gap',
  'head',
  'histogramHaving',
  'histogramStatistics',
  'inScope',
  'includingChildren',
  'includingChildrenExcept',
  'includingChildrenHaving',
  'label',
  'limit',
  'pickFirstByEntityProperty',
  'referenceSummaryOfReferenceWithHistograms',
  'referenceSummaryWithHistograms',
  'scope',
  'segment',
  'segments',
  'spacing',
  'traverseByEntityProperty',
];

export function misplaced(name: string, container: string, known: readonly string[]): LiveshelfError {
  if (UNSUPPORTED_KEYWORDS.includes(name)) {
    const remedy = 'docs/queries.md lists such keywords, and what to use instead.';
    return new LiveshelfError('invalid_query', `${name} is evitaQL that Liveshelf does not support. ${remedy}`);
  }
  return new LiveshelfError('unknown_name', `${container} takes no constraint ${show(name)}.${suggest(name, known)}`);
}
