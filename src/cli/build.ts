// The program of a job's own process. A server starts it, and sends it its flags.
import { build } from '../writer/jobs/builder.ts';
import type { RunFlags } from './run.ts';
import { loadSource } from './sources.ts';

await build(async (given) => {
  const flags = given as RunFlags;
  return { ...(await loadSource(flags)), cacheMb: flags.cacheMb, mirrorMb: flags.mirrorMb };
});
