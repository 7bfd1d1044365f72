// Unbiased likelihoods at many parameters, as one batch of models. A point that the batch leaves without a value is
// planned alone and repeated in f64. One that fails even then is drawn like any single model.

import { quadraticsWidth } from '../../../../kernels/models/program.ts';
import { RESULT } from '../../../../kernels/models/settle.ts';
import {
  blocksOf,
  costOf,
  type ModelKernel,
  type ModelResults,
  type ModelsPlan,
  modelsTask,
} from '../../../../kernels/models/task.ts';
import type { Island } from '../../../../kernels/models/weigh.ts';
import { isNoValue, orNothing } from '../../../errors.ts';
import { type Dense, fromRows, rowOf, zeros } from '../../../math/dense.ts';
import { streamWords } from '../../../math/random.ts';
import { logMeanExp, range, sum, tabulate } from '../../../math/vector.ts';
import { Context } from '../../../runtime/context.ts';
import { chartAbout } from '../../deviations.ts';
import type { Likelihoods, Query } from '../../inference.ts';
import { approximate, recentred } from '../approximation.ts';
import { factorsOf } from '../factor.ts';
import { roughLikelihood } from '../likelihood.ts';
import type { Quadratic } from '../proposal.ts';
import { blockLength, type Sampler, samplerFor } from '../sampler.ts';
import { targetOf } from '../target.ts';
import { QuadraticsPredictor } from './predictor.ts';
import { Reference } from './reference.ts';
import { hasValue, isCompiled, runModels, takesGpu } from './run.ts';

/** Any proper Gaussian gives an unbiased estimate, so a rough one will do. */
const SETTLING = { tolerance: 0.1, rounds: 16, gradient: false } as const;

/** Rounds that leave more than this to gain have no value: their estimate would almost always be far too low. */
const UNSETTLED = 1;

/** The pairs of an island, the numbers in their states, and the times of a block, that one thread can take. */
const MOST = { pairs: 12, numbers: 64, times: 2 ** 14 } as const;

/** The items of a batch that may be repeated in f64, how far below the highest they may be, and how closely one must agree. */
const CHECK = { count: 3, reach: 12, tolerance: 0.02 } as const;

/**
 * An island that makes the most of a second. A Gaussian costs about ten pairs, N pairs leave a variance of about
 * spread / 2N, and a sampler of the parameters keeps the share exp(−variance) of its draws (Tran and others, 2014).
 */
function designOf({ spread, heavyStart, approximation: { target } }: Sampler): { island: Island; islands: number } {
  const every = Math.min(blockLength(target.n, spread / 0.35) ?? target.n, MOST.times);
  const resamples = every < target.n;
  const wanted = Math.max(Math.sqrt(5 * spread), spread / 1.5, heavyStart ? 8 : 1);
  const held = Math.min(MOST.numbers / target.R.rows / (resamples ? 2 : 1), MOST.pairs);
  const pairs = Math.round(Math.min(wanted, Math.max(held, resamples ? 4 : 1)));
  return { island: { pairs, every, resamples, heavyStart }, islands: Math.min(Math.round(wanted / pairs), 64) };
}

async function alone({ model, context }: Query, theta: Float64Array, stream: number): Promise<number> {
  await context.pause();
  try {
    const own = new Context({ seed: streamWords(context.seed, stream, 0)[0] >>> 0, device: 'cpu' });
    const { loglik } = await roughLikelihood(targetOf(model, theta), own, { draws: 512 });
    return Number.isFinite(loglik) ? loglik : -Infinity;
  } catch (error) {
    if (isNoValue(error)) return -Infinity;
    throw error;
  }
}

/** With no state there is nothing to draw: the likelihood is the product of the densities. */
function withoutStates({ model, context }: Query): Likelihoods {
  const noSignals = new Float64Array(0);
  return async (thetas) => {
    const values = new Float64Array(thetas.rows);
    for (let i = 0; i < values.length; i++) {
      await context.pause();
      const value = sum(factorsOf(model, rowOf(thetas, i)).map((factor) => factor.total(noSignals)));
      values[i] = Number.isFinite(value) ? value : -Infinity;
    }
    return values;
  };
}

/** Terms of quadratics as the kernel reads them: time after time, and term after term. Those that are not given are zero. */
function termsIn(
  reference: Reference,
  y: Dense,
  terms: readonly (readonly Quadratic[])[],
  count = terms.length,
): Dense {
  const width = quadraticsWidth(reference.program);
  const data = new Float64Array(y.rows * width * count);
  for (const [k, quadratics] of terms.entries()) {
    const table = reference.quadraticsOf(y, quadratics);
    for (let t = 0; t < y.rows; t++)
      for (let j = 0; j < width; j++) data[(t * count + k) * width + j] = table[t * width + j];
  }
  return { rows: 1, cols: data.length, data };
}

