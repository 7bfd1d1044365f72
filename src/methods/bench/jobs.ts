// The jobs that are timed: the engine's own work on made-up series of any length, with any number of states.

import { drawing, drawWork } from '../../../kernels/draws/task.ts';
import { convergedFit, freeCoordinates } from '../../evaluate/bootstrap/nominal.ts';
import { resamplingOf } from '../../evaluate/bootstrap/options.ts';
import { Resampler } from '../../evaluate/bootstrap/resampler.ts';
import { approximate } from '../../inference/importance/approximation.ts';
import { likelihoodsOf } from '../../inference/importance/batch/likelihoods.ts';
import { pairsOf } from '../../inference/importance/pairs.ts';
import { targetOf } from '../../inference/importance/target.ts';
import { pathBatches } from '../../inference/paths/paths.ts';
import { planPaths } from '../../inference/paths/plan.ts';
import { dense } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { range, sum, tabulate } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import { model } from '../../model/model.ts';
import { type Params, vectorOf } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { batches } from '../../runtime/batches.ts';
import { Context } from '../../runtime/context.ts';

export interface Shape {
  readonly n: number;
  readonly states: number;
}

/** Does `count` items of work, and resolves to the results of the first `CHECKED`. */
export type Run = (count: number) => Promise<Float64Array>;

export interface Benchmark {
  readonly name: 'draws' | 'weights' | 'refits' | 'models';
  readonly mostItems: number;
  readonly mostStates: number;
  /** The largest difference from f64 that rounding explains. */
  readonly tolerance: number;
  /** Does the planning, which all devices share and which is not timed. */
  plan(shape: Shape): Promise<(context: Context) => Run>;
}

export const CHECKED = 16;

const SD = { level: 0.03, seasonal: 0.02, noise: 0.1 };

/** A level and a season with so many states in all, seen with noise or as counts. */
function example({ n, states }: Shape, family: 'gaussian' | 'poisson'): { made: Model; params: Params } {
  const stream = new Stream(0, states);
  let level = 3;
  let season = new Float64Array(states - 1);
  const y = range(n).map(() => {
    level += SD.level * stream.normal();
    if (states > 1) season = Float64Array.of(SD.seasonal * stream.normal() - sum(season), ...season.subarray(0, -1));
    const signal = level + (season[0] ?? 0);
    const noise = stream.normal();
    if (family === 'gaussian') return signal + SD.noise * noise;
    return Math.max(Math.round(Math.exp(signal) + Math.exp(signal / 2) * noise), 0);
  });
  return {
    made: model(states > 1 ? `y ~ level + seasonal(${states})` : 'y ~ level', { y }, { family }),
    params: {
      'level.sd': SD.level,
      ...(states > 1 && { 'seasonal.sd': SD.seasonal }),
      ...(family === 'gaussian' && { 'noise.sd': SD.noise }),
    },
  };
}

/** Paths of the signal from the simulation smoother, read back. Their results are in standard deviations. */
const draws: Benchmark = {
  name: 'draws',
  mostItems: 2 ** 24,
  mostStates: Infinity,
  tolerance: 1e-3,
  async plan(shape) {
    const { made, params } = example(shape, 'gaussian');
    const system = bind(made, vectorOf(made.structure, params));
    const plan = await planPaths(system, made.y, { W: system.Z }, async () => {});
    const [{ sd }] = plan.tracks;
    return (context) => async (total) => {
      const results = new Float64Array(CHECKED * shape.n);
      for await (const { first, count, values } of pathBatches(plan, total, context)) {
        for (let i = first; i < Math.min(first + count, CHECKED); i++)
          for (let t = 0; t < shape.n; t++) results[i * shape.n + t] = values[0][t * count + i - first] / sd[t];
      }
      return results;
    };
  },
};

/** Paths drawn and weighed by the importance sampler, two to a pair. Their results are log-weights. */
const weights: Benchmark = {
  name: 'weights',
  mostItems: 2 ** 26,
  mostStates: Infinity,
  tolerance: 1e-3,
  async plan(shape) {
    const { made, params } = example(shape, 'poisson');
    const { recursion } = pairsOf(approximate(targetOf(made, vectorOf(made.structure, params))));
    return (context) => async (total) => {
      let results: Float64Array | undefined;
      for await (const { result } of batches(context, drawing, drawWork(recursion, { kind: 'none' }, total / 2, '')))
        results ??= tabulate(CHECKED, (k) => result.kept[(k & 1) * result.stride + (k >> 1)]);
      return results as Float64Array;
    };
  },
};

/** Replicates of the innovations bootstrap. Their results are maximised log-likelihoods. */
const refits: Benchmark = {
  name: 'refits',
  mostItems: 2 ** 20,
  mostStates: 4,
  tolerance: 1e-2,
  async plan(shape) {
    const { made, params } = example(shape, 'gaussian');
    const { theta } = await convergedFit(made, { params }, new Context());
    const round = { resampling: resamplingOf(made, {}), stage: '', checks: 0 };
    return (context) => {
      const resampler = new Resampler(made, freeCoordinates(made), theta, context);
      return async (count) => (await resampler.bootstrap(made.y, theta, { ...round, count })).loglik.slice(0, CHECKED);
    };
  },
};

/** Models of counts, each at parameters of its own, planned and weighed in one batch. Their results are log-likelihoods. */
const models: Benchmark = {
  name: 'models',
  mostItems: 2 ** 20,
  mostStates: 8,
  tolerance: 1e-2,
  async plan(shape) {
    const { made, params } = example(shape, 'poisson');
    const theta = vectorOf(made.structure, params);
    return (context) => {
      const planned = likelihoodsOf({ model: made, theta, options: {}, context });
      return async (count) => {
        const thetas = dense(count, theta.length, (i, j) => theta[j] * (1 + Math.sin(i + j + 1) / 4));
        return (await (await planned)(thetas, 0)).slice(0, CHECKED);
      };
    };
  },
};

export const BENCHMARKS: readonly Benchmark[] = [draws, weights, refits, models];
