// Numbers and tables for a person to read.

import type { Result } from '../call/run.ts';
import type { Cell } from '../data/csv.ts';
import type { Likelihood } from '../inference/results.ts';
import type { Fitted } from '../methods/search.ts';
import type { Device } from '../runtime/gpu.ts';
import type { Criteria, Estimates } from '../verbs/fit.ts';

/** Five significant digits, and no exponent for everyday sizes. */
export function figure(value: Cell): string {
  if (typeof value !== 'number') return String(value ?? '-');
  const size = Math.abs(value);
  if (Number.isInteger(value) && size < 1e9) return String(value);
  return size < 1e-4 || size >= 1e9 ? value.toExponential(3) : size >= 1e5 ? value.toFixed(0) : value.toPrecision(5);
}

export const percent = (level: number): string => `${Number((100 * level).toPrecision(6))}%`;

export const pValue = (p: number): string => (p < 1e-4 ? '<0.0001' : p.toFixed(4));

export const counted = (count: number): string => count.toLocaleString('en');

/** A word as a POSIX shell reads it back. */
export function shellWord(word: string): string {
  if (/^[\w%+,./:=@-]+$/.test(word)) return word;
  return /["$`\\!]/.test(word) ? `'${word.replaceAll("'", String.raw`'\''`)}'` : `"${word}"`;
}

/** Aligned columns: the first to the left, the rest to the right. */
export function table(rows: readonly (readonly Cell[])[]): string {
  const cells = rows.map((row) => row.map(figure));
  const width = (j: number): number => cells.reduce((most, row) => Math.max(most, row[j]?.length ?? 0), 0);
  const widths = cells.reduce((a, b) => (b.length > a.length ? b : a)).map((_, j) => width(j));
  const line = (row: string[]): string =>
    row.map((cell, j) => (j ? cell.padStart(widths[j]) : cell.padEnd(widths[j]))).join('  ');
  return cells.map((row) => line(row).trimEnd()).join('\n');
}

/** The first and last of many rows. */
export function abridged(rows: readonly (readonly Cell[])[], ends = 5): (readonly Cell[])[] {
  return rows.length > 2 * ends + 1 ? [...rows.slice(0, ends), ['…'], ...rows.slice(-ends)] : [...rows];
}

export function likelihoodLine({ loglik, mcse, draws, ess, paretoK, particles, approximation }: Likelihood): string {
  if (approximation) return `log-likelihood ${loglik.toFixed(6)} (Laplace approximation)`;
  if (draws === undefined && !mcse) return `log-likelihood ${loglik.toFixed(6)} (exact)`;
  const digits = Math.min(Math.max(1 - Math.floor(Math.log10(mcse || 1e-6)), 2), 8);
  if (draws === undefined) return `log-likelihood ${loglik.toFixed(digits)} ± ${mcse.toFixed(digits)}`;
  const weights = particles ? `in filters of ${counted(particles)}` : `Pareto k ${paretoK?.toFixed(2)}`;
  return `log-likelihood ${loglik.toFixed(digits)} ± ${mcse.toFixed(digits)} (Monte Carlo error; ${counted(draws)} draws, ess ${counted(Math.round(ess ?? 0))}, ${weights})`;
}

/** What stands in place of a parameter's standard error, if it has none for a reason. */
export function errorOf({ se, boundary, fixed }: Estimates & Partial<Fitted>, name: string): Cell {
  return boundary.includes(name) ? 'boundary' : fixed?.includes(name) ? 'fixed' : se[name];
}

/** A fit's parameters with their standard errors, and then any `others`. */
export function estimatesTable(fitted: Fitted, others: readonly Cell[][] = []): string {
  const rows = Object.entries(fitted.params).map(([name, value]) => [name, value, errorOf(fitted, name)]);
  return table([['', 'estimate', 'se'], ...rows, ...others]);
}

export const criteriaLine = ({ aic, bic }: Criteria): string => `AIC ${aic.toFixed(2)}, BIC ${bic.toFixed(2)}`;

/** The estimates of a special method, and how well they fit. */
export function fittedBlocks(fitted: Fitted & (Criteria | { abic: number })): string[] {
  const criteria = 'abic' in fitted ? `ABIC ${fitted.abic.toFixed(2)}` : criteriaLine(fitted);
  return [estimatesTable(fitted), `log-likelihood ${fitted.loglik.toFixed(6)}\n${criteria}`];
}

export const deviceName = ({ backend, name, software }: Device): string =>
  backend === 'cpu' ? name : `${name} (WebGPU${software ? ', software' : ''})`;

/** The last line of a result that was computed on some device. */
export function footer({ observations, device, seconds }: Partial<Result>): string[] {
  if (!device) return [];
  const where = device.backend === 'cpu' ? 'the CPU' : deviceName(device);
  return [
    `${observations ? `${observations} ${observations === 1 ? 'observation' : 'observations'}; ` : ''}${seconds?.toFixed(2)} s on ${where}`,
  ];
}