/** The batch of models for parameters like those of `sample`. Those at `free` move, and the rest stay as in the query. */
async function batchOf(
  query: Query,
  sampler: Sampler,
  { free, sample, expected }: { free: readonly number[]; sample: Dense; expected: number },
): Promise<Likelihoods> {
  const { model, theta, context } = query;
  const { approximation } = sampler;
  const { chart, pointsOf } = chartAbout(model.structure, theta, free);
  const reference = new Reference(approximation, chart, { nodes: (signals) => (signals > 2 ? 2 : 3) });
  const predictor = new QuadraticsPredictor(approximation, free, sample);
  const { base, data } = reference.pack({ y: model.y, quadratics: predictor.terms[0] });
  const { island, islands } = designOf(sampler);
  const terms = predictor.terms.length - 1;
  const kernel: ModelKernel = { program: reference.program, sharesData: true, terms, settling: SETTLING, island };
  const blocks = blocksOf(kernel);
  const quadratics = termsIn(reference, model.y, predictor.terms);
  const shared = { kernel, data: fromRows([data]), quadratics, islands, purpose: 0 };
  let onGpu = await takesGpu(kernel, expected * costOf(kernel, 1, islands), context);

  const valuesIn = ({ settled, weighed: { rows, cols, data } }: ModelResults): Float64Array =>
    tabulate(rows, (i) => {
      if (!(settled.data[i * settled.cols + RESULT.residual] < UNSETTLED)) return Number.NaN;
      const logs = range(islands).map((own) => {
        let total = base;
        for (let block = 0; block < blocks; block++) total += data[i * cols + 2 * (own * blocks + block)];
        return total;
      });
      return logMeanExp(logs);
    });
  const inDouble = (plan: ModelsPlan, i: number): number =>
    valuesIn(modelsTask.cpu({ plan, seed: context.seed, first: plan.from + i, count: 1 }))[0];
  /** In f64, from quadratics that the general passes have found for this point alone. It throws where there is no model. */
  function replanned(own: Float64Array, from: number): number {
    const { refitted, target } = approximate(targetOf(model, own), { tolerance: 0.01 });
    const about = refitted.map((one, f) => recentred(target.factors[f], one, predictor.terms[0][f].centre));
    const quadratics = termsIn(reference, model.y, [about], predictor.terms.length);
    const value = inDouble(
      { ...shared, from, quadratics, points: pointsOf(fromRows([own])), guesses: zeros(1, terms + 1) },
      0,
    );
    return hasValue(value) ? value : Number.NaN;
  }
  function passesCheck(plan: ModelsPlan, values: Float64Array): boolean {
    const top = values.reduce((best, value, i) => (value > values[best] || !hasValue(values[best]) ? i : best), 0);
    const near = range(values.length).filter((i) => i !== top && values[i] > values[top] - CHECK.reach);
    const sample = [top, ...near.slice(0, CHECK.count - 1)].filter((i) => hasValue(values[i]));
    // Rounding can tip a resampling, which then gives another estimate, as good as the first.
    return sample.length === 0 || sample.some((i) => Math.abs(inDouble(plan, i) - values[i]) < CHECK.tolerance);
  }

  return async function likelihoods(thetas, first) {
    const guesses = terms > 0 ? predictor.guessesOf(thetas) : undefined;
    const plan = { ...shared, from: first, points: pointsOf(thetas), guesses };
    const values = valuesIn(await runModels(plan, thetas.rows, context, { onGpu, inAll: expected }));
    if (onGpu && !passesCheck(plan, values)) {
      context.warn('Single precision is not enough for this likelihood. The job went on with the CPU.');
      onGpu = false;
      return likelihoods(thetas, first);
    }
    for (let i = 0; i < values.length; i++) {
      if (hasValue(values[i])) continue;
      await context.pause();
      const again = orNothing(() => replanned(rowOf(thetas, i), first + i)) ?? -Infinity;
      values[i] = Number.isNaN(again) ? await alone(query, rowOf(thetas, i), first + i) : again;
    }
    return values;
  };
}

export async function likelihoodsOf(query: Query, expected = 0): Promise<Likelihoods> {
  const { model, theta, context } = query;
  if (model.structure.states.length === 0) return withoutStates(query);
  if (!isCompiled(model) || theta.length === 0) {
    return async (thetas, first) => {
      const values = new Float64Array(thetas.rows);
      for (let i = 0; i < values.length; i++) values[i] = await alone(query, rowOf(thetas, i), first + i);
      return values;
    };
  }
  const sampler = samplerFor(approximate(targetOf(model, theta), { tolerance: 1e-3 }), {});
  // Parameters that never move are compiled in, so that a variance held at zero costs nothing.
  let known: { free: number[]; likelihoods: Likelihoods } | undefined;
  return async (thetas, first) => {
    const moves = (j: number): boolean => range(thetas.rows).some((i) => thetas.data[i * thetas.cols + j] !== theta[j]);
    const moving = range(theta.length).filter((j) => known?.free.includes(j) || moves(j));
    const free = moving.length > 0 ? moving : range(theta.length);
    if (!known || free.length > known.free.length) {
      await context.pause();
      known = {
        free,
        likelihoods: await batchOf(query, sampler, { free, sample: thetas, expected: Math.max(expected, thetas.rows) }),
      };
    }
    return known.likelihoods(thetas, first);
  };
}
