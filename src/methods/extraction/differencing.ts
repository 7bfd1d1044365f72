// A latent component model as a model of differenced data: δ(L) y is a sum of moving averages, one for each component.

import { determinant, Matrix } from 'ml-matrix';
import { variablesOf } from '../../compiler/graph.ts';
import { InputError } from '../../errors.ts';
import { apply, columnOf, type Dense, fromRows, solve, submatrix, times, toRows, transpose } from '../../math/dense.ts';
import { toDense } from '../../math/sparse.ts';
import { LOG_2PI } from '../../math/special.ts';
import { dot, range, sum } from '../../math/vector.ts';
import { bind, bindersOf } from '../../model/bind.ts';
import { isGaussian, type Model, observationsOf } from '../../model/structure.ts';

export interface Differencing {
  /** The coefficients of 1, L, L², … in the product of the components' polynomials. */
  readonly delta: readonly number[];
  /** For each term, the noise too: the autocovariances that shocks of variance 1 give to δ(L) y, from lag 0 on. */
  readonly autocovariances: ReadonlyMap<string, readonly number[]>;
  /** −2 times the log-likelihood of the differenced data, without its 2π, from the model's own log-likelihood. */
  divergence(loglik: number): number;
}

/** Whether every series has the same terms, with known diffuse dynamics and a full or diagonal covariance each. */
function isLatentComponentModel(model: Model): boolean {
  const { structure, series } = model;
  const { states, parameters, columns, c, d } = structure;
  const own = (i: number): string[] =>
    states.flatMap(({ name }) => (name.endsWith(`[${series[i]}]`) ? name.slice(0, -series[i].length - 2) : []));
  const alike = (i: number): boolean => own(i).length * series.length === states.length && `${own(i)}` === `${own(0)}`;
  const { T, R, Z } = bindersOf(model);
  const kind = series.length > 1 ? /\.(sd|cor)\[/ : /\.sd$/;
  return (
    isGaussian(model) &&
    states.length > 0 &&
    columns.size + c.length + d.length === 0 &&
    ![T, R, Z].some(({ free }) => free.includes(true)) &&
    states.every(({ start }) => start === 'diffuse') &&
    parameters.every(({ name }) => kind.test(name)) &&
    (series.length === 1 || range(series.length).every(alike))
  );
}

const autocovariancesOf = (weights: readonly number[]): number[] =>
  weights.map((_, lag) => dot(weights.slice(lag), weights));

/** Undefined for any other kind of model, and for one whose components have a root in common. */
export function differencingOf(model: Model): Differencing | undefined {
  if (!isLatentComponentModel(model)) return undefined;
  const { structure, y } = model;
  const anyValues = Float64Array.from(structure.parameters, ({ start }) => start);
  const system = bind(model, anyValues);
  const own = range(structure.states.length / y.cols);
  const degree = own.length;
  const T = submatrix(toDense(system.T), own);
  // Row k is Z Tᵏ. The first `degree` rows map the first state to the first signals, and span the next row.
  const rows = [submatrix(toDense(system.Z), [0], own)];
  while (rows.length <= degree) rows.push(times(rows[rows.length - 1], T));
  const observed = fromRows(rows.slice(0, degree).map(({ data }) => data));
  const weights = solve(transpose(observed), transpose(rows[degree]));
  if (!weights) return undefined;
  const delta = [1, ...weights.data.toReversed().map((weight) => -weight)];

  const autocovariances = new Map(structure.H.length > 0 ? [['noise', autocovariancesOf(delta)]] : []);
  const R: Dense = submatrix(toDense(system.R), own, range(system.R.cols / y.cols));
  for (const k of range(R.cols)) {
    const variance = structure.Q.filter(({ row, col }) => row === k && col === k).map(({ value }) => value);
    const term = variablesOf(variance)[0].replace(/\.sd(\[.*)?$/, '');
    const response = apply(observed, columnOf(R, k));
    const average = delta.map((_, lag) =>
      lag < degree ? sum(range(lag + 1).map((j) => delta[j] * response[lag - j])) : 0,
    );
    autocovariances.set(
      term,
      autocovariancesOf(average).map((value, lag) => value + (autocovariances.get(term)?.[lag] ?? 0)),
    );
  }
  // The likelihood's prior is flat in the first state. That of differenced data is flat in the first signals.
  const jacobian = y.cols * Math.log(Math.abs(determinant(new Matrix(toRows(observed)))));
  const constant = (observationsOf(model) - structure.states.length) * LOG_2PI;
  return { delta, autocovariances, divergence: (loglik) => -2 * (loglik + jacobian) - constant };
}

export function demandDifferencing(model: Model): Differencing {
  const found = differencingOf(model);
  if (found) return found;
  throw new InputError(
    `"${model.title}" is no latent component model. Give every series the same terms, from level, slope, trend, seasonal, wave and integrated, with no root in common and full or diagonal covariances.`,
  );
}
