// How each kind of inference refits a model: to replicates, and to the data sets of a study.

import { rebuilder } from '../../../kernels/refit/rebuild.ts';
import { SampledRefitter } from '../../estimate/batch/sampled.ts';
import type { Coordinates } from '../../estimate/coordinates.ts';
import type { Estimate } from '../../estimate/maximise.ts';
import type { Journal } from '../../estimate/refit/checkpoint.ts';
import { PARAMETRIC } from '../../estimate/refit/recipe.ts';
import type { Refits } from '../../estimate/refit/refits.ts';
import type { SamplingOptions } from '../../inference/importance/options.ts';
import { restored } from '../../inference/kalman/compiled/centre.ts';
import { score } from '../../inference/kalman/score.ts';
import type { Dense } from '../../math/dense.ts';
import { bind } from '../../model/bind.ts';
import { type InferenceKind, inferenceKind, type Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { standardErrors } from '../../verbs/fit.ts';
import { estimateOf } from './nominal.ts';
import { type Refitted, Resampler, type Round } from './resampler.ts';
import { type nullOf, pValueOf, replicateStatistics } from './rivals.ts';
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

async function sampledResampler(
  { model, coordinates, truth, refits, sampling }: Origin,
  context: Context,
): Promise<SampledResampler> {
  if (inferenceKind(model) === 'particle') {
    const { ParticleRefitter } = await import('../../estimate/particle/refitter.ts');
    const { dataDrawer } = await import('../../inference/particle/data.ts');
    const own = new ParticleRefitter(model, coordinates, sampling, context);
    return new SampledResampler(model, coordinates, own, context, dataDrawer);
  }
  const refitter = await SampledRefitter.near(model, coordinates, truth, refits, context, sampling);
  return new SampledResampler(model, coordinates, refitter, context);
}

/** The data sets of a study, with the model's fits to them. */
interface DataSets extends Pick<Trials, 'fits' | 'errors'> {
  readonly resampler: Refitted;
  readonly journal: Journal;
  y(i: number): Dense;
}

const roundOf = ({ hold, datasets }: Design, journal: Journal): Round => ({
  resampling: { ...PARAMETRIC, hold },
  count: datasets,
  stage: 'data sets',
  journal,
});

async function gaussianDataSets(design: Design, context: Context): Promise<DataSets> {
  const { model, coordinates, truth } = design;
  const resampler = await exactResampler(design, context);
  const journal = await design.journal();
  const round = roundOf(design, journal);
  const fits = await resampler.refitUnder(model, truth, truth, round);
  const { likelihood } = resampler;
  const series = rebuilder(resampler.recipe(bind(model, truth), model.y, round), context.seed);
  return {
    resampler,
    journal,
    fits,
    errors(i) {
      const found = estimateOf(coordinates, fits.theta(i), likelihood.objective(series(i)), (j) =>
        fits.isOnBoundary(i, j),
      );
      return standardErrors(found).map((se) => se ?? Number.NaN);
    },
    y: (i) => restored(likelihood.centre, series(i)),
  };
}

async function sampledDataSets(design: Design, context: Context): Promise<DataSets> {
  const { model, truth } = design;
  const resampler = await sampledResampler(design, context);
  const journal = await design.journal();
  const { refits: fits, errors } = await resampler.replicate(model, truth, truth, roundOf(design, journal));
  const draw = resampler.drawer(model, truth);
  return { resampler, journal, fits, errors, y: (i) => draw(i).y };
}

/** Draws and fits the data sets. The journal is then ready for what is found in each. */
export async function trialsOf(design: Design, context: Context): Promise<{ trials: Trials; journal: Journal }> {
  const { model, truth, smaller } = design;
  const refitting = refittingOf(model);
  const { resampler, journal, fits, errors, y } = await refitting.dataSets(design, context);
  const trials: Trials = { fits, errors, bootstrap: (i, inner) => resampler.bootstrap(y(i), fits.theta(i), inner) };
  if (!smaller) return { trials, journal };
  const rival = await refitting.resampler({ ...design, ...smaller, truth: smaller.theta }, context);
  const nulls = await rival.refitUnder(model, truth, smaller.theta, roundOf(design, journal));
  const above = fits.loglik;
  const below = nulls.loglik;
  const test: Trials['test'] = async (i, inner) => {
    const statistic = Math.max(2 * (above[i] - below[i]), 0);
    const thetas = [nulls.theta(i), fits.theta(i)];
    const { statistics, refits } = await replicateStatistics([rival, resampler], y(i), thetas, inner);
    return { statistic, p: pValueOf(statistic, statistics), refits };
  };
  return { trials: { ...trials, test }, journal };
}

interface Refitting {
  /** Given parameters as an estimate, with their nominal covariance if that is cheap. */
  estimateAt(model: Model, coordinates: Coordinates, theta: Float64Array): Estimate;
  /** Settles the device for so many refits near the truth. */
  resampler(design: Origin, context: Context): Promise<Refitted>;
  dataSets(design: Design, context: Context): Promise<DataSets>;
}

const BY_SIMULATION: Refitting = {
  estimateAt: (_model, _coordinates, theta) => ({ theta, loglik: Number.NaN, converged: true, boundary: [] }),
  resampler: sampledResampler,
  dataSets: sampledDataSets,
};

const REFITTING: Record<InferenceKind, Refitting> = {
  kalman: {
    estimateAt: (model, coordinates, theta) =>
      estimateOf(
        coordinates,
        theta,
        coordinates.objective((at) => score(model, at)),
      ),
    resampler: exactResampler,
    dataSets: gaussianDataSets,
  },
  importance: BY_SIMULATION,
  particle: BY_SIMULATION,
};

export const refittingOf = (model: Model): Refitting => REFITTING[inferenceKind(model)];
