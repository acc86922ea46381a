// The order by relevance. A short or common word has very many matches, of which a page shows a few. So the cache keeps
// the best holders of a single word in tiers, like the head of an impact-ordered posting list. Tiers know nothing of
// the rest of the filter, so all queries for the word share them, and only a change of searchable text spoils them.
import { searchableFieldsOf } from '../../../common/model/searchable.ts';
import { type Bitmap, keep } from '../../../common/structures/bitmap.ts';
import { bytesOf } from '../filter/formula.ts';
import { nthLowest } from '../order/lowest.ts';
import { byNumber, type SortKey, type Tier } from '../order/sort.ts';
import type { Entities } from '../subject.ts';
import { Ranker } from './rank.ts';
import type { FoundTerm, Search } from './search.ts';

const RANKS_PER_TIME_CHECK = 256;
const COST_PER_RANK = 30;
/** Of looking for the tiers, and intersecting a few of them. */
const COST_OF_TIERS = 2000;
/** The ids that tie at each of these positions make a tier, and so do those between two such tiers. */
const TIER_POSITIONS = [8, 32, 128, 512, 2048, 8192];
/** Making tiers ranks every holder of the word. A query with a smaller share of them ranks only its own. */
const MIN_SHARE_TO_MAKE_TIERS = 1 / 16;

type Rank = (ids: Uint32Array) => Float64Array;

export function byRelevance(entities: Entities, searches: readonly Search[]): SortKey {
  const weights = searchableFieldsOf(entities.schema).map(({ weight }) => weight);
  let ranked = 0;
  let rankers: Ranker[] | undefined;
  const rankOf = (id: number) => {
    rankers ??= searches.map((search) => new Ranker(search, weights, entities.all.size));
    if (++ranked % RANKS_PER_TIME_CHECK === 0) entities.run.checkTime();
    let rank = 0;
    for (let at = 0; at < rankers.length; at++) rank += rankers[at].rankOf(id);
    return rank;
  };
  const numbersOf: Rank = (ids) => {
    const ranks = new Float64Array(ids.length);
    for (let at = 0; at < ids.length; at++) ranks[at] = rankOf(ids[at]);
    return ranks;
  };
  const key = { ...byNumber(rankOf, false), numbersOf };
  const [{ kept }] = searches;
  if (searches.length > 1 || kept.length !== 1) return key;
  return { ...key, tiersFor: (matches) => tiersOf(kept[0], matches, entities, weights, numbersOf) };
}

function tiersOf(term: FoundTerm, matches: Bitmap, { run, all }: Entities, weights: readonly number[], rank: Rank) {
  if (run.prefersScan(matches.size * COST_PER_RANK, COST_OF_TIERS)) return [];
  const lookup = run.cache.look<Tier[]>(`tiers(${weights},${all.size},${term.key})`);
  if (lookup.value) return lookup.value;
  if (!lookup.isWanted || run.prefersScan(matches.size, MIN_SHARE_TO_MAKE_TIERS * term.ids.size)) return [];
  const ids = term.ids.toUint32Array();
  const tiers = cutIntoTiers(ids, rank(ids));
  const bytes = tiers.reduce((sum, tier) => sum + bytesOf(tier.ids), 0);
  lookup.store(tiers, bytes, ids.length * COST_PER_RANK);
  return tiers;
}

function cutIntoTiers(ids: Uint32Array, ranks: Float64Array): Tier[] {
  const tiers: Tier[] = [];
  let covered = 0;
  let from = -Infinity;
  for (const position of TIER_POSITIONS) {
    if (position <= covered) continue;
    const limit = nthLowest(ranks, 1, position);
    if (limit === Infinity) break;
    const between = keep(ids, (_, at) => ranks[at] > from && ranks[at] < limit);
    const ties = keep(ids, (_, at) => ranks[at] === limit);
    if (!between.isEmpty) tiers.push({ ids: between, isTie: false });
    tiers.push({ ids: ties, isTie: true });
    covered += between.size + ties.size;
    from = limit;
  }
  return tiers;
}
