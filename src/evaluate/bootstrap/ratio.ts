// The likelihood-ratio test of nested models, with the statistic's distribution found by resampling the smaller one.
// It holds where the chi-square law does not: for a variance of zero, or a parameter that the null leaves unidentified.

import { rebuilder } from '../../../kernels/refit/rebuild.ts';
import { type Result, run } from '../../call/run.ts';
import { InputError } from '../../errors.ts';
import { Coordinates } from '../../estimate/coordinates.ts';
import { diffuseStates } from '../../estimate/gaussian.ts';
import type { Estimate } from '../../estimate/maximise.ts';
import type { Resampling } from '../../estimate/refit/recipe.ts';
import { type Account, accountOf, type Refits, warnOfFailures } from '../../estimate/refit/refits.ts';
import { hasPoint } from '../../estimate/refit/start.ts';
import { type Dense, submatrix } from '../../math/dense.ts';
import { at, toDense } from '../../math/sparse.ts';
import { chiSquareTail } from '../../math/special.ts';
import { eigenvalues } from '../../math/spectral.ts';
import { bind } from '../../model/bind.ts';
import { byName, type Params } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { checkGaussian } from '../../model/structure.ts';
import { startingAs } from '../../model/system.ts';
import { levelOf } from '../../options.ts';
import type { Context } from '../../runtime/context.ts';
import { convergedFit, freeCoordinates } from './nominal.ts';
import { journalOf, type ResamplingOptions, refitCount, resamplingOf } from './options.ts';
import { Resampler, type Round } from './resampler.ts';
import { histogramOf, percentile, type Summary } from './summary.ts';

export interface Hypothesis {
  /** The null hypothesis: values for some of the model's parameters, or a smaller model of the same data, or both. */
  readonly restrict?: Params;
  readonly against?: Model;
}

export interface LrTestOptions extends ResamplingOptions, Hypothesis {
  readonly keep?: boolean;
}

interface Fitted {
  readonly params: Record<string, number>;
  readonly loglik: number;
}

export interface LrTestResult extends Result, Account {
  readonly null: Fitted;
  readonly alternative: Fitted;
  /** Twice the gain in log-likelihood, and the share of replicates in which it is as large. */
  readonly statistic: number;
  readonly p: number;
  readonly mcse: number;
  /** The quantile of the replicates at `level`. */
  readonly critical: { readonly value: number; readonly mcse: number };
  /** The chi-square test, for comparison. */
  readonly nominal: { readonly df: number; readonly p: number };
  readonly histogram: Summary['histogram'];
  readonly scheme: Resampling['scheme'];
  readonly level: number;
  readonly replicates: number;
  readonly samples?: number[];
}

/** Statistics this close are equal. Where the larger model falls back to the smaller one, many are zero. */
const TIE = 2e-3;

/** The null's model and free coordinates, once it is checked that the two likelihoods can be compared. */
export function nullOf(
  model: Model,
  coordinates: Coordinates,
  { restrict, against }: Hypothesis,
): { model: Model; coordinates: Coordinates } {
  if (!against && Object.keys(restrict ?? {}).length === 0) {
    throw new InputError(
      'Give the null hypothesis: restrict some parameters, as in slope.sd=0, or give a smaller model as against.',
    );
  }
  const smaller = against ?? model;
  if (!smaller.structure) throw new InputError('against must be a model. Make one with model(formula, data).');
  for (const one of [model, smaller]) checkGaussian(one, 'A likelihood-ratio test');
  if (
    smaller.y.data.length !== model.y.data.length ||
    smaller.y.data.some((value, i) => !Object.is(value, model.y.data[i]))
  ) {
    throw new InputError(
      `"${smaller.title}" and "${model.title}" explain different data. Give both the same series and rows.`,
    );
  }
  if (diffuseStates(smaller) !== diffuseStates(model)) {
    throw new InputError(
      `"${smaller.title}" has ${diffuseStates(smaller)} diffuse states and "${model.title}" has ${diffuseStates(model)}, so their likelihoods cannot be compared. Keep the term and restrict its sd to 0, or test a regressor as coef(x).`,
    );
  }
  const shared = Object.entries(coordinates.fixed).filter(([name]) =>
    smaller.structure.parameters.some((one) => one.name === name),
  );
  const own = new Coordinates(smaller.structure, { ...Object.fromEntries(shared), ...restrict });
  if (own.size < coordinates.size) return { model: smaller, coordinates: own };
  throw new InputError(
    `The null has ${own.size} free parameters and the model ${coordinates.size}, so it is not nested in it. Give the larger model first.`,
  );
}

/** The larger model's parameters, with the smaller one's values wherever the names are the same. */
function lifted(larger: Coordinates, theta: Float64Array, smaller: Model, values: Float64Array): Float64Array {
  const known = new Map(Object.entries({ ...byName(smaller.structure, values), ...larger.fixed }));
  const mixed = theta.map((own, i) => known.get(larger.structure.parameters[i].name) ?? own);
  return hasPoint(larger, mixed) ? mixed : theta;
}

/** Both models, ready for the same replicates. */
export class Rivals {
  constructor(
    readonly smaller: Resampler,
    readonly larger: Resampler,
    private readonly context: Context,
  ) {}

