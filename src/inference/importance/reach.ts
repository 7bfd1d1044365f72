// The part of a posterior that lies where no draw goes, such as a second mode that ignores an outlier. No weight shows it.

import { LOG_2PI } from '../../math/special.ts';
import { quantile, tabulate } from '../../math/vector.ts';
import type { Context } from '../../runtime/context.ts';
import { type Approximation, recentred } from './approximation.ts';
import { breakIn, outlyingRuns } from './mode.ts';

/** Nodes are at sinh(u) standard deviations, for u in these steps, and so reach 74. */
const STEP = 0.25;
const NODES = tabulate(41, (j) => Math.sinh(STEP * (j - 20)));

/** Weights are classed by their logarithm. The last class takes all that are larger. */
const CLASSES = 32;

/**
 * About how much log-likelihood so many draws miss. At each time in turn from `from` on, the proposal's marginal gets the true density
 * in place of its quadratic, and is integrated along the first signal. A class of weights is missed if no draw is likely
 * to have one as large at any time.
 */
export function unreached({ target, proposal, covariances }: Approximation, draws: number, from = 0): number {
  const chances = new Float64Array(CLASSES);
  const masses = new Float64Array(CLASSES);
  target.factors.forEach((factor, f) => {
    const { k, seen } = factor;
    const mean = proposal.signals[f];
    const V = covariances[f];
    const evaluate = factor.evaluator('value');
    const { g, C } = recentred(factor, proposal.quadratics[f], mean);
    const point = mean.slice();
    const along = new Float64Array(k);
    for (const t of seen) {
      if (k === 0 || t < from) continue;
      for (let i = 0; i < k; i++) along[i] = V[t * k * k + i] / Math.sqrt(V[t * k * k]);
      let slope = 0;
      let bend = 0;
      for (let i = 0; i < k; i++) {
        slope += g[t * k + i] * along[i];
        for (let j = 0; j < k; j++) bend += along[i] * C[(t * k + i) * k + j] * along[j];
      }
      // The other times alone may leave this signal no distribution.
      if (!(bend < 1 - 1e-6)) continue;
      const central = evaluate(t, mean)[0];
      for (let node = 0; node < NODES.length; node++) {
        const z = NODES[node];
        for (let i = 0; i < k; i++) point[t * k + i] = mean[t * k + i] + z * along[i];
        const logWeight = evaluate(t, point)[0] - central - z * (slope - (bend * z) / 2);
        if (!(logWeight > 1)) continue;
        const logChance = Math.log(STEP) + (Math.log1p(z * z) - z * z - LOG_2PI) / 2;
        const size = Math.min(Math.floor(logWeight), CLASSES - 1);
        chances[size] += Math.exp(logChance);
        masses[size] += Math.exp(Math.min(logChance + logWeight, 500));
      }
    }
  });
  let chance = 0;
  let missed = 0;
  for (let size = CLASSES - 1; size > 0; size--) {
    chance += chances[size];
    missed += masses[size] * Math.exp(-draws * chance);
  }
  return Math.log1p(missed);
}

/** An outlier is gross if its log-density is this far below the median one. Chance seldom puts two in a row. */
const GROSS = 6;

/** The times of a run of outliers under the proposal: a long one, or else one with two gross outliers in a row. */
export function outliersIn({ target, proposal }: Pick<Approximation, 'target' | 'proposal'>): number[] | undefined {
  const short = target.factors.flatMap((factor, f) => {
    const signals = proposal.signals[f];
    const runs = outlyingRuns(factor, signals, 2);
    if (runs.length === 0) return [];
    const density = (t: number): number => factor.evaluator('value')(t, signals)[0];
    const limit = quantile(Float64Array.from(factor.seen, density).sort(), 0.5) - GROSS;
    return runs.filter((run) => run.some((t, i) => i > 0 && density(t) < limit && density(run[i - 1]) < limit));
  });
  return breakIn(target, proposal) ?? short[0];
}

export function warnOfBreak(gaussian: Pick<Approximation, 'target' | 'proposal'>, context: Context): void {
  const run = outliersIn(gaussian);
  if (!run) return;
  context.warn(
    `${run.length} observations in a row, from ${gaussian.target.model.place(run[0])}, count as outliers. The posterior may have other modes, which the result leaves out. If the series has a break, add step() at its date.`,
  );
}
