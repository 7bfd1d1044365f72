// A latent component model as a model of differenced data: δ(L) y is a sum of ARMA processes, one for each component.

import { determinant, Matrix } from 'ml-matrix';
import { variablesOf } from '../../compiler/graph.ts';
import { InputError } from '../../errors.ts';
import {
  apply,
  columnOf,
  type Dense,
  diagonalOf,
  fromRows,
  solve,
  submatrix,
  times,
  toRows,
  transpose,
} from '../../math/dense.ts';
import { toDense } from '../../math/sparse.ts';
import { LOG_2PI } from '../../math/special.ts';
import { dot, maxAbs, range, sum } from '../../math/vector.ts';
import { bind, bindersOf } from '../../model/bind.ts';
import { isGaussian, type Model, observationsOf } from '../../model/structure.ts';

export interface Differencing {
  /** The coefficients of 1, L, L², … in the product of the components' polynomials. */
  readonly delta: readonly number[];
  /** For each term, the noise too: the autocovariances that shocks of variance 1 give to δ(L) y, from lag 0 on. */
  readonly autocovariances: ReadonlyMap<string, readonly number[]>;
  /** How many there are for each term. */
  readonly lags: number;
  /** −2 times the log-likelihood of the differenced data, without its 2π, from the model's own log-likelihood. */
  divergence(loglik: number): number;
}

/** Whether every series has the same terms, with known dynamics and a full or diagonal covariance each. */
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
    states.some(({ start }) => start === 'diffuse') &&
    columns.size + c.length + d.length === 0 &&
    ![T, R, Z].some(({ free }) => free.includes(true)) &&
    states.every(({ start }) => start !== 'known') &&
    parameters.every(({ name }) => kind.test(name)) &&
    (series.length === 1 || range(series.length).every(alike))
  );
}

/** A moving average of infinite order is cut where its state has shrunk by this factor. */
const NEGLIGIBLE = 1e-12;

/** One series' share of the system. Its `stationary` states do not depend on the diffuse ones. */
interface Dynamics {
  readonly T: Dense;
  readonly stationary: readonly number[];
  /** Row k is Z Tᵏ, up to the degree of δ. */
  readonly powers: Dense;
}

/** The weights in δ(L) y of a shock that loads the state by R: the coefficients of δ(L) Σ Z Tᵏ R Lᵏ. */
function movingAverage(delta: readonly number[], { T, stationary, powers }: Dynamics, R: Float64Array): number[] {
  const degree = delta.length - 1;
  const response = apply(powers, R);
  const weights = range(degree).map((lag) => sum(range(lag + 1).map((j) => delta[j] * response[lag - j])));
  // From that lag on, δ annihilates the diffuse states, and only the stationary ones contribute.
  const loadings = apply(transpose(submatrix(powers, range(degree + 1), stationary)), delta.toReversed());
  const transition = submatrix(T, stationary);
  let state: Float64Array = Float64Array.from(stationary, (i) => R[i]);
  for (const least = NEGLIGIBLE * maxAbs(state); maxAbs(state) > least; state = apply(transition, state)) {
    weights.push(dot(loadings, state));
  }
  return weights;
}

/** Undefined for any other kind of model, and for one whose components have a root in common. */
export function differencingOf(model: Model): Differencing | undefined {
  if (!isLatentComponentModel(model)) return undefined;
  const { structure, y } = model;
  const unitVariances = Float64Array.from(structure.parameters, ({ range }) => (range.squared ? 1 : 0));
  const system = bind(model, unitVariances);
  const own = range(structure.states.length / y.cols);
  const diffuse = own.filter((i) => structure.states[i].start === 'diffuse');
  const degree = diffuse.length;
  const T = submatrix(toDense(system.T), own);
  const rows = [submatrix(toDense(system.Z), [0], own)];
  while (rows.length <= degree) rows.push(times(rows[rows.length - 1], T));
  const powers = fromRows(rows.map(({ data }) => data));
  // The first `degree` rows map the diffuse states to the first signals, and span the next row.
  const observed = submatrix(powers, range(degree), diffuse);
  const weights = solve(transpose(observed), transpose(submatrix(powers, [degree], diffuse)));
  if (!weights) return undefined;
  const delta = [1, ...weights.data.toReversed().map((weight) => -weight)];

  const autocovariances = new Map<string, number[]>();
  const addTo = (term: string, average: readonly number[], variance: number): void => {
    const known = autocovariances.get(term);
    const sums = range(own.length + 1).map((lag) => variance * dot(average.slice(lag), average) + (known?.[lag] ?? 0));
    autocovariances.set(term, sums);
  };
  if (structure.H.length > 0) addTo('noise', delta, 1);
  const dynamics = { T, stationary: own.filter((i) => !diffuse.includes(i)), powers };
  const R = submatrix(toDense(system.R), own, range(system.R.cols / y.cols));
  const variances = diagonalOf(toDense(system.Q));
  for (const k of range(R.cols)) {
    const variance = structure.Q.filter(({ row, col }) => row === k && col === k).map(({ value }) => value);
    const term = variablesOf(variance)[0].replace(/\.sd(\[.*)?$/, '');
    addTo(term, movingAverage(delta, dynamics, columnOf(R, k)), variances[k]);
  }
  // The likelihood's prior is flat in the diffuse states. That of differenced data is flat in the first signals.
  const jacobian = y.cols * Math.log(Math.abs(determinant(new Matrix(toRows(observed)))));
  const constant = (observationsOf(model) - degree * y.cols) * LOG_2PI;
  const divergence = (loglik: number): number => -2 * (loglik + jacobian) - constant;
  return { delta, autocovariances, lags: own.length + 1, divergence };
}

export function demandDifferencing(model: Model): Differencing {
  const found = differencingOf(model);
  if (found) return found;
  throw new InputError(
    `"${model.title}" is no latent component model. Give every series the same terms, from level, slope, trend, seasonal, wave and integrated, with no root in common and full or diagonal covariances.`,
  );
}
