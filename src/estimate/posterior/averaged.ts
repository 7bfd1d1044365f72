// An inference that averages over the posterior of the parameters. It asks the model's own inference at some of their
// draws, and mixes the answers. The query's `theta` is not used.

import { wholeNumber } from '../../errors.ts';
import type { Inference, InferenceOptions, Query, Rolling } from '../../inference/inference.ts';
import { predictiveOf } from '../../inference/paths/predictive.ts';
import type { Setting } from '../../inference/paths/setting.ts';
import type { Components, Marginal, PathBatch, Predictive, Scored } from '../../inference/results.ts';
import { tailOf } from '../../inference/scores.ts';
import { type Dense, dense, rowOf } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { normalCdf } from '../../math/special.ts';
import { mean, range } from '../../math/vector.ts';
import { isCounted } from '../../model/structure.ts';
import { reduceClusters } from './clusters.ts';
import { type Draws, stratified } from './draws.ts';
import { mixed, scoresFor } from './marginals.ts';
import { knotsFor, mixedScored } from './scored.ts';

/** The draws of the parameters to average over, where each costs a Kalman filter, and where it costs a simulation. */
const USUAL_SAMPLES = { exact: 256, simulated: 64 } as const;

/** The paths behind one simulated marginal: an equal part of those in `all`, and at least the `fewest`. */
const PATHS = { all: 2 ** 14, fewest: 256 } as const;

/** The most numbers that the marginals of all the draws may hold. */
const MOST_NUMBERS = 2.4e7;

/** Paths come in so many independent stratified samples, which are the batches of a forecast's errors. */
const REPLICATES = 32;

const PURPOSE = 0x61766572;

/** The queries at each of some draws, with seeds of their own. A warning that half of them give is the call's. */
class Runs {
  private readonly warnings = new Map<string, number>();

  constructor(
    private readonly query: Query,
    private readonly thetas: Dense,
  ) {}

  get count(): number {
    return this.thetas.rows;
  }

  async open(k: number): Promise<Query> {
    const { context } = this.query;
    await context.pause();
    return {
      ...this.query,
      theta: rowOf(this.thetas, k),
      context: context.child(new Stream(context.seed, k, PURPOSE).word()),
    };
  }

  close(k: number, { context: { warnings, device } }: Query): void {
    const { context } = this.query;
    for (const warning of warnings) {
      const kind = warning.replace(/[\d.]+/g, '');
      this.warnings.set(kind, (this.warnings.get(kind) ?? 0) + 1);
      if (this.warnings.get(kind) === Math.ceil(this.count / 2)) context.warn(warning);
    }
    if (device.backend !== 'cpu') context.device = device;
    context.progress('averaging over the posterior', k + 1, this.count);
  }

  async map<Found>(ask: (query: Query) => Promise<Found>): Promise<Found[]> {
    const found: Found[] = [];
    for (let k = 0; k < this.count; k++) {
      const query = await this.open(k);
      found.push(await ask(query));
      this.close(k, query);
    }
    return found;
  }
}

/** E Cov + Cov E, between the steps of series i and those of series j. */
function covariancesOf(found: readonly Predictive[][], means: readonly Float64Array[], i: number, j: number): Dense {
  const steps = means[i].length;
  const entryOf = (own: readonly Predictive[], g: number, h: number): number =>
    (own[i].covariances?.[j].data[g * steps + h] ?? 0) +
    (own[i].mean[g] - means[i][g]) * (own[j].mean[h] - means[j][h]);
  return dense(steps, steps, (g, h) => mean(found.map((own) => entryOf(own, g, h))));
}

