// How each kind of inference refits a model: to replicates, and to the data sets of a study.

import { rebuilder } from '../../../kernels/refit/rebuild.ts';
import { InputError } from '../../errors.ts';
import type { Coordinates } from '../../estimate/coordinates.ts';
import type { Estimate } from '../../estimate/maximise.ts';
import type { Journal } from '../../estimate/refit/checkpoint.ts';
import { PARAMETRIC } from '../../estimate/refit/recipe.ts';
import type { Refits } from '../../estimate/refit/refits.ts';
import type { SamplingOptions } from '../../inference/importance/options.ts';
import { restored } from '../../inference/kalman/compiled/centre.ts';
import { score } from '../../inference/kalman/score.ts';
import { bind } from '../../model/bind.ts';
import { type InferenceKind, inferenceKind, type Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { standardErrors } from '../../verbs/fit.ts';
import { estimateOf } from './nominal.ts';
import { type nullOf, pValueOf, Rivals } from './ratio.ts';
import { Resampler, type Round } from './resampler.ts';
import { SampledResampler } from './sampled.ts';

export interface Trials {
  readonly fits: Refits;
  /** The nominal standard errors in data set i; NaN where there is none. */
  errors(i: number): number[];
  bootstrap(i: number, round: Round): Promise<Refits>;
  /** The likelihood-ratio test in data set i, if there is a null. */
  test?(i: number, round: Round): Promise<{ statistic: number; p: number; refits: Refits[] }>;
}

export interface Design {
  readonly model: Model;
  readonly coordinates: Coordinates;
  readonly truth: Float64Array;
  readonly datasets: number;
  /** Every data set keeps so many first innovations of the model's own data, after the diffuse ones. */
  readonly hold: number;
  /** All the refits that the study will make. */
  readonly refits: number;
  /** The null of a test, and its parameters nearest to the truth. */
  readonly smaller?: ReturnType<typeof nullOf> & { readonly theta: Float64Array };
  readonly sampling: SamplingOptions;
  journal(): Promise<Journal>;
}

type Origin = Pick<Design, 'model' | 'coordinates' | 'truth' | 'refits' | 'sampling'>;

async function exactResampler({ model, coordinates, truth, refits }: Origin, context: Context): Promise<Resampler> {
  const resampler = new Resampler(model, coordinates, truth, context);
  await resampler.refitter.onGpu(refits);
  return resampler;
}

async function gaussianTrials(design: Design, context: Context): Promise<{ trials: Trials; journal: Journal }> {
  const { model, coordinates, truth, smaller } = design;
  const resampler = await exactResampler(design, context);
  const journal = await design.journal();
  const system = bind(model, truth);
  const round = {
    resampling: { ...PARAMETRIC, hold: design.hold },
    count: design.datasets,
    stage: 'data sets',
    journal,
  };
  const fitAll = (by: Resampler, start: Float64Array): Promise<Refits> => {
    const recipe = by.recipe(system, model.y, round);
    return by.refit(recipe, start, rebuilder(recipe, context.seed)(0), round);
  };
  const fits = await fitAll(resampler, truth);
  const { likelihood } = resampler;
  const series = rebuilder(resampler.recipe(system, model.y, round), context.seed);
  const trials: Trials = {
    fits,
    errors(i) {
      const found = estimateOf(coordinates, fits.theta(i), likelihood.objective(series(i)), (j) =>
        fits.isOnBoundary(i, j),
      );
      return standardErrors(found).map((se) => se ?? Number.NaN);
    },
    bootstrap: (i, inner) => resampler.bootstrap(restored(likelihood.centre, series(i)), fits.theta(i), inner),
  };
  if (!smaller) return { trials, journal };
  const rivals = new Rivals(
    new Resampler(smaller.model, smaller.coordinates, smaller.theta, context),
    resampler,
    context,
  );
  const nulls = await fitAll(rivals.smaller, smaller.theta);
  const above = fits.loglik;
  const below = nulls.loglik;
  const test: Trials['test'] = async (i, inner) => {
    const statistic = Math.max(2 * (above[i] - below[i]), 0);
    const { statistics, refits } = await rivals.replicate(
      restored(likelihood.centre, series(i)),
      [nulls.theta(i), fits.theta(i)],
      inner,
    );
    return { statistic, p: pValueOf(statistic, statistics), refits };
  };
  return { trials: { ...trials, test }, journal };
}

async function sampledTrials(design: Design, context: Context): Promise<{ trials: Trials; journal: Journal }> {
  const { model, truth } = design;
  const resampler = new SampledResampler(model, design.coordinates, design.sampling, context);
  const journal = await design.journal();
  const round = { resampling: PARAMETRIC, count: design.datasets, stage: 'data sets', journal };
  const { refits: fits, errors } = await resampler.replicate(model.y, truth, round);
  const draw = resampler.drawer(model.y, truth);
  return {
    trials: { fits, errors, bootstrap: (i, inner) => resampler.bootstrap(draw(i).y, fits.theta(i), inner) },
    journal,
  };
}

interface Refitting {
  /** Given parameters as an estimate, with their nominal covariance if that is cheap. */
  estimateAt(model: Model, coordinates: Coordinates, theta: Float64Array): Estimate;
  /** Settles the device for so many refits near the truth. */
  resampler(design: Origin, context: Context): Promise<Pick<Resampler, 'bootstrap'>>;
  /** Draws and fits the data sets. The journal is then ready for what is found in each. */
  trials: typeof gaussianTrials;
}

const REFITTING: Record<InferenceKind, Refitting> = {
  kalman: {
    estimateAt: (model, coordinates, theta) =>
      estimateOf(
        coordinates,
        theta,
        coordinates.objective((at) => score(model, at)),
      ),
    resampler: exactResampler,
    trials: gaussianTrials,
  },
  importance: {
    estimateAt: (_model, _coordinates, theta) => ({ theta, loglik: Number.NaN, converged: true, boundary: [] }),
    resampler: async ({ model, coordinates, sampling }, context) =>
      new SampledResampler(model, coordinates, sampling, context),
    trials: sampledTrials,
  },
  get particle(): never {
    throw new InputError('Dynamics in statements cannot be refitted. For intervals, use fit with profile.');
  },
};

export const refittingOf = (model: Model): Refitting => REFITTING[inferenceKind(model)];
