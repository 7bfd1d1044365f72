// How a search evaluates a Gaussian model's likelihood: by the filter, or by its differences where that is far quicker.

import { isNoValue } from '../errors.ts';
import { filterAll } from '../inference/kalman/filter.ts';
import { score } from '../inference/kalman/score.ts';
import type { Evaluation } from '../math/optimise.ts';
import { addScaled, maxAbs } from '../math/vector.ts';
import { bind } from '../model/bind.ts';
import type { Model } from '../model/structure.ts';

export interface GaussianLikelihood {
  /** With Σ v² / F and the number of its terms, which give the best common scale of the variances. */
  summary(theta: Float64Array): { readonly loglik: number; readonly squares: number; readonly count: number };
  score(theta: Float64Array): Evaluation;
  /** If it is not the filter's: the seconds that a score takes on one core, roughly. */
  readonly cost?: number;
}

export const byFilter = (model: Model): GaussianLikelihood => ({
  summary: (theta) => filterAll(bind(model, theta), model.y),
  score: (theta) => score(model, theta),
});

/** With fewer states the filter is generated as straight-line code, and is quick enough. */
const FEWEST_STATES = 20;

/** The filter's score takes as long as so many multiply-adds, for each time and each pair of states. */
const FILTER_WORK = 12;

/** The likelihood by differences, if that is three times as quick and agrees with the filter at `theta`; else the filter's. */
export async function quickestOf(model: Model, theta: Float64Array): Promise<GaussianLikelihood> {
  const exact = byFilter(model);
  const { y, structure } = model;
  const m = structure.states.length;
  const columns = 1 + y.data.filter(Number.isNaN).length + structure.states.filter((one) => one.coefficient).length;
  const work = y.rows * (y.rows * (2 + 2.5 * columns) + 4 * columns ** 2);
  if (y.cols > 1 || m < FEWEST_STATES || 3 * work > FILTER_WORK * y.rows * m * m) return exact;
  const { byDifferencing, layoutOf } = await import('./toeplitz/likelihood.ts');
  try {
    const layout = layoutOf(model, bind(model, theta));
    const first = layout && byDifferencing(model, layout, theta);
    if (!first) return exact;
    const { value, gradient } = exact.score(theta);
    const inUnits = (slopes: Float64Array): number =>
      maxAbs(slopes.map((slope, i) => slope * structure.parameters[i].scale));
    if (!(inUnits(addScaled(first.score(), -1, gradient)) < 1e-8 * (1 + inUnits(gradient)))) return exact;
    const offset = value - first.loglik;
    const stationary = structure.states.filter(({ start }) => start === 'stationary').length;
    return {
      summary(at) {
        const found = byDifferencing(model, layout, at);
        return found ? { ...found, loglik: found.loglik + offset } : exact.summary(at);
      },
      score(at) {
        const found = byDifferencing(model, layout, at);
        return found ? { value: found.loglik + offset, gradient: found.score() } : exact.score(at);
      },
      cost: 1e-4 + 5e-10 * (work + 50 * stationary ** 3),
    };
  } catch (error) {
    if (isNoValue(error)) return exact;
    throw error;
  }
}
