// The sizes of a model's series and regressors, which its default priors follow.

import { compile } from '../../compiler/emit/javascript.ts';
import type { Expr } from '../../compiler/graph.ts';
import { columnOf } from '../../math/dense.ts';
import { dot, present, tabulate, variance } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import { guessFrom } from '../../model/terms/term.ts';

/** The values at each time of an expression in columns, with any parameter at its start. */
export function regressorIn({ structure: { columns, parameters }, y }: Model, value: Expr): Float64Array {
  const run = compile([value], [[...columns.keys()], parameters.map(({ name }) => name)]);
  const data = [...columns.values()];
  const starts = parameters.map(({ start }) => start);
  const rowAt = (t: number): number[] => data.map((column) => column[t]);
  const out = new Float64Array(1);
  return tabulate(y.rows, (t) => run(out, rowAt(t), starts)[0]);
}

/** Rough values of a signal. Counts and positive series are taken to have a log link. */
function roughSignal({ structure: { densities }, y }: Model, signal: number): Float64Array {
  const series = densities.length > 0 ? densities.findIndex(({ signals }) => signals[0] === signal) : signal;
  if (series < 0 || series >= y.cols) return new Float64Array(0);
  const { support = 'real' } = densities[series] ?? {};
  const values = present(columnOf(y, series));
  return support === 'real' ? values : values.map((value) => Math.log(support === 'count' ? value + 0.5 : value));
}

export const shockOf = (model: Model, signal: number): number => guessFrom(roughSignal(model, signal)).shock;

/** A signal's standard deviation in shocks: about 1 for noise, and more for a series that wanders. */
export const spreadOf = (model: Model, signal: number): number =>
  Math.max(Math.sqrt(variance(roughSignal(model, signal))) / shockOf(model, signal) || 1, 1);

/** A regressor's root mean square over its standard deviation; undefined if it is constant. */
export function leverageOf(values: Float64Array): number | undefined {
  const x = present(values);
  const ratio = Math.sqrt(dot(x, x) / x.length / variance(x));
  return ratio < 1e9 ? ratio : undefined;
}
