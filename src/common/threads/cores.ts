import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';

/** The cores that this process may use. A container may see all of the machine's, and have time on only a few. */
export function usableCores(root = '/'): number {
  const read = (...path: string[]) => {
    try {
      return readFileSync(join(root, ...path), 'utf8');
    } catch {
      return '';
    }
  };
  // Each limit is the time that may be used in a period, and that period. "max" and -1 are no limit.
  const limits = [['quota', 'period'].map((name) => read(`sys/fs/cgroup/cpu/cpu.cfs_${name}_us`))];
  for (let group = /^0::(\/.*)$/m.exec(read('proc/self/cgroup'))?.[1] ?? '/'; ; group = dirname(group)) {
    limits.push(read('sys/fs/cgroup', group, 'cpu.max').split(' '));
    if (group === '/') break;
  }
  const quotas = limits.map(([time, period]) => Math.ceil(Number(time) / Number(period))).filter((cores) => cores > 0);
  return Math.min(availableParallelism(), ...quotas);
}
