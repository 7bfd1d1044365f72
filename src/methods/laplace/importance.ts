// Draws of the signal from the Gaussian at its mode, with their densities and weights (§4).

import { ComputationError } from '../../errors.ts';
import { SignalSampler } from '../../inference/kalman/signal-draws.ts';
import { type Dense, plus } from '../../math/dense.ts';
import { dot } from '../../math/vector.ts';
import type { Mode, Posterior } from './mode.ts';

export interface Draw {
  readonly signal: Dense;
  /** log f(θ; y), by equation 28. */
  readonly logDensity: number;
  /** The log of p(θ, y) / f(θ; y). */
  readonly logWeight: number;
}

/** Gives the draw that goes with standard normals, one for each element of θ. */
export function drawer({ prior, observed }: Posterior, mode: Mode): (normals: Float64Array) => Draw {
  const { approximation } = mode;
  const sampler = new SignalSampler(approximation.trace);
  const draw = (normals: Float64Array): Draw => {
    const signal = plus(mode.signal, approximation.turnedBack(sampler.deviation(normals)));
    const logDensity = sampler.logPeak - approximation.logVolume - dot(normals, normals) / 2;
    return { signal, logDensity, logWeight: observed.logDensity(signal) + prior.logDensity(signal) - logDensity };
  };
  // The mode's own weight is Laplace's likelihood, which the filter gave without the simulation smoother.
  const error = draw(new Float64Array(mode.signal.data.length)).logWeight - mode.loglik;
  if (Math.abs(error) < 1e-4) return draw;
  throw new ComputationError(
    "The signal's covariance is too near to singular for Theorem 2, whose recursion was lost in rounding error. Use loglik, smooth or simulate.",
  );
}

/** The weighted mean and variance of vectors, by West's updates. Weights are given as logs, and never overflow. */
export class WeightedMoments {
  mean = new Float64Array(0);
  variance = new Float64Array(0);
  /** The log of the sum of the weights. */
  logTotal = -Infinity;

  add(values: ArrayLike<number>, logWeight: number): void {
    if (logWeight === -Infinity) return;
    if (this.logTotal === -Infinity) {
      this.mean = new Float64Array(values.length);
      this.variance = new Float64Array(values.length);
    }
    const { mean, variance } = this;
    this.logTotal = Math.max(this.logTotal, logWeight) + Math.log1p(Math.exp(-Math.abs(this.logTotal - logWeight)));
    const share = Math.exp(logWeight - this.logTotal);
    for (let i = 0; i < mean.length; i++) {
      const gap = values[i] - mean[i];
      mean[i] += share * gap;
      variance[i] = (1 - share) * (variance[i] + share * gap * gap);
    }
  }
}
