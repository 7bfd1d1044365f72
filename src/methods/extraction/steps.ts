// Livsey and McElroy's EM, whose complete data are the components after differencing by all of δ.
//
// Its update needs their error covariances between all pairs of dates, yet it equals the usual update from the
// disturbance smoother with the divisor n − deg δ. So a step takes time linear in n.

import { run } from '../../call/run.ts';
import { Coordinates } from '../../estimate/coordinates.ts';
import type { EmMap } from '../../estimate/em/loop.ts';
import { emStep, pointOf } from '../../estimate/em/step.ts';
import { givenIn, heldIn } from '../../estimate/estimate.ts';
import { checkEstimable } from '../../estimate/gaussian.ts';
import { startsOf } from '../../estimate/maximise.ts';
import { score } from '../../inference/kalman/score.ts';
import { dense, plus, sandwich } from '../../math/dense.ts';
import { range, sum } from '../../math/vector.ts';
import { covarianceParams } from '../../model/covariance.ts';
import { byName, type Params } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { type EmStepsOptions, type EmStepsResult, plainSteps } from '../em/steps.ts';
import { type Differencing, demandDifferencing } from './differencing.ts';
import { momentsOf } from './moments.ts';

export interface DifferencedStepsResult extends EmStepsResult {
  /** At the start and after each step: x' Γ⁻¹ x + log |Γ|, for the differenced data x with covariance Γ. */
  readonly divergence: number[];
}

/** Σ + 2 Σ (∂ℓ / ∂Σ) Σ / count for one term, as parameters. `slopes` are those of ℓ in its sds and correlations. */
function updated(term: string, series: readonly string[], params: Params, slopes: Params, count: number): Params {
  if (series.length === 1) {
    const sd = params[`${term}.sd`];
    return { [`${term}.sd`]: sd * Math.sqrt(1 + (sd * slopes[`${term}.sd`]) / count) };
  }
  const n = series.length;
  const sdOf = (i: number): string => `${term}.sd[${series[i]}]`;
  const corOf = (i: number, j: number): string => `${term}.cor[${series[Math.min(i, j)]},${series[Math.max(i, j)]}]`;
  const C = dense(n, n, (i, j) => (i === j ? 1 : (params[corOf(i, j)] ?? 0)));
  // With Σ = D C D for the diagonal D of sds, this is 2 D (∂ℓ / ∂Σ) D.
  const across = (i: number, j: number): number => (i === j ? 0 : (slopes[corOf(i, j)] ?? 0));
  const G = dense(n, n, (i, j) =>
    i === j
      ? params[sdOf(i)] * slopes[sdOf(i)] - sum(range(n).map((k) => C.data[i * n + k] * across(i, k)))
      : across(i, j),
  );
  const next = plus(C, sandwich(C, G), 1 / count);
  return covarianceParams(
    term,
    series,
    dense(n, n, (i, j) => params[sdOf(i)] * next.data[i * n + j] * params[sdOf(j)]),
  );
}

/** The update from the score, by Fisher's identity. It holds whatever ARMA spectra the components have. */
function scoreStep(
  model: Model,
  coordinates: Coordinates,
  terms: readonly string[],
  count: number,
): EmMap<Float64Array>['step'] {
  const { structure, series } = model;
  return (u) => {
    const theta = coordinates.natural(u);
    const { value, gradient } = score(model, theta);
    const params = byName(structure, theta);
    const slopes = byName(structure, gradient);
    const next: Params = Object.assign({}, ...terms.map((term) => updated(term, series, params, slopes, count)));
    const moved = Float64Array.from(structure.parameters, ({ name }) => next[name]);
    return { loglik: value, next: pointOf(coordinates, moved) ?? u };
  };
}

/** Only the general M-step can hold parameters. With ARMA components it is the ordinary EM's, which has the same limit. */
function stepOf(model: Model, coordinates: Coordinates, differencing: Differencing): EmMap<Float64Array>['step'] {
  const count = model.y.rows - (differencing.delta.length - 1);
  const isWhite = model.structure.states.every(({ start }) => start === 'diffuse');
  if (isWhite) return emStep(model, coordinates, count);
  if (Object.keys(coordinates.fixed).length > 0) return emStep(model, coordinates);
  return scoreStep(model, coordinates, [...differencing.autocovariances.keys()], count);
}

/** Plain steps, 10 by default, from `params` or else from the moment estimates. */
export function differencedSteps(model: Model, options: EmStepsOptions = {}): Promise<DifferencedStepsResult> {
  return run(model, options, async (context) => {
    const differencing = demandDifferencing(model);
    const coordinates = new Coordinates(model.structure, heldIn(model, options));
    checkEstimable(model, coordinates);
    const [start] = startsOf(coordinates, givenIn(model, options) ?? momentsOf(model, differencing));
    const step = stepOf(model, coordinates, differencing);
    const steps = await plainSteps(coordinates, step, start, options.iterations ?? 10, context);
    return { ...steps, divergence: steps.history.map(differencing.divergence) };
  });
}
