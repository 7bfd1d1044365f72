// Posterior means, standard deviations and quantiles, reduced where the draws are made.

import { UNIT_WEIGHT } from '../../../kernels/draws/histogram.ts';
import { drawWork } from '../../../kernels/draws/task.ts';
import { ComputationError } from '../../errors.ts';
import { addScaled, range, sum } from '../../math/vector.ts';
import { batches } from '../../runtime/batches.ts';
import type { Context } from '../../runtime/context.ts';
import { BatchMeans, shareError } from '../monte-carlo.ts';
import type { Marginal } from '../results.ts';
import { type ReplayPlan, replaying } from './genealogy.ts';
import type { Weighed } from './likelihood.ts';
import { pairsOf } from './pairs.ts';
import { combination, type Quantities, Standardised } from './quantities.ts';
import { runOf } from './sampler.ts';

/** Replays `count` pairs, and summarises what they emit. */
async function summaryOf(plan: ReplayPlan, rows: number, count: number, context: Context): Promise<BatchMeans> {
  const summary = new BatchMeans(rows);
  const work = drawWork(
    plan.recursion,
    { kind: 'sums', from: plan.from, members: 2, histogram: plan.histogram },
    count,
    'averaging',
  );
  for await (const { result } of batches(context, replaying, { ...work, plan, cost: 1.5 * work.cost })) {
    if (!(sum(result.totals) * UNIT_WEIGHT < 2 ** 32)) {
      throw new ComputationError(
        'A few draws carry all the weight, so the posterior is not reliable. Use more draws, or resample.',
      );
    }
    summary.add(result, result.totals);
  }
  return summary;
}

/** The marginal of the q-th quantity. A monotone function of one combination takes its quantiles from that, exactly. */
function marginalOf(
  standardised: Standardised,
  summary: BatchMeans,
  q: number,
  probabilities: readonly number[],
): Marginal {
  const { centres, scales, expressions } = standardised;
  const from = centres[q].length - summary.rows / expressions.length;
  const each = (k: number, value: (row: number) => number): Float64Array =>
    centres[q].map((_, t) => (t < from ? Number.NaN : value((t - from) * expressions.length + k)));
  const restored = (standard: Float64Array): Float64Array =>
    standard.map((x, t) => centres[q][t] + (scales[q][t] && scales[q][t] * x));
  const inputs = standardised.inputsOf(expressions[q]);
  const source = expressions.findIndex((expr) => expr.op === 'variable' && expr.name === combination(inputs[0]));
  const mappable = probabilities.length > 0 && inputs.length === 1 && source !== q;
  const grid = mappable ? range(17).map((k) => standardised.along(expressions[q], k - 8)) : [];
  const goes = (sign: number) => (_: number, t: number) =>
    grid.every((values, k) => k === 0 || sign * (values[t] - grid[k - 1][t]) >= 0);
  const [rising, falling] = [1, -1].map((sign) => Array.from(centres[q], goes(sign)));
  /** The quantile at p, moved by `shift` times the error of the share of draws below it. */
  const quantileAt = (p: number, shift = 0): Float64Array => {
    const at = (row: number, k: number): number => {
      const own = shift
        ? Math.min(Math.max(p + shift * shareError(p, summary.effectiveDraws(row)), p / 2), (1 + p) / 2)
        : p;
      return Number.isNaN(own)
        ? own
        : summary.quantile(row, k === q || rising[from + Math.floor(row / expressions.length)] ? own : 1 - own);
    };
    const direct = restored(each(q, (row) => at(row, q)));
    if (!mappable) return direct;
    const mapped = standardised.along(
      expressions[q],
      each(source, (row) => at(row, source)),
    );
    return direct.map((value, t) => (rising[t] || falling[t] ? mapped[t] : value));
  };
  const scaled = (value: (row: number) => number): Float64Array =>
    each(q, value).map((x, t) => x * scales[q][t] + 0 * centres[q][t]);
  const errors = {
    mean: scaled((row) => summary.meanError(row)),
    sd: scaled((row) => summary.sdError(row)),
    quantiles: probabilities.map((p) =>
      addScaled(quantileAt(p, 1), -1, quantileAt(p, -1)).map((gap) => Math.abs(gap) / 2),
    ),
  };
  const mean = restored(each(q, (row) => summary.mean(row)));
  return { mean, sd: scaled((row) => summary.sd(row)), quantiles: probabilities.map((p) => quantileAt(p)), errors };
}

/** The marginals given all the data, from as many draws as the likelihood took. They are NaN before `from`. */
export async function posteriorOf(
  { sampler, likelihood, offset }: Weighed,
  wanted: Quantities,
  probabilities: readonly number[],
  context: Context,
  from = 0,
): Promise<Marginal[]> {
  const { approximation } = sampler;
  const histogram = probabilities.length > 0;
  const standardised = new Standardised(approximation, wanted, histogram);
  const run = runOf(sampler, likelihood.draws / 2, true);
  const { recursion } = pairsOf(approximation, run, standardised.emitter);
  const summary = await summaryOf(
    { recursion, histogram, offset, from },
    (recursion.steps - from) * standardised.centres.length,
    run.count,
    context,
  );
  return wanted.expressions.map((_, q) => marginalOf(standardised, summary, q, probabilities));
}
