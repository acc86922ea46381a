import assert from 'node:assert/strict';
import type { Answer, MenuNode } from '../src/model/answer.ts';
import type { Listing } from './listing-sql.ts';

type Counted = readonly { key: unknown; count?: number }[] | null;

const byKey = (list: Counted) => new Map(list?.filter(({ key }) => key !== null).map(({ key, count }) => [key, count]));
const flatten = (nodes: readonly MenuNode[]): MenuNode[] => nodes.flatMap((node) => [node, ...flatten(node.children)]);

/** Throws unless both sides gave the same page. Their buckets have different edges, so only the sum is compared. */
export function checkAgreement(ours: Answer, theirs: Listing, query: string): void {
  const facetsOf = (name: string) =>
    ours.facets?.flatMap(({ reference, values }) => (reference === name ? values : []));
  const fromLiveshelf = {
    total: ours.total,
    page: ours.entities.map(({ key }) => key),
    brands: byKey(facetsOf('brand') ?? []),
    parameters: byKey(facetsOf('parameters') ?? []),
    points: ours.priceHistogram?.count ?? 0,
    menu: byKey(flatten(ours.hierarchies?.categories.menu ?? [])),
  };
  const fromPostgres = {
    total: theirs.total,
    page: theirs.page?.map(({ id }) => id) ?? [],
    brands: byKey(theirs.brands),
    parameters: byKey(theirs.parameters),
    points: theirs.buckets?.reduce((sum, { count }) => sum + count, 0) ?? 0,
    menu: byKey(theirs.menu),
  };
  assert.deepEqual(fromLiveshelf, fromPostgres, `Liveshelf and Postgres disagree on ${query}`);
}
