// The one place where a token's grant is enforced. Every query passes it, whichever API it came by.
//
// It does not filter answers. It gives the engine a version of the catalog that has nothing but what the grant names,
// so no feature, present or future, has a hidden field or collection to show. A hidden entity is as if it were not there.

import type { Grant } from '../../../common/language/grant.ts';
import type { Query } from '../../../common/language/tree.ts';
import type { Answer } from '../../../common/model/answer.ts';
import { MissingError } from '../arguments.ts';
import type { Run } from '../run.ts';
import { beyondToken, checkQuery, withPriceTerms } from './constraints.ts';
import { GrantedView } from './view.ts';

export function answerWithin(
  grant: Grant,
  query: Query,
  whole: Run,
  answer: (query: Query, run: Run) => Answer,
): Answer {
  checkQuery(query, grant);
  const collections = whole.version.collections.flatMap((view) =>
    grant.collections.has(view.schema.name) ? new GrantedView(view, grant, whole) : [],
  );
  // The number and the position would tell how busy the shop is.
  const run = whole.restrictedTo({ number: 0, position: null, collections });
  try {
    return answer(run.collection(query.collection).schema.priceScale === null ? query : withPriceTerms(query), run);
  } catch (error) {
    // What is hidden and what does not exist get the same words.
    throw error instanceof MissingError ? beyondToken(error.constraint, `Within it: ${error.fault}`) : error;
  }
}
