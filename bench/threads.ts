// What reader threads give in pages a second, and what they cost in memory. The CPU times come from Linux's /proc.
import { readdirSync, readFileSync } from 'node:fs';
import { sendLoad } from './load.ts';
import { megabytes, row, short, table, verdict } from './markdown.ts';
import { CLIENTS, type Effort } from './page-times.ts';
import type { ServerProcess } from './server-process.ts';
import { PAGE_KINDS, storefront } from './storefront.ts';
import { median } from './timing.ts';

export const READER_COUNTS = [0, 1, 2, 4];

const MIN_SPEED_UP = 1.6;
const MAX_MEMORY_SHARE = 0.25;
const PROJECTED_CORES = 16;
/** Linux reports CPU time in hundredths of a second, whatever the kernel's own tick. */
const MS_PER_TICK = 10;

export interface ThreadFigures {
  readonly readers: number;
  readonly residentBytes: number;
  readonly perSecond: number;
  /** Milliseconds of CPU for each page. `serial` is the busiest thread but the readers, and `others` all the rest. */
  readonly cpu: {
    readonly readers: number;
    readonly serial: number;
    readonly others: number;
    readonly generator: number;
  };
}

function cpuMsByThread(pid: number): Map<number, number> {
  const msOf = (thread: string) => {
    const stat = readFileSync(`/proc/${pid}/task/${thread}/stat`, 'utf8');
    // The thread's name stands in brackets, and may hold spaces. User and system time are the 12th and 13th fields after it.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return MS_PER_TICK * (Number(fields[11]) + Number(fields[12]));
  };
  return new Map(readdirSync(`/proc/${pid}/task`).map((thread) => [Number(thread), msOf(thread)]));
}

/** The server must be newly started, with so many readers. Every server gets the same queries before its memory is read. */
export async function measureThreads(server: ServerProcess, readers: number, effort: Effort): Promise<ThreadFigures> {
  const { port } = server.http;
  const pages = storefront(1);
  const traffic = { clients: CLIENTS, maxQueries: Math.ceil(effort.queries / 5), maxMs: Infinity };
  // Memory rises and falls with the garbage collector, so it is read after each of the last rounds.
  const residents: number[] = [];
  for (let round = 0; round < 5; round++) {
    for (const kind of PAGE_KINDS) {
      await sendLoad(port, pages[kind], traffic);
      if (round >= 3) residents.push((await server.memory()).resident);
    }
  }

  await sendLoad(port, pages.categoryPage, { clients: CLIENTS, maxMs: effort.loadMs });
  const [before, ownBefore] = [cpuMsByThread(server.pid), process.cpuUsage()];
  const { times, perSecond } = await sendLoad(port, pages.categoryPage, { clients: CLIENTS, maxMs: 2 * effort.loadMs });
  const { user, system } = process.cpuUsage(ownBefore);
  const used = [...cpuMsByThread(server.pid)]
    .map(([thread, ms]) => ({ thread, ms: (ms - (before.get(thread) ?? 0)) / times.length }))
    .sort((a, b) => b.ms - a.ms);

  // Threads have no names in /proc. Under queries alone, the readers are the busiest ones besides the main thread.
  const ofReaders = used.filter(({ thread }) => thread !== server.pid).slice(0, readers);
  const [serial, ...others] = used.filter((each) => !ofReaders.includes(each));
  const sum = (threads: typeof used) => threads.reduce((total, { ms }) => total + ms, 0);
  const generator = (user + system) / 1000 / times.length;
  const cpu = { readers: sum(ofReaders), serial: serial.ms, others: sum(others), generator };
  return { readers, residentBytes: median(residents), perSecond, cpu };
}

export const THREADS_HEAD = table(
  [
    'Readers',
    'Pages a second',
    'CPU for a page, ms: readers',
    'Busiest other thread',
    'All other threads',
    'Load generator',
    'Memory, MB',
  ],
  [],
);

export function threadsRow({ readers, perSecond, cpu, residentBytes }: ThreadFigures): string {
  const figures = [perSecond, cpu.readers, cpu.serial, cpu.others, cpu.generator].map(short);
  return row([readers, ...figures, megabytes(residentBytes)]);
}

/** Takes the figures for each of `READER_COUNTS`. */
export function threadTargets([none, one, two, four]: readonly ThreadFigures[]): string {
  const speedUp = two.perSecond / one.perSecond;
  const memoryRow = (title: string, fewer: ThreadFigures, more: ThreadFigures) => {
    const share = (more.residentBytes - fewer.residentBytes) / (more.readers - fewer.readers) / none.residentBytes;
    const measure = `Memory that ${title} adds, as a share of the one-thread server's`;
    return [measure, short(share), `at most ${MAX_MEMORY_SHARE}`, verdict(share <= MAX_MEMORY_SHARE)];
  };
  return table(
    ['Measure', 'Ratio', 'Target', ''],
    [
      [
        'Pages a second, two readers over one',
        short(speedUp),
        `at least ${MIN_SPEED_UP}`,
        verdict(speedUp >= MIN_SPEED_UP),
      ],
      memoryRow('the second reader', one, two),
      memoryRow('each of the third and fourth', two, four),
    ],
  );
}

/** An upper bound from the CPU times: it leaves out that cores share caches and memory. */
export function projection({ readers, cpu }: ThreadFigures): string {
  const bySerialPart = 1000 / cpu.serial;
  const byCores = (1000 * PROJECTED_CORES) / (cpu.readers + cpu.serial + cpu.others);
  return (
    `By the CPU times with ${readers} readers, the serial part allows ${short(bySerialPart)} pages a second, and the work ` +
    `of ${PROJECTED_CORES} cores ${short(byCores)}. So ${PROJECTED_CORES} cores would give at most ${short(Math.min(bySerialPart, byCores))}.`
  );
}
