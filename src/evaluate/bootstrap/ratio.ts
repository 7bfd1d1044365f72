// The likelihood-ratio test of nested models, with the statistic's distribution found by resampling the smaller one.
// It holds where the chi-square law does not: for a variance of zero, or a parameter that the null leaves unidentified.

import { type Result, run } from '../../call/run.ts';
import { InputError } from '../../errors.ts';
import type { Coordinates } from '../../estimate/coordinates.ts';
import type { Estimate } from '../../estimate/maximise.ts';
import type { Resampling } from '../../estimate/refit/recipe.ts';
import { type Account, accountOf, warnOfFailures } from '../../estimate/refit/refits.ts';
import { submatrix } from '../../math/dense.ts';
import { Ranked } from '../../math/ranks.ts';
import { at, toDense } from '../../math/sparse.ts';
import { chiSquareTail } from '../../math/special.ts';
import { eigenvalues } from '../../math/spectral.ts';
import { bind } from '../../model/bind.ts';
import { byName } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { startingAs } from '../../model/system.ts';
import { levelOf } from '../../options.ts';
import type { Context } from '../../runtime/context.ts';
import { convergedFit, freeCoordinates } from './nominal.ts';
import { expectRefits, journalOf, type ResamplingOptions, refitCount, resamplingOf } from './options.ts';
import { type Hypothesis, lifted, nullOf, pValueOf, replicateStatistics, TIE } from './rivals.ts';
import { histogramOf, percentile, type Summary } from './summary.ts';
import { refittingOf } from './trials.ts';

export interface LrTestOptions extends ResamplingOptions, Hypothesis {
  readonly keep?: boolean;
}

interface Fitted {
  readonly params: Record<string, number>;
  readonly loglik: number;
  /** Its Monte Carlo standard error, if it is simulated. */
  readonly mcse?: number;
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

/** Both fits. If the larger model's is the lower, it missed a peak, and starts again from the smaller one's. */
async function fitsOf(
  model: Model,
  coordinates: Coordinates,
  smaller: ReturnType<typeof nullOf>,
  options: LrTestOptions,
  context: Context,
): Promise<Estimate[]> {
  const below = await convergedFit(smaller.model, { method: options.method, fix: smaller.coordinates.fixed }, context);
  const reaches = ({ loglik, simulated }: Estimate): boolean =>
    loglik > below.loglik - TIE - 4 * Math.hypot(simulated?.mcse ?? 0, below.simulated?.mcse ?? 0);
  const first = await convergedFit(model, options, context);
  if (reaches(first)) return [below, first];
  const params = byName(model.structure, lifted(coordinates, first.theta, smaller.model, below.theta));
  const second = await convergedFit(model, { ...options, params }, context);
  if (reaches(second)) return [below, second];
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

const fitted = ({ structure }: Model, { theta, loglik, simulated }: Estimate): Fitted => ({
  params: byName(structure, theta),
  loglik,
  ...(simulated && { mcse: simulated.mcse }),
});

export function lrTest(model: Model, options: LrTestOptions = {}): Promise<LrTestResult> {
  return run(model, options, async (context) => {
    const coordinates = freeCoordinates(model, options.fix);
    const smaller = nullOf(model, coordinates, options);
    const resampling = resamplingOf(model, options);
    const level = levelOf(options);
    const count = refitCount('replicates', options.replicates ?? 1000);
    expectRefits(model, 2 * count, context);
    const fits = await fitsOf(model, coordinates, smaller, options, context);
    const thetas = fits.map(({ theta }) => theta);
    const refitting = refittingOf(model);
    const sized = { refits: 2 * count, sampling: options };
    const larger = await refitting.resampler({ model, coordinates, truth: thetas[1], ...sized }, context);
    const rival = await refitting.resampler({ ...smaller, truth: thetas[0], ...sized }, context);
    const journal = await journalOf('lrTest', [smaller.model, model], options, context, {
      thetas,
      resampling,
      count,
      held: smaller.coordinates.fixed,
    });
    const { statistics, refits } = await replicateStatistics([rival, larger], model.y, thetas, {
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
    const ranked = new Ranked(samples);
    const df = coordinates.size - smaller.coordinates.size;
    return {
      null: fitted(smaller.model, fits[0]),
      alternative: fitted(model, fits[1]),
      statistic,
      p,
      mcse: Math.sqrt((p * (1 - p)) / count),
      critical: percentile(ranked, level),
      nominal: { df, p: chiSquareTail(statistic, df) },
      histogram: histogramOf(samples, ranked),
      scheme: resampling.scheme,
      level,
      replicates: count,
      ...account,
      ...(options.keep && { samples: [...samples] }),
    };
  });
}
