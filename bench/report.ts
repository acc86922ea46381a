// The figures as the tables and the chart of docs/performance.md.
import type { Figures, Outcome } from './targets.ts';
import { median, percentile } from './timing.ts';
import { KINDS, type Times } from './workload.ts';

const CHART = { width: 760, left: 270, row: 20, top: 30, decade: 105, least: 0.1 };

export const short = (number: number) => String(Number(number.toPrecision(3)));
export const megabytes = (bytes: number) => Math.round(bytes / 2 ** 20);
const ratioOf = ({ ours, theirs }: Outcome) => theirs / ours;

export function table(heads: readonly string[], rows: readonly (readonly unknown[])[]): string {
  return [heads, heads.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function tablesOf(
  { server, inProcess, cacheOff, evita, underWrites }: Figures,
  outcomes: readonly Outcome[],
): string {
  const columns: [string, Times][] = [
    ['in process', inProcess],
    ['cache off', cacheOff],
    ['over HTTP', server.times],
    ...evita.map(({ setting, times }): [string, Times] => [`evitaDB, ${setting}`, times]),
  ];
  const cellOf = (times: readonly number[]) => `${short(median(times))} (${short(percentile(times, 0.99))})`;
  const rowOf = (outcome: Outcome) => {
    const { measure, peer, unit, ours, theirs, target } = outcome;
    const verdict = ratioOf(outcome) >= target ? 'met' : '**missed**';
    return [
      measure,
      `${short(ours)} ${unit}`,
      peer,
      `${short(theirs)} ${unit}`,
      short(ratioOf(outcome)),
      short(target),
      verdict,
    ];
  };
  const { warmUp, restart, serving, diskBytes } = server;
  return [
    table(['Measure', 'Liveshelf', 'Peer', 'Theirs', 'Ratio', 'Target', ''], outcomes.map(rowOf)),
    table(
      ['Median (99th percentile), ms', ...columns.map(([title]) => title)],
      KINDS.map((kind) => [`\`${kind}\``, ...columns.map(([, times]) => cellOf(times[kind]))]),
    ),
    table(
      ['MB', 'Peak of the warm-up', 'After a restart', 'With full caches', 'On disk'],
      [['Liveshelf', ...[warmUp.peak, restart.resident, serving.resident, diskBytes].map(megabytes)]],
    ),
    `Under writes, the database took ${short(underWrites.writesPerSecond)} transactions a second.`,
  ].join('\n\n');
}

/** A bar for each ratio on a logarithmic scale, and a tick at its target. */
export function chartOf(outcomes: readonly Outcome[]): string {
  const { width, left, row, top, decade, least } = CHART;
  const height = top + row * outcomes.length + 10;
  const x = (ratio: number) => Math.round(left + decade * Math.log10(Math.max(ratio, least) / least));
  const grid = [1, 10, 100, 1000].map(
    (ratio) =>
      `<path d="M${x(ratio)} 22V${height}" stroke="#ddd"/><text x="${x(ratio)}" y="16" text-anchor="middle">${ratio}×</text>`,
  );
  const bars = outcomes.map((outcome, at) => {
    const [y, ratio] = [top + at * row, ratioOf(outcome)];
    const label = outcome.peer.startsWith('evitaDB') ? outcome.measure : `${outcome.measure} (${outcome.peer})`;
    return [
      `<text x="${left - 8}" y="${y + 11}" text-anchor="end">${label}</text>`,
      `<rect x="${left}" y="${y}" width="${x(ratio) - left}" height="14" fill="${ratio >= outcome.target ? '#0b6b57' : '#d9a441'}"/>`,
      `<path d="M${x(outcome.target)} ${y - 2}v18" stroke="#000" stroke-width="2"/>`,
      `<text x="${x(Math.max(ratio, outcome.target)) + 6}" y="${y + 11}">${short(ratio)}</text>`,
    ].join('');
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12">`,
    '<title>How many times better Liveshelf is than its peers</title><rect width="100%" height="100%" fill="#fff"/>',
    ...grid,
    ...bars,
    '</svg>\n',
  ].join('\n');
}
