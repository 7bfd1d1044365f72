// What the Gaussian-sum filter reports. A multiple of the state has its moments exactly. Quantiles, the moments of other
// functions and the series' own law come from draws of the state.

import { compile } from '../../../compiler/emit/javascript.ts';
import { variablesOf } from '../../../compiler/graph.ts';
import { Stream } from '../../../math/random.ts';
import { maxAbs, mean, quantile, range, variance } from '../../../math/vector.ts';
import type { Query } from '../../inference.ts';
import { quantileError, shareError } from '../../monte-carlo.ts';
import type { Likelihood, Scored } from '../../results.ts';
import { unknownScored, unknownSimulated } from '../../scores.ts';
import { exceeds, roughLikelihood } from '../likelihood.ts';
import { combination, type Quantities } from '../quantities.ts';
import type { Target } from '../target.ts';
import { scattered } from '../windows/cloud.ts';
import type { Simulated } from '../windows/marginals.ts';
import { Predictor, type Wanted } from '../windows/predictive.ts';
import { type MixturePlan, runMixture, type Watcher } from './filter.ts';
import { type Mixture, momentsOf, scalarAt } from './step.ts';

/** The draws of the state at each time, and those for the law of the series, in which the noise is exact. */
const USUAL_DRAWS = { state: 8192, series: 1024 };

/** In sds: the filter is refined until its error is below the first, and warns above the second. */
const SUM_ERROR = { wanted: 0.03, most: 0.1 };

/** Draws of the state, whose Gaussians are sampled systematically. */
function drawsOf({ weights, a, P }: Mixture, count: number, stream: Stream): Float64Array {
  const offset = stream.uniform();
  let k = 0;
  let passed = weights[0];
  return new Float64Array(count).map((_, i) => {
    while (passed < (i + offset) / count && k < weights.length - 1) passed += weights[++k];
    return a[k] + Math.sqrt(P[k]) * stream.normal();
  });
}

/** Marginals, and the watcher that fills them in. Those that depend on a diffuse state stay NaN. */
function marginalsFor(
  { model, theta, n }: Target,
  { W, w, expressions }: Quantities,
  probabilities: readonly number[],
  draws: number,
  seed: number,
): { marginals: Simulated[]; watch: Watcher } {
  const { columns, parameters } = model.structure;
  const marginals = expressions.map(() => unknownSimulated(n, probabilities));
  const combinations = range(W.rows).map(combination);
  const others = variablesOf(expressions).filter((name) => !combinations.includes(name));
  const evaluate = compile(expressions, [combinations, others]);
  const rows = expressions.map((expr) => (expr.op === 'variable' ? combinations.indexOf(expr.name) : -1));
  const samples = expressions.map(() => new Float64Array(draws));
  const values = new Float64Array(expressions.length);
  const point = new Float64Array(W.rows);
  const watch: Watcher = (t, mixture) => {
    const slopes = range(W.rows).map((i) => scalarAt(W, t, i));
    const offsets = range(W.rows).map((i) => scalarAt(w, t, i));
    const known = others.map(
      (name) => columns.get(name)?.[t] ?? theta[parameters.findIndex((one) => one.name === name)],
    );
    const valuesAt = (state: number): Float64Array => {
      for (let i = 0; i < point.length; i++) point[i] = offsets[i] + (slopes[i] === 0 ? 0 : slopes[i] * state);
      return evaluate(values, point, known);
    };
    const states = mixture ? drawsOf(mixture, draws, new Stream(seed, t)) : new Float64Array(draws).fill(Number.NaN);
    // In order, they leave most quantities nothing to sort.
    states.sort();
    for (let k = 0; k < draws; k++) {
      valuesAt(states[k]);
      for (let q = 0; q < values.length; q++) samples[q][k] = values[q];
    }
    const exact = mixture && momentsOf(mixture);
    for (const [q, marginal] of marginals.entries()) {
      const isExact = exact && rows[q] >= 0;
      marginal.mean[t] = isExact ? valuesAt(exact.mean)[q] : mean(samples[q]);
      if (Number.isNaN(marginal.mean[t])) continue;
      marginal.sd[t] = isExact ? Math.abs(slopes[rows[q]]) * exact.sd : Math.sqrt(variance(samples[q]));
      const squares = isExact ? [0, 0] : samples[q].map((value) => (value - marginal.mean[t]) ** 2);
      marginal.errors.mean[t] = isExact ? 0 : marginal.sd[t] / Math.sqrt(draws);
      marginal.errors.sd[t] = marginal.sd[t] && Math.sqrt(variance(squares) / draws) / (2 * marginal.sd[t]);
      if (probabilities.length > 0 && samples[q].some((value, k, all) => value < all[k - 1])) samples[q].sort();
      for (const [k, p] of probabilities.entries()) {
        marginal.quantiles[k][t] = quantile(samples[q], p);
        marginal.errors.quantiles[k][t] = quantileError((own) => quantile(samples[q], own), p, shareError(p, draws));
      }
    }
  };
  return { marginals, watch };
}

