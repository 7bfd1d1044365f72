// Everything that the filter and the smoother work out, and the score.

import type { Label } from '../../data/calendar.ts';
import { InputError } from '../../errors.ts';
import type { ModelRunOptions } from '../../estimate/estimate.ts';
import { score as likelihoodAndGradient } from '../../inference/kalman/score.ts';
import { byName } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { type ResultAtParams, runExactly } from '../exact.ts';
import { type Backward, backward, backwardByRoots } from './backward.ts';
import { type Forward, forward, forwardByRoots } from './forward.ts';

/** A result with more numbers than this would not fit in a JavaScript heap of the usual size. */
const MOST_NUMBERS = 1e8;

export interface KalmanOptions extends ModelRunOptions {
  /** Whether to return whole covariance matrices, lag-one covariances and gains, beside the variances. */
  readonly covariances?: boolean;
  /** False keeps the filter from collapsing many series into few. The results are the same, only slower. */
  readonly collapse?: boolean;
  /** Whether to carry roots of the covariances, which keeps more digits on an ill-conditioned problem. */
  readonly squareRoot?: boolean;
}

export interface KalmanResult extends ResultAtParams, Forward, Backward {
  readonly time: Label[];
  readonly states: string[];
  readonly shocks: string[];
  readonly series: string[];
}

export function kalman(model: Model, options: KalmanOptions = {}): Promise<KalmanResult> {
  return runExactly('kalman', model, options, (system, _, context) => {
    const { y, structure } = model;
    const covariances = Boolean(options.covariances);
    const width = system.states.length + y.cols;
    const numbers = y.rows * width * (12 + (covariances ? 5 * width : 0));
    if (numbers > MOST_NUMBERS) {
      throw new InputError(
        `The result would hold about ${numbers.toPrecision(1)} numbers. Use fewer rows${covariances ? ', leave out covariances' : ''}, or use smooth.`,
      );
    }
    const collapse = !covariances && options.collapse !== false;
    return {
      time: [...model.time],
      states: system.states.map(({ name }) => name),
      shocks: [...structure.shocks],
      series: [...model.series],
      ...(options.squareRoot
        ? { ...forwardByRoots(system, y, covariances), ...backwardByRoots(system, y, covariances) }
        : {
            ...forward(system, y, covariances, collapse),
            ...backward(system, y, covariances, collapse, (text) => context.warn(text)),
          }),
    };
  });
}

export interface ScoreResult extends ResultAtParams {
  readonly loglik: number;
  /** The log-likelihood's derivative in each parameter. */
  readonly score: Record<string, number>;
}

export function score(model: Model, options: ModelRunOptions = {}): Promise<ScoreResult> {
  return runExactly('score', model, options, (_, theta) => {
    const { value, gradient } = likelihoodAndGradient(model, theta);
    return { loglik: value, score: byName(model.structure, gradient) };
  });
}