/** `samples` is the number of draws to average over. It is rounded up to fill the strata. */
export function averaged(inference: Inference, draws: Draws, samples?: number): Inference {
  const { exact } = inference;
  const usual = exact ? USUAL_SAMPLES.exact : USUAL_SAMPLES.simulated;
  if (samples !== undefined) wholeNumber('The number of samples to average over', samples, 8, draws.thetas.rows);

  function runsOf(query: Query, thetas: Dense, options: InferenceOptions): Runs {
    const model = draws.modelFor(query.model);
    return new Runs({ ...query, model, options: { ...query.options, ...options } }, thetas);
  }

  /** Two stratified samples, whose results have so many numbers each. */
  function pairedRuns(query: Query, numbers: number): Runs {
    const strata = Math.ceil((samples ?? Math.max(Math.min(usual, MOST_NUMBERS / numbers), 8)) / 2);
    const each = Math.max(Math.ceil((query.options.draws ?? PATHS.all) / (2 * strata)), PATHS.fewest);
    const thetas = stratified(draws.thetas, strata, 2, query.context.seed);
    return runsOf(query, thetas, exact ? {} : { draws: each, mcse: undefined });
  }

  async function mixedEach(
    query: Query,
    found: readonly (readonly Marginal[])[],
    scores: number[],
    probabilities: readonly number[],
  ) {
    const marginals: Marginal[] = [];
    for (const q of range(found[0].length)) {
      const parts = found.map((own) => own[q]);
      marginals.push(await mixed(parts, scores, probabilities, draws.ess, query.context.pause));
    }
    return marginals;
  }

  async function components(
    query: Query,
    probabilities: readonly number[],
    ask: (query: Query, probabilities: readonly number[]) => Promise<Components>,
  ): Promise<Components> {
    const { y, structure } = query.model;
    const scores = exact ? [] : scoresFor(probabilities);
    const runs = pairedRuns(query, y.rows * (structure.components.length + y.cols) * (2 + scores.length));
    let names: Components['names'] = [];
    const found = await runs.map(async (own) => {
      const answer = await ask(own, scores.map(normalCdf));
      names = answer.names;
      return answer.marginals.map(({ errors, ...marginal }) => marginal);
    });
    return { names, marginals: await mixedEach(query, found, scores, probabilities) };
  }

  /** The paths in clusters, each with one draw of the parameters. Few paths have a draw each, and are independent. */
  function clustersOf(query: Query, setting: Setting): (() => AsyncGenerator<PathBatch>)[] {
    const strata = Math.ceil((samples ?? usual) / REPLICATES);
    const isFew = setting.draws < 2 * strata * REPLICATES;
    const thetas = isFew
      ? dense(setting.draws, draws.thetas.cols, (k, j) => rowOf(draws.thetas, k % draws.thetas.rows)[j])
      : stratified(draws.thetas, strata, REPLICATES, query.context.seed);
    const runs = runsOf({ ...query, model: setting.model }, thetas, { mcse: undefined });
    const firstOf = (k: number): number => Math.ceil((k * setting.draws) / runs.count);
    return range(runs.count).map(
      (k) =>
        async function* () {
          const own = await runs.open(k);
          const part = { ...setting, model: own.model, draws: firstOf(k + 1) - firstOf(k), isCluster: true };
          for await (const batch of inference.paths(own, part)) yield { ...batch, first: firstOf(k) + batch.first };
          runs.close(k, own);
        },
    );
  }

  async function* paths(query: Query, setting: Setting): AsyncGenerator<PathBatch> {
    for (const cluster of clustersOf(query, setting)) yield* cluster();
  }

  const overOrigins =
    (each: Rolling): Rolling =>
    async (query, probabilities, origins) => {
      const { model, options, context } = query;
      const tail = tailOf(options);
      const knots = exact ? [] : knotsFor([...probabilities, tail]);
      const laws = (origins.to - origins.from) * origins.steps * model.y.cols;
      const runs = pairedRuns(query, laws * (exact ? 8 : 2 * (8 + knots.length)));
      const found = await runs.map((own) => each(own, knots.map(normalCdf), origins));
      const mixing = { probabilities, tail, knots, ess: draws.ess, pause: context.pause };
      const mixtures: Scored[][] = found[0].map(() => []);
      for (const [i, series] of mixtures.entries()) {
        const counts = isCounted(model, i);
        for (const h of range(origins.steps))
          series.push(
            await mixedScored(
              found.map((own) => own[i][h]),
              mixing,
              counts,
            ),
          );
      }
      return mixtures;
    };

  return {
    exact: false,
    rolling: inference.rolling && overOrigins(inference.rolling),
    refuses: inference.refuses,
    likelihood: inference.likelihood,
    likelihoods: inference.likelihoods,
    residuals: inference.residuals,
    filter: (query, probabilities, past) =>
      components(query, probabilities, (own, at) => inference.filter(own, at, past)),
    smooth: (query, probabilities) => components(query, probabilities, (own, at) => inference.smooth(own, at)),
    async forecast(query, probabilities, first) {
      if (!exact) return predictiveOf(query, probabilities, first, paths);
      const values = (query.model.y.rows - first) * query.model.y.cols;
      const runs = pairedRuns(query, values * (2 + (query.options.covariances ? values : 0)));
      const found = await runs.map((own) => inference.forecast(own, [], first));
      const marginals = await mixedEach(query, found, [], probabilities);
      if (!query.options.covariances) return marginals;
      const means = marginals.map((one) => one.mean);
      return marginals.map((one, i) => ({
        ...one,
        covariances: means.map((_, j) => covariancesOf(found, means, i, j)),
      }));
    },
    paths,
    reduce(query, setting, request) {
      const clusters = clustersOf(query, setting);
      return clusters.length < setting.draws ? reduceClusters(clusters, setting, request, draws.ess) : undefined;
    },
  };
}
