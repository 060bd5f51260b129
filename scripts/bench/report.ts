/** Collects the benchmark's results. A miss is printed as one, and fails nothing. */

import { appendFileSync } from 'node:fs';

const round = (value) => (value >= 100 ? Math.round(value) : Number(value.toPrecision(3)));

/** `figures` are all from this run, by label. */
export function record({ name, unit, figures, target, met }) {
  const verdict = target ? `  [${met ? 'met' : 'MISSED'}: ${target}]` : '';
  const rows = Object.entries(figures).map(
    ([label, value]) => `  ${label.padEnd(44)} ${String(round(value)).padStart(8)} ${unit}\n`,
  );
  const text = `${name}${verdict}\n${rows.join('')}\n`;
  if (process.env.POCKETTY_BENCH_RESULTS) appendFileSync(process.env.POCKETTY_BENCH_RESULTS, text);
  else console.log(text);
}

/** `p` is from 0 to 100. */
export const percentile = (samples, p) =>
  samples.toSorted((a, b) => a - b)[Math.max(0, Math.ceil((samples.length * p) / 100) - 1)];

export const median = (samples) => percentile(samples, 50);

/** Runs the contenders in turn, `rounds` times over, so that noise falls on all alike. Gives each median. */
export async function race(rounds, contenders) {
  const samples = Object.fromEntries(Object.keys(contenders).map((label) => [label, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [label, measure] of Object.entries(contenders)) samples[label].push(await measure());
  }
  return Object.fromEntries(Object.entries(samples).map(([label, all]) => [label, median(all)]));
}

export async function timed(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}
