// The band of one series' common cycle: for output, the output gap. As in Pfeffermann and Tiller (2005), the error has
// two independent parts. That of the factors at known parameters comes from the simulation smoother, and that of the
// estimates from a parametric bootstrap of the whole fit.

import type { Band } from '../../call/bands.ts';
import { ComputationError, InfeasibleError, InputError } from '../../errors.ts';
import { drawPaths } from '../../inference/paths/paths.ts';
import { type Dense, dense, gram, identity, plus, rowOf, scaled, submatrix, times } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { companion } from '../../math/regression.ts';
import { selection } from '../../math/sparse.ts';
import { spectralRadius } from '../../math/spectral.ts';
import { addScaled, mean, present, quantile, range, sum, tabulate, variance } from '../../math/vector.ts';
import type { Context } from '../../runtime/context.ts';
import { blockOf } from '../arrays.ts';
import { type Split, splitPanel, withWalksDifferenced } from './levels.ts';
import { factorSystem } from './model.ts';
import { smoothStates } from './moments.ts';
import { cumulated } from './roots.ts';
import { drawPanel } from './simulate.ts';
import { contribution, directionsOf } from './split.ts';

/** `sd` is the root of the mean squared error, and `mcse` its Monte Carlo error. */
export interface Gap extends Band {
  readonly series: string;
  readonly mcse: number[];
  readonly draws: number;
  readonly replicates: number;
  /** Replicates that could not be fitted. */
  readonly failed: number;
}

/** A refit takes at most this many steps in each run of EM (Andrews's k-step bootstrap). */
const REFIT_STEPS = 5;

/** Parts the bootstrap's random numbers from those of the paths and of the trend test. */
const PURPOSE = 2 ** 20;

/** The cycle of series i, in its units, if the factors are F. */
function cycleOf({ fit, scale, directions }: Split, i: number, F: Dense, cycles = directions.cycle): Float64Array {
  return contribution(F, cycles, scaled(blockOf(fit.point.loadings, 1, F.cols, i), scale[i])).data;
}

/** The cycle over draws of the factors given the data. The split is made anew for each, as it depends on them. */
async function smoothedDraws(split: Split, target: number, draws: number, context: Context): Promise<Float64Array[]> {
  const { shape, point, observed, trends } = split.fit;
  const system = factorSystem(shape, point);
  const W = selection(range(shape.factors), system.states.length);
  const cycles: Float64Array[] = [];
  for (const F of await drawPaths(system, observed, { W }, draws, context)) {
    cycles.push(cycleOf(split, target, F, directionsOf(F, trends, shape.shocks).cycle));
    await context.pause();
  }
  return cycles;
}

/** The fitted VAR with exact unit roots along the trends, which least squares underestimates, and no explosive root. */
function withUnitRoots(lags: readonly Dense[], trend: Dense): Dense[] {
  const longRun = lags.reduce((total, A) => plus(total, A), scaled(identity(trend.rows), -1));
  const restricted = [plus(lags[0], times(longRun, gram(trend)), -1), ...lags.slice(1)];
  const radius = Math.max(spectralRadius(companion(restricted)), 1);
  return restricted.map((A, lag) => scaled(A, radius ** -(lag + 1)));
}

/**
 * The error that estimation adds to the cycle in one panel drawn from the fit: the refit's cycle, less the smoother's at
 * the true parameters. Which part of the factors counts as trend depends on which series the panel happens to hold, so
 * the series are drawn with replacement too, except the target and those with tied loadings.
 */
