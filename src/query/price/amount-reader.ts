import { PAGE_BITS, PAGE_MASK, PAGE_SIZE } from '../../structures/pages.ts';
import { Scratch } from '../../structures/scratch.ts';
import type { Resolution } from './resolution.ts';

const amountList = new Scratch<Float64Array>(Float64Array);

interface Amounts {
  readonly ids: Uint32Array;
  readonly amounts: Float64Array;
}

/** Reads the prices for sale of many entities. */
export class AmountReader {
  /** A read that resolved entities one by one. The filter, the sort and the histogram mostly ask for the same ones. */
  private earlier: Amounts | undefined;

  constructor(private readonly resolution: Resolution) {}

  /** NaN for an entity with no price. The ids must be ascending. The next call of any reader overwrites the result. */
  read(ids: Uint32Array): Float64Array {
    const { resolution } = this;
    const amounts = amountList.take(ids.length);
    if (this.earlier && recall(this.earlier, ids, amounts)) return amounts;
    let resolvedAlone = 0;
    for (let at = 0; at < ids.length; ) {
      const number = ids[at] >>> PAGE_BITS;
      const byId = resolution.amountsWith(number);
      if (byId) {
        at = gatherUpTo((number + 1) * PAGE_SIZE, ids, at, byId, amounts);
        continue;
      }
      let end = at;
      while (end < ids.length && ids[end] >>> PAGE_BITS === number) end++;
      const page = resolution.pageFor(number, end - at);
      if (!page) resolvedAlone += end - at;
      for (; at < end; at++) {
        const place = ids[at] & PAGE_MASK;
        amounts[at] = (page ?? resolution.entity(number, place)).amounts[place];
      }
    }
    if (resolvedAlone > (this.earlier?.ids.length ?? 0)) this.earlier = { ids: ids.slice(), amounts: amounts.slice() };
    return amounts;
  }
}

/** Gives the index of the first id that is not below the limit. */
function gatherUpTo(idLimit: number, ids: Uint32Array, start: number, byId: Float64Array, into: Float64Array): number {
  let at = start;
  for (; at < ids.length && ids[at] < idLimit; at++) into[at] = byId[ids[at]];
  return at;
}

/** Says whether all of the ids were among the earlier ones. */
function recall(earlier: Amounts, ids: Uint32Array, into: Float64Array): boolean {
  let found = 0;
  for (let at = 0; at < earlier.ids.length && found < ids.length; at++) {
    into[found] = earlier.amounts[at];
    found += +(earlier.ids[at] === ids[found]);
  }
  return found === ids.length;
}
