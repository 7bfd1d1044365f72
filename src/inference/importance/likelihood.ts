// The log-likelihood by importance sampling, to a number of draws or to a precision.

import { drawOnCpu } from '../../../kernels/draws/cpu.ts';
import { blocksOf, costOf, type Draws, GRAIN, type Recursion } from '../../../kernels/draws/recursion.ts';
import { InputError } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { mean, range } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import type { Likelihood, SimulatedLikelihood } from '../results.ts';
import { WeightAccumulator } from './accumulator.ts';
import type { Approximation } from './approximation.ts';
import { type MixturePlan, type MixtureRun, mixturePlanOf, runMixture } from './mixture/filter.ts';
import { checkSampling, type SamplingOptions, USUAL_MCSE } from './options.ts';
import { isMarginal, pairsOf } from './pairs.ts';
import { HEAVY_TAIL, warnOfTail } from './pareto.ts';
import { outliersIn, unreached, warnOfBreak } from './reach.ts';
import {
  approximationFor,
  chooseDevice,
  drawInto,
  FEWEST,
  pairsFor,
  plainPairsFor,
  type Run,
  runOf,
  type Sampler,
  samplerFor,
  withControls,
} from './sampler.ts';
import { cured } from './tails.ts';
import { type Target, targetOf } from './target.ts';
import { marginaliserOf, suitsLattice } from './volatility.ts';

/** An estimate, with the sampler that made it. */
export interface Weighed {
  readonly sampler: Sampler;
  readonly likelihood: SimulatedLikelihood;
  /** The logarithm of the mean weight. */
  readonly offset: number;
}

/** Unless a precision is asked for, drawing stops after work that would take one core this many seconds. */
const PATIENCE = { usual: 10, atBreak: 0.3 };

/** A precision that is asked for is given up once it is seen to take longer than this. Hardware counts as so many cores. */
const OUT_OF_REACH = { usual: 1800, atBreak: 10, hardware: 100 };

/** The tail is first judged on this many pairs, and no cure is tried on fewer. */
const FIRST_LOOK = 2 ** 14;

/** The per-step inputs and the normals are single precision, which leaves an error of about this at each step. */
const ROUNDING = 1e-7;

/** To miss this share of a posterior is worth a warning, however few the draws. */
const MUCH_MISSED = 0.03;

const ROUGH_DRAWS = 4096;

/** A lattice takes over from draws whose rough run has this many times the error that is wanted. */
const SLOW = 2;

/** A single outlier under Student's t has a faint mode too, which slows the draws to a smaller mcse than this. */
const FINE = 1e-3;

/** A sum over modes with an error above this says less than draws that agree with it. */
const ROUGH_SUM = 0.2;

/** How far the engine's first log-weights are, on average, from those of the f64 reference. */
function drift(recursion: Recursion, { kept, stride }: Draws, seed: number): number {
  const plan = { ...recursion, steps: recursion.resampling?.every ?? recursion.steps, resampling: undefined };
  const reference = drawOnCpu({ plan, seed, first: 0, count: 4 }, { kind: 'none' }).kept;
  const gaps = range(8).map((k) => kept[(k >> 2) * stride + (k & 3)] - reference[k]);
  const weights = range(8).map((k) => Math.exp(reference[k] - Math.max(...reference.subarray(0, 8))));
  return (
    (Math.abs(mean(gaps.map((gap, k) => (weights[k] > 1e-9 ? gap * weights[k] : 0)))) / mean(weights)) *
    blocksOf(recursion)
  );
}

/** The first round of a run to a precision. Controls shorten it, but not to less than their honest length. */
function runTo(sampler: Sampler, mcse: number, fewest: number): Run {
  const plain = sampler.every ? 0 : Math.min(plainPairsFor(sampler, mcse), FEWEST.honest);
  return runOf(sampler, Math.max(pairsFor(sampler, mcse), plain, fewest));
}

