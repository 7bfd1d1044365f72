// The prior of a parameter that is given none. docs/methods/posterior.md has the reason for each.

import type { Parameter } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { coefficientsOf } from '../coefficients.ts';
import { leverageOf, regressorIn, spreadOf } from './scales.ts';

/** A prior's scale, in the parameter's own. */
const WIDTH = 5;

const rounded = (value: number): number => Number(value.toPrecision(3));

/** A location keeps the digits that matter beside its scale. */
function student(location: number, scale: number): string {
  const digits = Math.min(Math.max(Math.ceil(Math.log10(Math.abs(location) / scale)), 0) + 3, 17);
  return `student(3, ${Number(location.toPrecision(digits))}, ${rounded(scale)})`;
}

/**
 * For each regression coefficient, the factor by which its scale must grow to explain all of its signal's spread. An
 * intercept must also make up for the regressors' means.
 */
function coefficientWidths(model: Model): Map<string, number> {
  const regressors = coefficientsOf(model.structure, {})
    .filter(({ c }) => c.length > 0)
    .map(({ name, c: [{ row, value }] }) => ({ name, row, leverage: leverageOf(regressorIn(model, value)) }));
  const greatest = (row: number): number =>
    Math.max(...regressors.map((one) => (one.row === row ? (one.leverage ?? 1) : 1)));
  return new Map(
    regressors.map(({ name, row, leverage }) => [name, spreadOf(model, row) * (leverage ?? greatest(row))]),
  );
}

function defaultOf({ name, range: { lower, upper, ends, squared }, start, scale }: Parameter, width: number): string {
  const kind = name.replace(/\[.*\]$/, '').replace(/.*\./, '');
  if (lower > -Infinity && upper < Infinity) return `uniform(${lower}, ${upper})`;
  if (upper < Infinity) return student(upper, WIDTH * scale);
  if (lower === -Infinity) return student(start, WIDTH * scale * width);
  if (lower === 2 && kind === 'df') return 'gamma(2, 0.1)';
  if (lower !== 0 || squared || kind === 'sd') return student(lower, WIDTH * scale);
  if (ends === 'closed') return `gamma(0.5, ${rounded(1 / (2 * (2 * WIDTH) ** 2 * scale))})`;
  return `lognormal(${Number(Math.log(start).toFixed(2))}, ${kind === 'scale' ? 1 : 1.5})`;
}

/** `parameters` are the model's, each with the range to which its prior is cut. */
export function defaultPriors(model: Model, parameters: readonly Parameter[]): string[] {
  const widths = coefficientWidths(model);
  return parameters.map((one) => one.prior ?? defaultOf(one, widths.get(one.name) ?? 1));
}