/** The one-step law of the series, and the watcher that fills it in. The draws are given the mixture's mean and sd. */
function oneStepFor({ target, noise }: MixturePlan, wanted: Wanted, draws: number, seed: number) {
  const { n, system, theta } = target;
  const laws = unknownScored(n, wanted.probabilities, true) as Required<Scored>;
  const predictor = new Predictor(target, 0, wanted);
  const weights = new Float64Array(draws).fill(1 / draws);
  const watch: Watcher = (t, mixture) => {
    if (!mixture) return;
    const states = drawsOf(mixture, draws, new Stream(seed, t, 1));
    const exact = momentsOf(mixture);
    const centre = mean(states);
    const scale = exact.sd && exact.sd / Math.sqrt(variance(states) * (1 - 1 / draws));
    const slope = scalarAt(system.Z, t, noise.row);
    const offset = scalarAt(system.c, t, noise.row);
    const signals = states.map((state) => offset + slope * (exact.mean + scale * (state - centre)));
    predictor.writeFrom(scattered([signals], weights, 1), theta, t, laws, t);
  };
  return { laws, watch };
}

/** Runs the filter. At a break, draws check that it has lost no mode. */
export async function mixtureFilter(
  plan: MixturePlan,
  wanted: Wanted & { readonly quantities?: Quantities; readonly past: boolean },
  { options: { draws }, context }: Query,
): Promise<Pick<Likelihood, 'loglik' | 'mcse'> & { marginals: Simulated[]; oneStep: Scored[] }> {
  const { target } = plan;
  const { quantities, probabilities, past } = wanted;
  const own = quantities && marginalsFor(target, quantities, probabilities, draws ?? USUAL_DRAWS.state, context.seed);
  const series = oneStepFor(plan, wanted, draws ?? USUAL_DRAWS.series, context.seed);
  const predicted: Watcher = (t, mixture) => {
    series.watch(t, mixture);
    if (past) own?.watch(t, mixture);
  };
  // The check at a break is too small a job for a GPU, unless one is asked for.
  await context.gpu(0);
  const watchers = { predicted, filtered: past ? undefined : own?.watch };
  const run = await runMixture(plan, ({ errors }) => maxAbs(errors) < SUM_ERROR.wanted, context, watchers);
  const worst = maxAbs(run.errors);
  const isLost = plan.hasBreak && exceeds(await roughLikelihood(target, context, {}), run);
  if (isLost || worst > SUM_ERROR.most) {
    const t = isLost ? plan.farthest.lastIndexOf(maxAbs(plan.farthest)) : run.errors.indexOf(worst);
    context.warn(
      `Near ${target.model.place(t)} the state may follow a run of outliers or ignore it, and the filter could not weigh the two accurately. Its moments there may be far off. If the series has a break, add step() at its date.`,
    );
  }
  const marginals = own?.marginals ?? [];
  // The gap between two resolutions counts as error too.
  for (const { sd, errors } of marginals) {
    for (const values of [errors.mean, errors.sd, ...errors.quantiles]) {
      for (let t = 0; t < target.n; t++) values[t] = Math.hypot(values[t], sd[t] * (run.errors[t - Number(past)] ?? 0));
    }
  }
  return { loglik: run.loglik, mcse: run.loglikError, marginals, oneStep: [series.laws] };
}