/** Draws as `options` say, and at least `fewest` pairs unless they give a number. */
export async function weigh(
  first: Sampler,
  context: Context,
  options: SamplingOptions,
  fewest = 0,
  mayCure = true,
): Promise<Weighed> {
  const { draws, mcse: wanted = USUAL_MCSE } = options;
  const floor = ROUNDING * Math.sqrt(first.approximation.target.n);
  if (draws === undefined && wanted < 1.5 * floor) {
    throw new InputError(
      `Single precision cannot give an mcse of ${wanted} here. Ask for ${(1.5 * floor).toPrecision(2)} or more.`,
    );
  }
  const run = draws === undefined ? runTo(first, wanted, fewest) : runOf(first, Math.ceil(draws / 2), true);
  const { count } = run;
  const accumulator = new WeightAccumulator(pairsOf(first.approximation, withControls(first, run, FEWEST.honest)));
  const { recursion, base } = accumulator.source;
  await chooseDevice(context, accumulator.source, count);

  const firstBatch = await drawInto(accumulator, Math.min(count, FIRST_LOOK), context, { inAll: count });
  if (mayCure && accumulator.pairs >= 1024 && accumulator.result().paretoK > HEAVY_TAIL - 0.1) {
    const better = await cured(first, context, options.resample === undefined);
    if (better !== first) return weigh(better, context, options, fewest, false);
  }
  const whole = (pairs: number): number => GRAIN * Math.ceil(pairs / GRAIN);
  const hasModes = first.approximation.target.model.structure.densities.some(({ law }) => law?.kind === 'student');
  const series = first.hasBreak || (hasModes && wanted < FINE) ? 'atBreak' : 'usual';
  const usual = Math.max(PATIENCE[series] / costOf(recursion), FEWEST.honest, fewest);
  const isHardware = context.device.backend === 'webgpu' && !context.device.software;
  const seconds = OUT_OF_REACH[series] * (isHardware || context.queue ? OUT_OF_REACH.hardware : 1);
  const reach = options.mcse === undefined ? 0 : Math.min(seconds / costOf(recursion), limits.draws / 2 - GRAIN);
  const least = Math.max(fewest, count >= FEWEST.honest && !run.resampling ? FEWEST.honest : 0);
  const rest = draws === undefined ? whole(least - accumulator.pairs) : count - accumulator.pairs;
  if (rest > 0) await drawInto(accumulator, rest, context);
  let found = accumulator.result();
  const needed = (): number => (1.1 * accumulator.pairs * found.mcse ** 2) / (wanted ** 2 - floor ** 2);
  while (draws === undefined && Math.hypot(found.mcse, floor) > wanted) {
    const next = Math.min(needed(), 16 * accumulator.pairs, needed() > reach ? usual : reach);
    if (next <= accumulator.pairs) break;
    await drawInto(accumulator, whole(next - accumulator.pairs), context);
    found = accumulator.result();
  }

  const { groups: _, ...estimate } = found;
  const error = drift(recursion, firstBatch, context.seed);
  const inaccurate = !(error < Math.max(found.mcse / 2, 100 * floor));
  if (inaccurate) {
    if (await context.leaveGpu('Single precision is not enough for this log-density.'))
      return weigh(first, context, options, fewest, mayCure);
    context.warn(
      `Single precision is off by about ${error.toPrecision(2)} in this log-density, which mcse now includes. Use device "cpu".`,
    );
  }
  const seen = Math.hypot(found.mcse, floor, inaccurate ? error : 0);
  const missed = isMarginal(first.approximation) ? 0 : unreached(first.approximation, found.draws);
  const likelihood = { ...estimate, mcse: missed > seen / 3 ? seen + missed : seen };
  const isShort = draws === undefined && likelihood.mcse > wanted;
  if (likelihood.mcse > seen && (isShort || missed > MUCH_MISSED)) {
    context.warn(
      'Part of the posterior lies beyond the draws, as when an outlier may be followed or ignored. So loglik is too low, mcse allows for that only roughly, and sds may be too small. Compare a run with the outliers left empty, or add step() at the date of a break.',
    );
  }
  if (isShort && !inaccurate && (options.mcse !== undefined || likelihood.mcse === seen)) {
    const advice =
      options.mcse === undefined
        ? 'Ask for more draws, or for that mcse.'
        : `That would take ${Math.max(2 * needed(), found.draws).toExponential(0)} draws or more. Ask for a larger mcse, or give draws.`;
    context.warn(`Drawing stopped at an mcse of ${likelihood.mcse.toPrecision(2)}, short of ${wanted}. ${advice}`);
  }
  return { sampler: first, likelihood, offset: found.loglik - base };
}

/** With fewer effective draws than this, the error of their mean is itself a guess. */
const FEWEST_EFFECTIVE = 100;

function warnOfFewDraws({ ess }: SimulatedLikelihood, context: Context): void {
  if (ess >= FEWEST_EFFECTIVE) return;
  context.warn(
    `The draws are worth only ${ess.toFixed(1)} independent ones (ess), so mcse may be too small. Use more draws.`,
  );
}

export async function weighPaths(
  approximation: Approximation,
  context: Context,
  options: SamplingOptions,
  fewest = 0,
  hasBreak = false,
): Promise<Weighed> {
  const sampler = samplerFor(approximation, options);
  const outliers = outliersIn(sampler.approximation);
  const weighed = await weigh({ ...sampler, hasBreak: hasBreak || outliers !== undefined }, context, options, fewest);
  warnOfTail(weighed.likelihood.paretoK, context);
  warnOfFewDraws(weighed.likelihood, context);
  warnOfBreak(sampler.approximation, context);
  return weighed;
}

