// Moments given the data so far.
//
// A particle filter gives them: the recursion under the prior, resampled at every step. It cannot start diffuse, and few of
// its particles survive an outlier. At such times the moments are instead those of the smoother on the data so far.
// One state under Student's t noise has a filter of its own, which needs neither.

import { drawOnCpu } from '../../../kernels/draws/cpu.ts';
import { GRAIN } from '../../../kernels/draws/recursion.ts';
import { variable, variablesOf } from '../../compiler/graph.ts';
import { at, type Cell, cellsOf, toDense } from '../../math/sparse.ts';
import { maxAbs, range } from '../../math/vector.ts';
import { signal } from '../../model/density.ts';
import { startingAs } from '../../model/system.ts';
import type { Context } from '../../runtime/context.ts';
import type { Marginal } from '../results.ts';
import { type Approximation, assess } from './approximation.ts';
import { typicalWeights } from './genealogy.ts';
import { exceeds, roughLikelihood, weigh } from './likelihood.ts';
import { mixturePlanOf, runMixture } from './mixture/filter.ts';
import { marginalsFor, unknownMarginal } from './mixture/marginals.ts';
import { emptyQuadratic, ImproperError, outlyingRuns } from './mode.ts';
import { checkSampling, type SamplingOptions } from './options.ts';
import { pairsOf } from './pairs.ts';
import { warnOfTail } from './pareto.ts';
import { marginalOf, posteriorOf, summaryOf } from './posterior.ts';
import { isProper, proposalFrom } from './proposal.ts';
import { combination, type Quantities, Standardised, withSignals } from './quantities.ts';
import { outliersIn, warnOfBreak } from './reach.ts';
import { approximationFor, samplerFor, TRIAL_ITEMS } from './sampler.ts';
import { priorOf, type Target, targetOf } from './target.ts';

const USUAL_DRAWS = 8192;

/** The particle filter is trusted where its effective sample is at least this share of its draws. */
const TRUSTED = 0.05;

/** The share of a step's loss of particles that is still felt one step later. */
const RECOVERY = 0.75;

/** After so many outliers in a row the state may have jumped to where no particle is, which no weight would show. */
const JUMP = 3;

/** In sds: the Gaussian-sum filter is refined until its error is below the first, and warns above the second. */
const SUM_ERROR = { wanted: 0.03, most: 0.1 };

export interface Filtering {
  readonly quantities: Quantities;
  readonly probabilities: readonly number[];
  /** Whether each time is given only the data before it. */
  readonly past: boolean;
}

/** The particle filter's marginals, and the times at which they cannot be trusted. */
async function particleFilter(
  target: Target,
  wanted: Filtering,
  pairs: number,
  context: Context,
): Promise<[Marginal[], number[]] | undefined> {
  const { n, factors } = target;
  const prior = proposalFrom(
    target,
    factors.map((factor) => emptyQuadratic(factor, new Float64Array(n * factor.k))),
  );
  if (!isProper(prior)) return undefined;
  const approximation = assess(target, prior);
  const histogram = wanted.probabilities.length > 0;
  const robust = factors.filter(({ k, form }) => k === 1 && (form.density.law?.kind ?? 'student') === 'student');
  const quantities = withSignals(
    target.system,
    robust.map(({ form: { density, rows } }) => [density, variable(signal(density.signals.indexOf(rows[0])))]),
    wanted.quantities,
  );
  const standardised = new Standardised(approximation, quantities, histogram);
  const { recursion } = pairsOf(
    approximation,
    { resampling: { every: 1, island: GRAIN }, exactTails: true },
    standardised.emitter,
  );
  const trial = drawOnCpu({ plan: recursion, seed: 0, first: TRIAL_ITEMS, count: GRAIN }, { kind: 'none' });
  const plan = {
    recursion,
    histogram,
    offset: typicalWeights(recursion, trial, GRAIN),
    past: wanted.past,
  };
  const count = GRAIN * Math.ceil(pairs / GRAIN);
  const { summary, ess } = await summaryOf(plan, n * standardised.centres.length, count, context);
  const marginals = wanted.quantities.expressions.map((_, q) =>
    marginalOf(standardised, summary, q, wanted.probabilities),
  );
  const jumps = new Set(
    robust.flatMap((factor, i) =>
      outlyingRuns(factor, marginalOf(standardised, summary, marginals.length + i, []).mean, JUMP).flat(),
    ),
  );
  // Uneven weights cost particles, and the filter takes some steps to recover. A total weight far from the usual would
  // leave the range of the histogram's whole numbers.
  let losses = 0;
  const doubtful = range(n).filter((t) => {
    losses = RECOVERY * losses + Math.min(Number.isNaN(ess[t]) ? count : (2 * count) / ess[t] - 1, count);
    return jumps.has(t) || !(1 / (1 + losses) > TRUSTED && Math.abs(Math.log(summary.weights[t] / (2 * count))) < 2.5);
  });
  return [marginals, doubtful];
}

