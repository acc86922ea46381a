import type { Constraint } from '../../../common/language/tree.ts';
import { readAll, translate } from '../arguments.ts';
import { FACET_RULES, readFacetRule } from '../filter/facets.ts';
import type { Filter } from '../filter/plan.ts';
import { SUGGESTIONS } from '../search/suggestions.ts';
import type { Extra } from './extra.ts';
import { readFacetSummary, SUMMARY_NAMES } from './facet-summary.ts';
import { HISTOGRAMS } from './histograms.ts';
import { MEASURES } from './measures.ts';
import { MENUS } from './menus.ts';

const EXTRAS = { ...HISTOGRAMS, ...MENUS, ...MEASURES, ...SUGGESTIONS };

export const EXTRA_NAMES: readonly string[] = [...Object.keys(EXTRAS), ...SUMMARY_NAMES, ...FACET_RULES.keys()];

export function readExtras(constraints: readonly Constraint[], filter: Filter): Extra[] {
  const summaries: Constraint[] = [];
  const extras: Extra[] = [];
  for (const constraint of constraints) {
    if (SUMMARY_NAMES.includes(constraint.name)) summaries.push(constraint);
    // A rule is read again where it applies. Here it is checked even if it applies nowhere.
    else if (FACET_RULES.has(constraint.name)) readAll(constraint, (args) => readFacetRule(args, filter.entities));
    else extras.push(translate(EXTRAS, constraint, filter, 'require'));
  }
  return summaries.length > 0 ? [readFacetSummary(summaries, filter), ...extras] : extras;
}
