// Warnings for a stationary series that is so persistent that the sample holds few of its swings. Its estimates are then
// biased and far from normal, so standard errors and distant forecasts say more than the data know.

import { namesIn } from '../estimate/coefficients.ts';
import type { Estimate } from '../estimate/maximise.ts';
import { apply } from '../math/dense.ts';
import { at, entryAt, multiply } from '../math/sparse.ts';
import { dot, range, sum, tabulate } from '../math/vector.ts';
import { bind } from '../model/bind.ts';
import { isGaussian, type Model } from '../model/structure.ts';
import type { System } from '../model/system.ts';
import type { Context } from '../runtime/context.ts';

/** A root is near 1 if it is within so many times 1 / n of it. */
const NEAR = 15;

/** However short the series, no lower root or first autocorrelation counts as persistent. */
const LOWEST = 0.7;

export const isNearOne = ({ re, im }: Record<'re' | 'im', number>, rows: number): boolean =>
  Math.hypot(1 - re, im) < Math.min(NEAR / rows, 1 - LOWEST);

/** Near a unit root, the estimates' error adds about steps / n of a forecast's variance, and their bias as much again. */
export const isFarAhead = (steps: number, rows: number): boolean => steps > 3 && 15 * steps > rows;

export const NARROW_FORECAST =
  'The bands take the estimates as known. With a root so near 1 and so few rows, those of the later steps are too narrow: 95% may cover 85% to 90%.';

/** The autocorrelations from lag 0 of the stationary part of series i, with its noise. */
function autocorrelationsOf({ T, Z, H, P1, states }: System, i: number, lags: number): Float64Array {
  const loadings = tabulate(states.length, (j) => (states[j].start === 'stationary' ? entryAt(at(Z, 0), i, j) : 0));
  let covariances = apply(P1, loadings);
  const variance = dot(loadings, covariances) + entryAt(at(H, 0), i, i);
  return tabulate(lags, (lag) => {
    if (lag === 0) return 1;
    covariances = multiply(at(T, 0), covariances, 1, new Float64Array(states.length));
    return dot(loadings, covariances) / variance;
  });
}

/** Whether the transition of a Gaussian model was estimated, and acts as an AR(1) with a root near 1 would. */
function isPersistent(model: Model, { theta, covariance }: Estimate): boolean {
  const { structure, y } = model;
  if (!isGaussian(model) || !structure.states.some(({ start }) => start === 'stationary')) return false;
  const moving = namesIn(structure.T);
  const isFitted = structure.parameters.some(
    ({ name }, j) => moving.includes(name) && covariance?.data[j * (theta.length + 1)],
  );
  if (!isFitted) return false;
  const system = bind(model, theta);
  return range(y.cols).some((i) => {
    const correlations = autocorrelationsOf(system, i, y.rows);
    // They raise the variance of the sample's mean by this factor, which for an AR(1) is nearly (1 + φ) / (1 − φ).
    const factor = 2 * sum(correlations.map((correlation, lag) => (1 - lag / y.rows) * correlation)) - 1;
    return correlations[1] > LOWEST && isNearOne({ re: (factor - 1) / (factor + 1), im: 0 }, y.rows);
  });
}

export function warnOfPersistence(model: Model, found: Estimate, context: Context): void {
  if (!isPersistent(model, found)) return;
  context.warn(
    'The stationary part has a root so near 1 that these rows hold few of its swings. An estimate ± 1.96 se may then cover only 80% to 90%, above all for the mean and the autoregression. Use posterior for intervals.',
  );
}

export function warnOfFarForecast(model: Model, found: Estimate, steps: number, context: Context): void {
  if (isFarAhead(steps, model.y.rows) && isPersistent(model, found))
    context.warn(`${NARROW_FORECAST} Add --posterior to allow for their error.`);
}
