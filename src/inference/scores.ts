// Predictive laws beside the observations: room for them, and the scores of a normal law.

import { probability } from '../errors.ts';
import { LOG_2PI, normalCdf, normalQuantile } from '../math/special.ts';
import type { InferenceOptions, Rolling } from './inference.ts';
import type { Marginal, Score, Scored } from './results.ts';

export const SCORES = ['valueAtRisk', 'expectedShortfall', 'logDensity', 'below', 'atOrBelow', 'crps'] as const;

export const tailOf = ({ tail = 0.05 }: InferenceOptions): number => probability('The tail', tail);

const unknown = (n: number): Float64Array => new Float64Array(n).fill(Number.NaN);

const unknownScores = (n: number) =>
  Object.fromEntries(SCORES.map((name) => [name, unknown(n)])) as Record<Score, Float64Array>;

export const unknownMarginal = (n: number, probabilities: readonly number[]): Marginal => ({
  mean: unknown(n),
  sd: unknown(n),
  quantiles: probabilities.map(() => unknown(n)),
});

/** Room for a simulated quantity at n times. */
export const unknownSimulated = (n: number, probabilities: readonly number[]): Required<Marginal> => ({
  ...unknownMarginal(n, probabilities),
  errors: unknownMarginal(n, probabilities),
});

/** Room for n laws, all NaN, and for their errors if they are to be simulated. */
export function unknownScored(n: number, probabilities: readonly number[], simulated: boolean): Scored {
  const own = { ...unknownMarginal(n, probabilities), ...unknownScores(n) };
  return simulated ? { ...own, errors: unknownMarginal(n, probabilities), scoreErrors: unknownScores(n) } : own;
}

const normalDensity = (z: number): number => Math.exp(-(z * z + LOG_2PI) / 2);

/** Normal laws, with their scores at y. The CRPS is that of Gneiting and Raftery (2007), with lower as better. */
export function normalScores(marginal: Marginal, y: ArrayLike<number>, tail: number): Scored {
  const scores = unknownScores(y.length);
  const cut = normalQuantile(tail);
  for (const [k, mean] of marginal.mean.entries()) {
    const sd = marginal.sd[k];
    const error = y[k] - mean;
    scores.valueAtRisk[k] = -(mean + cut * sd);
    scores.expectedShortfall[k] = (sd * normalDensity(cut)) / tail - mean;
    if (Number.isNaN(error + sd)) continue;
    // A law with no variance has no density.
    const z = error / sd;
    scores.logDensity[k] = -(z * z + LOG_2PI) / 2 - Math.log(sd);
    scores.below[k] = sd > 0 ? normalCdf(z) : Number(error > 0);
    scores.atOrBelow[k] = sd > 0 ? scores.below[k] : Number(error >= 0);
    scores.crps[k] =
      sd > 0
        ? error * (2 * scores.below[k] - 1) + sd * (2 * normalDensity(z) - 1 / Math.sqrt(Math.PI))
        : Math.abs(error);
  }
  return { ...marginal, ...scores };
}

/** Every array of some laws, in a fixed order. */
function arraysOf({ mean, sd, quantiles, errors, scoreErrors, ...scores }: Scored): Float64Array[] {
  const own = [mean, sd, ...quantiles, ...SCORES.map((name) => scores[name])];
  return errors && scoreErrors ? [...own, ...arraysOf({ ...errors, ...scoreErrors })] : own;
}

/** Copies law j of `source` to place k of `target`. */
export function copyScored(source: Scored, j: number, target: Scored, k: number): void {
  const values = arraysOf(source);
  for (const [e, array] of arraysOf(target).entries()) array[k] = values[e]?.[j] ?? 0;
}

/** Serves origins with parameters of their own, by one pass of `rolling` for each run of origins that share them. */
export const passForEachTheta =
  (rolling: Rolling): Rolling =>
  async (query, probabilities, { from, to, steps, thetas }) => {
    if (!thetas) return rolling(query, probabilities, { from, to, steps });
    let all: Scored[][] | undefined;
    for (let first = from, end = from; first < to; first = end) {
      const theta = thetas[first - from];
      while (end < to && thetas[end - from] === theta) end++;
      query.context.progress('forecasting', first - from, to - from);
      await query.context.pause();
      const found = await rolling({ ...query, theta }, probabilities, { from: first, to: end, steps });
      all ??= found.map((series) => series.map(({ errors }) => unknownScored(to - from, probabilities, !!errors)));
      for (const [i, series] of found.entries()) {
        for (const [h, laws] of series.entries()) {
          for (let origin = first; origin < end; origin++) copyScored(laws, origin - first, all[i][h], origin - from);
        }
      }
    }
    return all ?? [];
  };