/** The Gaussian-sum filter's marginals, where it applies. At a break, draws check that it has lost no mode. */
async function gaussianSumFilter(
  target: Target,
  { quantities, probabilities, past }: Filtering,
  draws: number,
  context: Context,
): Promise<Marginal[] | undefined> {
  const plan = mixturePlanOf(target);
  if (!plan) return undefined;
  const { watch, marginals } = marginalsFor(target, quantities, probabilities, draws, context.seed);
  const watchers = past ? { predicted: watch } : { filtered: watch };
  const run = await runMixture(plan, ({ errors }) => maxAbs(errors) < SUM_ERROR.wanted, context, watchers);
  const worst = maxAbs(run.errors);
  const isLost = plan.hasBreak && exceeds(await roughLikelihood(target, context, {}), run);
  if (isLost || worst > SUM_ERROR.most) {
    const t = isLost ? plan.farthest.lastIndexOf(maxAbs(plan.farthest)) : run.errors.indexOf(worst);
    context.warn(
      `Near ${target.model.place(t)} the state may follow a run of outliers or ignore it, and the filter could not weigh the two accurately. Its moments there may be far off. If the series has a break, add step() at its date.`,
    );
  }
  return marginals;
}

/** The posterior given the data up to time t, and the coefficients that it leaves out, as their regressors have been zero. */
function upTo({ model, theta }: Target, t: number, past: boolean): { target: Target; idle: number[] } {
  const { cols, data } = model.y;
  const y = { rows: t + 1, cols, data: data.slice(0, (t + 1) * cols).fill(Number.NaN, (past ? t : t + 1) * cols) };
  const target = targetOf({ ...model, y }, theta);
  const { system } = target;
  const acts = ({ value }: Cell<number | Float64Array>): boolean =>
    typeof value === 'number' || value.subarray(0, past ? t : t + 1).some(Boolean);
  const acting = new Set(cellsOf(system.Z).flatMap((cell) => (acts(cell) ? [cell.col] : [])));
  const idle = startingAs(system, 'diffuse').filter((j) => model.structure.states[j].coefficient && !acting.has(j));
  const states = system.states.map((state, j) => (idle.includes(j) ? { ...state, start: 'known' as const } : state));
  return { target: { ...target, ...priorOf({ ...system, states }, t + 1) }, idle };
}

/** The marginals at time t from the smoother on the data so far; undefined for those that the data leave open. */
async function smoothedAt(
  whole: Target,
  t: number,
  wanted: Filtering,
  context: Context,
  options: SamplingOptions,
): Promise<[(Marginal | undefined)[], paretoK: number, approximation?: Approximation]> {
  const { quantities, probabilities, past } = wanted;
  const { target, idle } = upTo(whole, t, past);
  let approximation: Approximation;
  try {
    approximation = approximationFor(target, options);
  } catch (error) {
    if (error instanceof ImproperError && t < whole.n - 1) return [[], 0];
    throw error;
  }
  const weighed = await weigh(samplerFor(approximation, options), context, options);
  const marginals = await posteriorOf(weighed, quantities, probabilities, context, t);
  const W = toDense(at(quantities.W, t));
  const open = range(W.rows)
    .filter((i) => idle.some((j) => W.data[i * W.cols + j] !== 0))
    .map(combination);
  const isOpen = (q: number): boolean => variablesOf([quantities.expressions[q]]).some((name) => open.includes(name));
  return [
    marginals.map((marginal, q) => (isOpen(q) ? undefined : marginal)),
    weighed.likelihood.paretoK,
    approximation,
  ];
}

/** The marginals at each time. They are NaN while the data leave a diffuse state open. */
export async function filteredOf(
  target: Target,
  wanted: Filtering,
  context: Context,
  options: SamplingOptions,
): Promise<Marginal[]> {
  checkSampling(options);
  const { n } = target;
  const draws = options.draws ?? USUAL_DRAWS;
  // Three dispatches a step leave a GPU mostly idle, so it is used only when asked for.
  await context.gpu(0);
  const summed = await gaussianSumFilter(target, wanted, draws, context);
  if (summed) return summed;
  // A pair's members are one particle until they have been weighed, so here a draw is a pair.
  const [marginals, doubtful] = (await particleFilter(target, wanted, draws, context)) ?? [
    wanted.quantities.expressions.map(() => unknownMarginal(n, wanted.probabilities)),
    range(n),
  ];
  const arraysOf = ({ mean, sd, quantiles }: Marginal): Float64Array[] => [mean, sd, ...quantiles];
  let heaviest = 0;
  let broken: Approximation | undefined;
  let longest = 0;
  for (const [done, t] of doubtful.entries()) {
    context.progress('filtering', done, doubtful.length);
    const fewer = { ...options, mcse: undefined, draws: Math.max(Math.ceil(draws / 4), 4) };
    const [found, paretoK, approximation] = await smoothedAt(target, t, wanted, context, fewer);
    const outliers = (approximation && outliersIn(approximation)?.length) ?? 0;
    if (outliers > longest) broken = approximation;
    longest = Math.max(longest, outliers);
    heaviest = Math.max(heaviest, paretoK);
    for (const [q, marginal] of marginals.entries()) {
      const source = found[q] && arraysOf(found[q]);
      for (const [k, values] of arraysOf(marginal).entries()) values[t] = source ? source[k][t] : Number.NaN;
    }
  }
  warnOfTail(heaviest, context);
  if (broken) warnOfBreak(broken, context);
  return marginals;
}
