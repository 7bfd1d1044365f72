// What happened, less each path of what would have happened: at each time, summed, and relative.

import { type Band, bandOf, type Errors, type Marginals } from '../../call/bands.ts';
import { plain } from '../../call/run.ts';
import { errorBelow, marginalOfDraws } from '../../inference/paths/predictive.ts';
import type { Marginal } from '../../inference/results.ts';
import { addScaled, present } from '../../math/vector.ts';

/** One number's distribution, with its Monte Carlo errors. */
export type Effect = Readonly<Record<keyof Band, number | null>> & Errors<number | null>;

export interface Effects {
  readonly actual: (number | null)[];
  /** The series as it would have been, with its noise. */
  readonly counterfactual: Marginals;
  /** `actual` less that, and the sum of those so far. A time with no value adds nothing. */
  readonly pointwise: Marginals;
  readonly cumulative: Marginals;
  /** The sum over all the times, its mean, and the sum as a share of the counterfactual's. */
  readonly effect: Readonly<Record<'total' | 'average' | 'relative', Effect>>;
  /** Twice the smaller probability of a counterfactual sum that is at least, or at most, the actual one. */
  readonly p: number;
  readonly pMcse: number;
}

/** The law of `offsets` − X, from that of X. Its quantiles are a band's two ends. */
function subtracted(offsets: Float64Array, { mean, sd, quantiles, errors }: Marginal): Marginal {
  const from = (values: Float64Array): Float64Array => addScaled(offsets, -1, values);
  const kept = (values: Float64Array): Float64Array => addScaled(values, 0, offsets);
  return {
    mean: from(mean),
    sd: kept(sd),
    quantiles: quantiles.map(from).reverse(),
    errors: errors && { mean: kept(errors.mean), sd: kept(errors.sd), quantiles: errors.quantiles.map(kept).reverse() },
  };
}

/** The last time of a band, with each number divided by `divisor`. */
function lastOf(band: Marginals, divisor: number): Effect {
  const entries = Object.entries(band).map(([key, values]) => [key, plain([values.at(-1) / divisor])[0]]);
  return Object.fromEntries(entries);
}

/**
 * The mean and the sd are those of the total over the size of the counterfactual's expected sum, as the ratio itself may
 * have neither. The ends are exact: (actual − sum) / |sum| is monotone in a sum that keeps its sign. One that may not has none.
 */
function relativeOf(total: Effect, actual: number): Effect {
  const expected = actual - (total.mean as number);
  const share = (value: number | null): number | null => plain([(value as number) / Math.abs(expected)])[0];
  const sums = [total.lower, total.upper].map((end) => actual - (end as number));
  const keepsSign = sums.every((own) => own * expected >= 0) && actual * expected >= 0;
  const [lower, upper] = plain(sums.map((own) => (keepsSign ? (actual - own) / Math.abs(own) : Number.NaN)));
  const error = (end: number | null, own: number, mcse: number | null): number | null =>
    end === null ? null : (Math.abs(actual) * (mcse as number)) / own ** 2;
  return {
    mean: share(total.mean),
    sd: share(total.sd),
    lower,
    upper,
    mcse: share((total.mcse as number) * Math.abs(actual / expected)),
    sdMcse: share(total.sdMcse),
    lowerMcse: error(lower, sums[0], total.lowerMcse),
    upperMcse: error(upper, sums[1], total.upperMcse),
  };
}

/** The actual sum counts as one more draw, so p is never 0 (Davison and Hinkley, 1997, section 4.2). */
function tailOf(sums: Float64Array, actual: number): Pick<Effects, 'p' | 'pMcse'> {
  const share = (side: number): number =>
    (1 + sums.reduce((count, own) => count + Number(side * own <= side * actual), 0)) / (1 + sums.length);
  const side = share(1) < share(-1) ? 1 : -1;
  const error = errorBelow(
    sums.map((own) => side * own),
    side * actual,
    true,
  );
  return { p: Math.min(2 * share(side), 1), pMcse: 2 * (error || 1 / sums.length) };
}

/** `draws` has the counterfactual's draws at each time. `probabilities` are those of a band's ends. */
export function effectsOf(
  actual: Float64Array,
  draws: readonly Float64Array[],
  probabilities: readonly number[],
): Effects {
  const counterfactual = marginalOfDraws(draws, probabilities);
  const sums = new Float64Array(draws[0].length);
  function* runningSums(): Generator<Float64Array> {
    for (const [t, values] of draws.entries()) {
      if (!Number.isNaN(actual[t])) for (let k = 0; k < sums.length; k++) sums[k] += values[k];
      yield sums;
    }
  }
  let soFar = 0;
  const totals = actual.map((value) => {
    soFar += value || 0;
    return soFar;
  });
  const cumulative = bandOf(subtracted(totals, marginalOfDraws(runningSums(), probabilities)));
  const total = lastOf(cumulative, 1);
  return {
    actual: plain(actual),
    counterfactual: bandOf(counterfactual),
    pointwise: bandOf(subtracted(actual, counterfactual)),
    cumulative,
    effect: { total, average: lastOf(cumulative, present(actual).length), relative: relativeOf(total, soFar) },
    ...tailOf(sums, soFar),
  };
}
