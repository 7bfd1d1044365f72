// The mixture of predictive laws that were found at draws of the parameters, with its scores and their Monte Carlo errors.
//
// Each number is a mean over the draws, of the draw's own and of a correction for how far its law F lies from the mixture G:
//
//   CRPS(G) = E [ CRPS(F) − ∫ (F − G)² dx ]
//   ES(G)   = E [ ES(F) + (q − c) + ∫ F dx / tail ],  from the tail's quantile q of F to that of G, which is c

import type { Scored } from '../../inference/results.ts';
import { unknownScored } from '../../inference/scores.ts';
import { normalCdf, normalQuantile } from '../../math/special.ts';
import { mean, range, tabulate } from '../../math/vector.ts';
import { errorOf, mixed, scoreOf, scoresFor } from './marginals.ts';

/** The trapezoid rule for the CRPS, in sds of the mixture. */
const GRID = { step: 0.4, reach: 4.8 } as const;

/** Boole's rule, for the shortfall. */
const BOOLE = [7, 32, 12, 32, 7].map((weight) => weight / 90);

export interface Mixing {
  readonly probabilities: readonly number[];
  readonly tail: number;
  /** The normal scores at which each part has its quantiles. With none, the parts are normal. */
  readonly knots: readonly number[];
  /** The effective size of the posterior sample. */
  readonly ess: number;
  pause(): Promise<void>;
}

/** The knots for parts that are not normal. They include the quantiles that are wanted of the mixture. */
export const knotsFor = (probabilities: readonly number[]): number[] =>
  [...new Set([...scoresFor([]), ...probabilities.map(normalQuantile)])].sort((a, b) => a - b);

/** The quantiles of `counts` are rounded. */
export async function mixedScored(parts: readonly Scored[], mixing: Mixing, counts: boolean): Promise<Scored> {
  const { probabilities, tail, knots, ess, pause } = mixing;
  const marginal = await mixed(parts, knots, [...probabilities, tail], ess, pause);
  const quantiles = marginal.quantiles.map((values) => (counts ? values.map(Math.round) : values));
  const cuts = quantiles[probabilities.length];
  const { scoreErrors, ...scores } = unknownScored(cuts.length, [], true) as Required<Scored>;
  const each = (value: (part: Scored, k: number) => number): Float64Array =>
    tabulate(parts.length, (k) => value(parts[k], k));
  for (const [t, cut] of cuts.entries()) {
    await pause();
    const cdf = (part: Scored, x: number): number => normalCdf(Math.max(Math.min(scoreOf(part, knots, t, x), 9), -9));
    const average = (key: keyof typeof scoreErrors, values: Float64Array): void => {
      scores[key][t] = mean(values);
      scoreErrors[key][t] = errorOf(values, ess);
    };
    scores.valueAtRisk[t] = -cut;
    scoreErrors.valueAtRisk[t] = marginal.errors.quantiles[probabilities.length][t];
    const shortfall = (part: Scored): number => {
      const own = -part.valueAtRisk[t];
      const share = BOOLE.reduce((total, weight, j) => total + weight * cdf(part, own + ((cut - own) * j) / 4), 0);
      return part.expectedShortfall[t] + (cut - own) * (share / tail - 1);
    };
    average('expectedShortfall', each(shortfall));
    average(
      'below',
      each((part) => part.below[t]),
    );
    average(
      'atOrBelow',
      each((part) => part.atOrBelow[t]),
    );

    const largest = Math.max(...each((part) => part.logDensity[t]));
    const densities = each((part) => Math.exp(part.logDensity[t] - largest));
    scores.logDensity[t] = largest + Math.log(mean(densities));
    scoreErrors.logDensity[t] = errorOf(densities, ess) / mean(densities);

    const crps = each((part) => part.crps[t]);
    const step = GRID.step * marginal.sd[t];
    for (const j of range(Math.round((2 * GRID.reach) / GRID.step) + 1)) {
      const shares = each((part) => cdf(part, marginal.mean[t] - GRID.reach * marginal.sd[t] + j * step));
      const centre = mean(shares);
      for (let k = 0; k < crps.length; k++) crps[k] -= step * (shares[k] - centre) ** 2;
    }
    average('crps', crps);
  }
  const errors = { ...marginal.errors, quantiles: marginal.errors.quantiles.slice(0, -1) };
  return { ...scores, ...marginal, quantiles: quantiles.slice(0, -1), errors, scoreErrors };
}
