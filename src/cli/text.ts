// Numbers and tables for a person to read.

import type { Device } from '../engine/gpu.ts';
import type { Cell } from '../io/csv.ts';
import type { Likelihood } from '../sampling/likelihood.ts';
import type { Result } from '../verbs/run.ts';
import type { Band } from '../verbs/smooth.ts';
import type { Rows } from './command.ts';

/** Five significant digits, and no exponent for everyday sizes. */
export function figure(value: Cell): string {
  if (typeof value !== 'number') return String(value ?? '-');
  const size = Math.abs(value);
  if (Number.isInteger(value) && size < 1e9) return String(value);
  return size < 1e-4 || size >= 1e9 ? value.toExponential(3) : size >= 1e5 ? value.toFixed(0) : value.toPrecision(5);
}

/** Aligned columns: the first to the left, the rest to the right. */
export function table(rows: readonly (readonly Cell[])[]): string {
  const cells = rows.map((row) => row.map(figure));
  const width = (j: number): number => cells.reduce((most, row) => Math.max(most, row[j]?.length ?? 0), 0);
  const widths = cells[0].map((_, j) => width(j));
  const line = (row: string[]): string =>
    row.map((cell, j) => (j ? cell.padStart(widths[j]) : cell.padEnd(widths[j]))).join('  ');
  return cells.map((row) => line(row).trimEnd()).join('\n');
}

/** The first and last of many rows. */
export function abridged(rows: readonly (readonly Cell[])[], ends = 5): (readonly Cell[])[] {
  return rows.length > 2 * ends + 1 ? [...rows.slice(0, ends), ['…'], ...rows.slice(-ends)] : [...rows];
}

export function likelihoodLine({ loglik, mcse, draws, ess, paretoK }: Likelihood): string {
  if (draws === undefined) return `log-likelihood ${loglik.toFixed(6)} (exact)`;
  const digits = Math.min(Math.max(1 - Math.floor(Math.log10(mcse || 1e-6)), 2), 8);
  const count = (value = 0): string => Math.round(value).toLocaleString('en');
  return `log-likelihood ${loglik.toFixed(digits)} ± ${mcse.toFixed(digits)} (Monte Carlo error; ${count(draws)} draws, ess ${count(ess)}, Pareto k ${paretoK?.toFixed(2)})`;
}

export const deviceName = ({ backend, name, software }: Device): string =>
  backend === 'cpu' ? name : `${name} (WebGPU${software ? ', software' : ''})`;

/** The last line of a result that was computed on some device. */
export function footer({ observations, device, seconds }: Partial<Result>): string[] {
  if (!device) return [];
  const where = device.backend === 'cpu' ? 'the CPU' : deviceName(device);
  return [`${observations ? `${observations} observations; ` : ''}${seconds?.toFixed(2)} s on ${where}`];
}

/** Bands as tidy rows: one for each name and time. */
export function* bandRows(kind: string, time: readonly Cell[], bands: Readonly<Record<string, Band>>): Rows {
  yield ['time', kind, 'mean', 'sd', 'lower', 'upper'];
  for (const [name, { mean, sd, lower, upper }] of Object.entries(bands)) {
    for (let t = 0; t < time.length; t++) yield [time[t], name, mean[t], sd[t], lower[t], upper[t]];
  }
}
