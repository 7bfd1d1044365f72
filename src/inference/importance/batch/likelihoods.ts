// Unbiased likelihoods at many parameters, as one batch of models. What f32 leaves without a value is repeated in f64,
// and what that leaves is planned and drawn like any single model.

import {
  blocksOf,
  costOf,
  type ModelKernel,
  type ModelResults,
  type ModelsPlan,
  modelsTask,
} from '../../../../kernels/models/task.ts';
import type { Island } from '../../../../kernels/models/weigh.ts';
import { add, constant, mul, variable } from '../../../compiler/graph.ts';
import { named } from '../../../compiler/program.ts';
import { isNoValue } from '../../../errors.ts';
import { type Dense, dense, fromRows, rowOf } from '../../../math/dense.ts';
import { streamWords } from '../../../math/random.ts';
import { range, sum, tabulate } from '../../../math/vector.ts';
import type { Likelihoods, Query } from '../../inference.ts';
import { approximate } from '../approximation.ts';
import { factorsOf } from '../factor.ts';
import { roughLikelihood } from '../likelihood.ts';
import { blockLength, type Sampler, samplerFor } from '../sampler.ts';
import { targetOf } from '../target.ts';
import { Reference } from './reference.ts';
import { hasValue, isCompiled, logMeanExp, runModels, takesGpu } from './run.ts';

/** Any proper Gaussian gives an unbiased estimate, so a rough one will do. */
const SETTLING = { tolerance: 0.3, rounds: 16, gradient: false } as const;

/** The pairs of an island, the numbers in their states, and the times of a block, that one thread can take. */
const MOST = { pairs: 12, numbers: 64, times: 2 ** 14 } as const;

/** The items of a batch that may be repeated in f64, how far below the highest they may be, and how closely one must agree. */
const CHECK = { count: 3, reach: 12, tolerance: 0.02 } as const;

/**
 * An island that makes the most of a second. A Gaussian costs about ten pairs, N pairs leave a variance of about
 * spread / 2N, and a sampler of the parameters keeps the share exp(−variance) of its draws (Tran and others, 2014).
 */
function designOf({ spread, heavyStart, approximation: { target } }: Sampler): { island: Island; islands: number } {
  const every = Math.min((spread > 1 && blockLength(target.n, spread / 0.35)) || target.n, MOST.times);
  const resamples = every < target.n;
  const wanted = Math.max(Math.sqrt(5 * spread), spread / 1.5, heavyStart ? 8 : 1);
  const held = Math.min(MOST.numbers / target.R.rows / (resamples ? 2 : 1), MOST.pairs);
  const pairs = Math.round(Math.min(wanted, Math.max(held, resamples ? 4 : 1)));
  return { island: { pairs, every, resamples, heavyStart }, islands: Math.min(Math.round(wanted / pairs), 64) };
}

async function alone({ model, context }: Query, theta: Float64Array, stream: number): Promise<number> {
  await context.pause();
  try {
    const own = context.child(streamWords(context.seed, stream, 0)[0] >>> 0);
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

/** The batch of models in which the parameters `free` move, and the rest stay as in the query. */
async function batchOf(
  query: Query,
  sampler: Sampler,
  free: readonly number[],
  expected: number,
): Promise<Likelihoods> {
  const { model, theta, context } = query;
  const { parameters } = model.structure;
  const { approximation } = sampler;
  const variables = named('coordinate', free.length);
  // An unbounded parameter is given as its distance from the reference, which f32 holds to all its digits.
  const origins = parameters.map(({ range: { lower, upper } }, j) =>
    lower > -Infinity || upper < Infinity ? 0 : theta[j],
  );
  const expressions = parameters.map(({ scale }, j) =>
    free.includes(j) ? add(origins[j], mul(scale, variable(variables[free.indexOf(j)]))) : constant(theta[j]),
  );
  const pointsOf = ({ rows, cols, data }: Dense): Dense =>
    dense(rows, free.length, (i, k) => (data[i * cols + free[k]] - origins[free[k]]) / parameters[free[k]].scale);
  const chart = { variables, expressions, point: pointsOf(fromRows([theta])).data };
  const reference = new Reference(approximation, chart, { nodes: (signals) => (signals > 2 ? 2 : 3) });
  const { base, ...packed } = reference.pack({ y: model.y, quadratics: approximation.proposal.quadratics });
  const { island, islands } = designOf(sampler);
  const kernel: ModelKernel = { program: reference.program, sharesData: true, settling: SETTLING, island };
  const blocks = blocksOf(kernel);
  const shared = {
    kernel,
    data: fromRows([packed.data]),
    quadratics: fromRows([packed.quadratics]),
    islands,
    purpose: 0,
  };
  let onGpu = await takesGpu(kernel, expected * costOf(kernel, 1, islands), context);

  const valuesIn = ({ weighed: { rows, cols, data } }: ModelResults): Float64Array =>
    tabulate(rows, (i) =>
      logMeanExp(islands, (own) => {
        let total = base;
        for (let block = 0; block < blocks; block++) total += data[i * cols + 2 * (own * blocks + block)];
        return total;
      }),
    );
  const inDouble = (plan: ModelsPlan, i: number): number =>
    valuesIn(modelsTask.cpu({ plan, seed: context.seed, first: plan.from + i, count: 1 }))[0];
  function passesCheck(plan: ModelsPlan, values: Float64Array): boolean {
    const top = values.reduce((best, value, i) => (value > values[best] || !hasValue(values[best]) ? i : best), 0);
    const near = range(values.length).filter((i) => i !== top && values[i] > values[top] - CHECK.reach);
    const sample = [top, ...near.slice(0, CHECK.count - 1)].filter((i) => hasValue(values[i]));
    // Rounding can tip a resampling, which then gives another estimate, as good as the first.
    return sample.length === 0 || sample.some((i) => Math.abs(inDouble(plan, i) - values[i]) < CHECK.tolerance);
  }

  return async function likelihoods(thetas, first) {
    const plan = { ...shared, from: first, points: pointsOf(thetas) };
    const values = valuesIn(await runModels(plan, thetas.rows, context, { onGpu, inAll: expected }));
    if (onGpu && !passesCheck(plan, values)) {
      context.warn('Single precision is not enough for this likelihood. The job went on with the CPU.');
      onGpu = false;
      return likelihoods(thetas, first);
    }
    for (let i = 0; i < values.length; i++) {
      if (hasValue(values[i])) continue;
      await context.pause();
      const again = onGpu ? inDouble(plan, i) : Number.NaN;
      values[i] = hasValue(again) ? again : await alone(query, rowOf(thetas, i), first + i);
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
      known = { free, likelihoods: await batchOf(query, sampler, free, Math.max(expected, thetas.rows)) };
    }
    return known.likelihoods(thetas, first);
  };
}
