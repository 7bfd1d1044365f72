// The common scale of a Gaussian model's variances, which has a closed form given their ratios.

import { filterAll } from '../kalman/filter.ts';
import { score } from '../kalman/score.ts';
import type { Evaluation } from '../math/optimise.ts';
import { bind, bindersOf } from '../model/bind.ts';
import type { Params } from '../model/parameters.ts';
import type { Model } from '../model/structure.ts';

/** For each parameter, the power of the scale that it goes with: 1 for a standard deviation and 2 for a variance. */
export type Powers = readonly number[];

const rescaled = (theta: Float64Array, powers: Powers, scale: number): Float64Array =>
  theta.map((value, i) => value * scale ** powers[i]);

/** The powers, if the free parameters can multiply every covariance by one number and leave all else as it is. */
export function scalePowers(model: Model, theta: Float64Array, fixed: Params): Powers | undefined {
  const { parameters, constraints } = model.structure;
  const covariances = constraints.flatMap(({ isCovariance, names }) => (isCovariance ? names : []));
  const powers = parameters.map(({ name, range: { lower, upper, ends, squared } }) => {
    if (Object.hasOwn(fixed, name)) return 0;
    if (squared) return 1;
    return covariances.includes(name) || (lower === 0 && upper === Infinity && ends === 'closed') ? 2 : 0;
  });
  // Off the start, where a zero could hide an entry that does not scale. Doubling is exact in binary.
  const probe = theta.map((value, i) =>
    Object.hasOwn(fixed, parameters[i].name) ? value : value || parameters[i].scale / 8,
  );
  const binders = bindersOf(model);
  const goesAs = (factor: number) => (name: keyof typeof binders) => {
    const [before, after] = [probe, rescaled(probe, powers, 2)].map((point) => binders[name].bind(point));
    return (['values', 'track'] as const).every((part) =>
      before[part].every(
        (value, e) => Number.isNaN(value) || Math.abs(after[part][e] - factor * value) <= 1e-12 * Math.abs(value),
      ),
    );
  };
  const scales = (['V', 'H', 'P1'] as const).every(goesAs(4)) && (['T', 'd', 'Z', 'c', 'a1'] as const).every(goesAs(1));
  return scales && powers.some(Boolean) ? powers : undefined;
}

/** The scale by which the standard deviations at `theta` are best multiplied. */
function bestScale(model: Model, theta: Float64Array): number {
  const { squares, count } = filterAll(bind(model, theta), model.y);
  return Math.sqrt(squares / count);
}

export const atBestScale = (model: Model, powers: Powers, theta: Float64Array): Float64Array =>
  rescaled(theta, powers, bestScale(model, theta));

/** The likelihood with the scale concentrated out. At the best scale its own change has no effect on the slope. */
export function concentratedScore(model: Model, powers: Powers, theta: Float64Array): Evaluation {
  const scale = bestScale(model, theta);
  const { value, gradient } = score(model, rescaled(theta, powers, scale));
  return { value, gradient: rescaled(gradient, powers, scale) };
}