  /** The statistics of the replicates of y under the null, given each model's estimate. */
  async replicate(
    y: Dense,
    thetas: readonly Float64Array[],
    round: Round,
  ): Promise<{ statistics: Float64Array; refits: Refits[] }> {
    const { smaller, larger } = this;
    const system = bind(smaller.model, thetas[0]);
    const starts = [thetas[0], lifted(larger.coordinates, thetas[1], smaller.model, thetas[0])];
    const refits: Refits[] = [];
    for (const [i, rival] of [smaller, larger].entries()) {
      const recipe = rival.recipe(system, y, round);
      refits.push(await rival.refit(recipe, starts[i], rebuilder(recipe, this.context.seed)(0), round));
    }
    const below = refits[0].loglik;
    return { statistics: refits[1].loglik.map((value, i) => 2 * (value - below[i])), refits };
  }
}

/** The data count as one more replicate. One that has no statistic counts in favour of the null. */
export function pValueOf(statistic: number, statistics: Float64Array): number {
  const atLeast = statistics.reduce((count, value) => count + Number(!(Math.max(value, 0) < statistic - TIE)), 0);
  return (atLeast + 1) / (statistics.length + 1);
}

/** Both fits. If the larger model's is the lower, it missed a peak, and starts again from the smaller one's. */
async function fitsOf(
  model: Model,
  coordinates: Coordinates,
  smaller: ReturnType<typeof nullOf>,
  options: LrTestOptions,
  context: Context,
): Promise<Estimate[]> {
  const below = await convergedFit(smaller.model, { method: options.method, fix: smaller.coordinates.fixed }, context);
  const first = await convergedFit(model, options, context);
  if (first.loglik > below.loglik - TIE) return [below, first];
  const params = byName(model.structure, lifted(coordinates, first.theta, smaller.model, below.theta));
  const second = await convergedFit(model, { ...options, params }, context);
  if (second.loglik > below.loglik - TIE) return [below, second];
  throw new InputError(
    `"${smaller.model.title}" has the higher log-likelihood (${below.loglik.toFixed(3)} against ${first.loglik.toFixed(3)}), so it is not nested in "${model.title}". Compare the two by aic.`,
  );
}

/** A root r is near 1 for a sample of n rows if n (1 − r) is below this. */
const NEAR_UNIT_ROOT = 20;

/** Such a root is estimated too low, so the replicates are less persistent than the data, and their statistics smaller. */
function warnOfPersistence(model: Model, theta: Float64Array, context: Context): void {
  const system = bind(model, theta);
  const [largest] = eigenvalues(submatrix(toDense(at(system.T, 0)), startingAs(system, 'stationary')));
  const root = largest ? Math.hypot(largest.re, largest.im) : 0;
  if (root < 0.5 || model.y.rows * (1 - root) >= NEAR_UNIT_ROOT) return;
  context.warn(
    `The null has a root of ${root.toFixed(2)}, which is near 1 for ${model.y.rows} rows. There the test may reject too often, so p may be too small. Measure its size with study.`,
  );
}

export function lrTest(model: Model, options: LrTestOptions = {}): Promise<LrTestResult> {
  return run(model, options, async (context) => {
    const coordinates = freeCoordinates(model, options.fix);
    const smaller = nullOf(model, coordinates, options);
    const resampling = resamplingOf(model, options);
    const level = levelOf(options);
    const count = refitCount('replicates', options.replicates ?? 1000);
    const fits = await fitsOf(model, coordinates, smaller, options, context);
    const thetas = fits.map(({ theta }) => theta);
    const rivals = new Rivals(
      new Resampler(smaller.model, smaller.coordinates, thetas[0], context),
      new Resampler(model, coordinates, thetas[1], context),
      context,
    );
    await rivals.larger.refitter.onGpu(2 * count);
    const journal = await journalOf('lrTest', [smaller.model, model], options, context, {
      thetas,
      resampling,
      count,
      held: smaller.coordinates.fixed,
    });
    const { statistics, refits } = await rivals.replicate(model.y, thetas, {
      resampling,
      count,
      journal,
      stage: 'replicates',
    });
    const account = accountOf(refits.map((one) => one.account));
    warnOfFailures(context, account.failed, 2 * count);
    const inverted = statistics.filter((value) => value < -0.1).length;
    if (inverted > 0.1 * count) {
      context.warn(
        `In ${inverted} of ${count} replicates the larger model reached a lower peak than the null, and the statistic counts as 0. Check that the models are nested.`,
      );
    }
    const statistic = Math.max(2 * (fits[1].loglik - fits[0].loglik), 0);
    const samples = statistics.filter(Number.isFinite).map((value) => Math.max(value, 0));
    const p = pValueOf(statistic, statistics);
    if (p <= 0.1) warnOfPersistence(smaller.model, thetas[0], context);
    const sorted = samples.toSorted();
    const df = coordinates.size - smaller.coordinates.size;
    return {
      null: { params: byName(smaller.model.structure, thetas[0]), loglik: fits[0].loglik },
      alternative: { params: byName(model.structure, thetas[1]), loglik: fits[1].loglik },
      statistic,
      p,
      mcse: Math.sqrt((p * (1 - p)) / count),
      critical: percentile(sorted, level),
      nominal: { df, p: chiSquareTail(statistic, df) },
      histogram: histogramOf(sorted),
      scheme: resampling.scheme,
      level,
      replicates: count,
      ...account,
      ...(options.keep && { samples: [...samples] }),
    };
  });
}
