// Warms a peer until its times stop falling, so that it is not timed while Java still compiles it.
import { median } from './timing.ts';

/** Times have stopped falling when so many rounds in a row are less than `MIN_GAIN` faster than the best before them. */
const STEADY_ROUNDS = 3;
const MIN_GAIN = 0.03;
const REPEATED_QUERIES = 10;
const ROUNDS_IN_CAP = 20;

export interface Warming {
  readonly seconds: number;
  /** False if the cap on time ended it. */
  readonly isSteady: boolean;
}

/** `round` does some work, and gives a time that can be compared from round to round. */
export async function warmUntilSteady(round: () => Promise<number>, capMs: number): Promise<Warming> {
  const started = performance.now();
  let best = Infinity;
  let steadyRounds = 0;
  while (steadyRounds < STEADY_ROUNDS && performance.now() - started < capMs) {
    const ms = await round();
    steadyRounds = ms < best * (1 - MIN_GAIN) ? 0 : steadyRounds + 1;
    best = Math.min(best, ms);
  }
  return { seconds: (performance.now() - started) / 1000, isSteady: steadyRounds === STEADY_ROUNDS };
}

/**
 * Each round goes on through the queries for a twentieth of the cap, and then times the first ten again.
 * Queries differ too much in cost for a round of new ones to show a gain. `timeOne` gives milliseconds.
 */
export function warmWithQueries<T>(queries: readonly T[], timeOne: (query: T) => Promise<number>, capMs: number) {
  let asked = 0;
  return warmUntilSteady(async () => {
    const end = performance.now() + capMs / ROUNDS_IN_CAP;
    while (performance.now() < end) await timeOne(queries[asked++ % queries.length]);
    const times: number[] = [];
    for (const query of queries.slice(0, REPEATED_QUERIES)) times.push(await timeOne(query));
    return median(times);
  }, capMs);
}

export function describeWarming({ seconds, isSteady }: Warming): string {
  return `${seconds.toFixed(1)} s${isSteady ? '' : ', cut off'}`;
}