/** A short run that keeps its warnings to itself. It can miss a mode but cannot invent one, so it bounds the likelihood. */
export async function roughLikelihood(
  target: Target,
  context: Context,
  options: SamplingOptions,
): Promise<SimulatedLikelihood> {
  const own = { ...options, mcse: undefined, draws: options.draws ?? ROUGH_DRAWS };
  return (await weighPaths(approximationFor(target, own), context.child(context.seed), own)).likelihood;
}

/** Whether the draws have found mass that the Gaussian-sum filter has lost. */
export const exceeds = ({ loglik, mcse }: Likelihood, run: MixtureRun): boolean =>
  loglik - 4 * mcse > run.loglik + run.loglikError + MUCH_MISSED;

/** At a break, the likelihood of the Gaussian-sum filter, unless that of the draws is no worse. */
async function summedOverModes(
  plan: MixturePlan,
  drawn: Likelihood,
  context: Context,
  asked?: number,
): Promise<Pick<Likelihood, 'loglik' | 'mcse'> | undefined> {
  const wanted = asked ?? USUAL_MCSE;
  const run = await runMixture(plan, ({ loglikError }) => loglikError <= wanted, context);
  const agrees = Math.abs(drawn.loglik - run.loglik) < run.loglikError + 2 * drawn.mcse;
  if (exceeds(drawn, run) || (agrees && run.loglikError > Math.max(drawn.mcse, ROUGH_SUM))) return undefined;
  if (run.loglikError > (asked ?? MUCH_MISSED)) {
    context.warn(
      `The modes of the posterior at a run of outliers were summed only to about ${run.loglikError.toPrecision(2)} in loglik, which mcse gives. If the series has a break, add step() at its date.`,
    );
  }
  return { loglik: run.loglik, mcse: run.loglikError };
}

/** Draws whole paths of a series. At a break its likelihood may come from the Gaussian-sum filter. */
export async function weighWhole(
  approximation: Approximation,
  context: Context,
  options: SamplingOptions,
  fewest = 0,
): Promise<Weighed> {
  const plan = mixturePlanOf(approximation.target);
  const weighed = await weighPaths(approximation, context, options, fewest, plan?.hasBreak);
  const summed = plan?.hasBreak && (await summedOverModes(plan, weighed.likelihood, context, options.mcse));
  if (!summed) return weighed;
  const missed = -Math.expm1(weighed.likelihood.loglik - summed.loglik);
  if (missed > MUCH_MISSED + summed.mcse) {
    context.warn(
      `At a run of outliers the draws miss about ${Math.round(100 * missed)}% of the posterior. loglik includes that part, but moments and paths do not. If the series has a break, add step() at its date.`,
    );
  }
  return { ...weighed, likelihood: { ...weighed.likelihood, ...summed } };
}

/** Plans a model's sampler at these parameters, and draws from it. */
export async function weighModel(
  model: Model,
  theta: Float64Array,
  context: Context,
  options: SamplingOptions,
  fewest = 0,
): Promise<Weighed> {
  checkSampling(options);
  return weighWhole(approximationFor(targetOf(model, theta), options), context, options, fewest);
}

/** The likelihood alone. Where it comes from a lattice or the Gaussian-sum filter, the draws are only a check. */
export async function likelihoodOf(
  model: Model,
  theta: Float64Array,
  context: Context,
  options: SamplingOptions,
): Promise<SimulatedLikelihood> {
  checkSampling(options);
  const target = targetOf(model, theta);
  const marginal = (await marginaliserOf(model.structure, options))?.(target);
  if (marginal) {
    const { likelihood } = await weigh(samplerFor(marginal, options), context, options, 0, false);
    warnOfTail(likelihood.paretoK, context);
    warnOfFewDraws(likelihood, context);
    return likelihood;
  }
  if (suitsLattice(model.structure, options)) {
    const rough = await roughLikelihood(target, context, options);
    const { mcse: wanted = USUAL_MCSE } = options;
    const found =
      rough.mcse > SLOW * wanted && (await import('./lattice/filter.ts')).convergedLattice(model, theta, wanted);
    if (found && rough.loglik - 4 * rough.mcse < found.loglik)
      return { ...rough, loglik: found.loglik, mcse: found.error };
  }
  const plan = mixturePlanOf(target);
  if (plan?.hasBreak) {
    const rough = await roughLikelihood(target, context, options);
    const summed = await summedOverModes(plan, rough, context, options.mcse);
    if (summed) return { ...rough, ...summed };
  }
  return (await weighPaths(approximationFor(target, options), context, options, 0, plan?.hasBreak)).likelihood;
}