async function replicateError(split: Split, target: number, stream: Stream, context: Context): Promise<Float64Array> {
  const { panel, fit, line, scale } = split;
  const { factors, shocks, order, groups = [] } = fit.shape;
  const { rows: dates, cols: n } = panel.y;
  const kept = new Set([target, ...groups.flat()]);
  const free = range(n).filter((i) => !kept.has(i));
  const sources = range(n).map((i) => (kept.has(i) ? i : free[Math.floor(stream.uniform() * free.length)]));
  const walks = new Set(range(n).filter((i) => fit.shape.walks.has(sources[i])));
  const truth = {
    lags: withUnitRoots(fit.point.lags, split.directions.trend),
    covariance: fit.point.covariance,
    loadings: submatrix(fit.point.loadings, sources, range(factors)),
    noise: tabulate(n, (i) => fit.point.noise[sources[i]]),
  };
  const { common, errors } = drawPanel(truth, rowOf(split.states.mean, 0), dates, stream);
  const walked = cumulated(errors);
  const x = dense(dates, n, (t, i) => {
    if (Number.isNaN(panel.y.data[t * n + sources[i]])) return Number.NaN;
    return common.data[t * n + i] + (walks.has(i) ? walked.data[(t + 1) * n + i] : errors.data[t * n + i]);
  });
  const y = dense(dates, n, (t, i) => line.data[t * n + sources[i]] + scale[sources[i]] * x.data[t * n + i]);

  const randomWalks = panel.series.filter((_, i) => walks.has(i));
  const sizes = { factors, shocks, order, trends: fit.trends, randomWalks, iterations: REFIT_STEPS };
  const refit = await splitPanel({ ...panel, y }, split.detrending, groups, sizes, context);
  const known = smoothStates({ ...fit.shape, walks }, truth, withWalksDifferenced(x, walks));
  return addScaled(cycleOf(refit, target, refit.F), -1, cycleOf(split, target, blockOf(known.mean, dates, factors)));
}

async function estimationErrors(
  split: Split,
  target: number,
  replicates: number,
  context: Context,
): Promise<Float64Array[]> {
  const quiet = context.child(context.seed);
  const errors: Float64Array[] = [];
  for (let b = 0; b < replicates; b++) {
    try {
      errors.push(await replicateError(split, target, new Stream(context.seed, b, PURPOSE), quiet));
    } catch (error) {
      if (!(error instanceof InfeasibleError || error instanceof InputError)) throw error;
    }
    context.progress('refitting', b + 1, replicates);
  }
  const failed = replicates - errors.length;
  const failure = `${failed} of the ${replicates} panels drawn for the gap's band could not be fitted`;
  if (failed > replicates / 2) throw new ComputationError(`${failure}. Ask for fewer factors, or give more series.`);
  if (failed > 0)
    context.warn(`${failure}, so the band may be too narrow. Ask for fewer factors, or give more series.`);
  return errors;
}

/**
 * The band is the cycle ± c × sd. The errors have long tails, so c is the quantile of |error| / sd over all replicates
 * and dates, each replicate being left out of its own sd.
 */
export async function gapOf(
  split: Split,
  target: number,
  { draws, replicates, level }: Record<'draws' | 'replicates' | 'level', number>,
  context: Context,
): Promise<Gap> {
  const paths = await smoothedDraws(split, target, draws, context);
  const errors = await estimationErrors(split, target, replicates, context);
  const cycle = [...cycleOf(split, target, split.F)];
  const count = errors.length;
  const dates = cycle.map((_, t) => {
    const drawn = tabulate(draws, (k) => paths[k][t]);
    const centre = mean(drawn);
    const smoothing = variance(drawn);
    const squares = tabulate(count, (b) => errors[b][t] ** 2);
    const total = sum(squares);
    const sd = Math.sqrt(smoothing + total / count);
    const ratios = squares.map(
      (own, b) =>
        Math.abs(drawn[b % draws] - centre + errors[b][t]) / Math.sqrt(smoothing + (total - own) / (count - 1)),
    );
    const mcse = sd && Math.sqrt((2 * smoothing ** 2) / (draws - 1) + variance(squares) / count) / (2 * sd);
    return { sd, mcse, ratios };
  });
  // A model with no cycle has no error, and so no ratios.
  const pooled = present(Float64Array.from(dates.flatMap(({ ratios }) => [...ratios]))).sort();
  const multiple = pooled.length > 0 ? quantile(pooled, level) : 0;
  return {
    series: split.panel.series[target],
    draws,
    replicates,
    failed: replicates - count,
    mean: cycle,
    sd: dates.map(({ sd }) => sd),
    mcse: dates.map(({ mcse }) => mcse),
    lower: dates.map(({ sd }, t) => cycle[t] - multiple * sd),
    upper: dates.map(({ sd }, t) => cycle[t] + multiple * sd),
  };
}
