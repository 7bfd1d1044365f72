// Barigozzi and Luciani's factor model of integrated series: its sizes, its starting values and its estimate.

import { InputError, wholeNumber } from '../../errors.ts';
import type { EmRun } from '../../estimate/em/loop.ts';
import {
  type Dense,
  dense,
  gram,
  identity,
  invertPositive,
  sandwich,
  scaled,
  times,
  transpose,
} from '../../math/dense.ts';
import { symmetricRoot } from '../../math/jacobi.ts';
import { range } from '../../math/vector.ts';
import type { Context } from '../../runtime/context.ts';
import { blockOf } from '../arrays.ts';
import { type Components, principalComponents, ROUGH_FILLING } from './components.ts';
import { chooseFactors, defaultMost } from './criteria.ts';
import { type DETRENDING, type Detrended, detrend } from './detrend.ts';
import { fitDynamics, ofRank } from './dynamics.ts';
import { type IterationOptions, maximiseByEm } from './em.ts';
import { fitLoadings } from './loadings.ts';
import { blocksOf, type Parameters, type Shape } from './model.ts';
import { knownStates, type Smoothed, smoothStates } from './moments.ts';
import { checkFactors, differenced, type Panel, positionsOf, scalingOf, standardised } from './panel.ts';
import { cumulated, idiosyncraticTests, keepsRoot, trendTests } from './roots.ts';
import { dynamicShares } from './spectrum.ts';
import { type Directions, directionsOf } from './split.ts';

export interface LevelsOptions extends IterationOptions {
  /** The numbers of factors, of the shocks that drive them, and of the trends among those. Tests choose by default. */
  readonly factors?: number;
  readonly shocks?: number;
  readonly trends?: number;
  /** The order of the factors' VAR in levels. The default is 2. */
  readonly order?: number;
  /** The series whose idiosyncratic part is a random walk. By default a test decides. */
  readonly randomWalks?: readonly string[];
  /** Series whose idiosyncratic part is stationary, whatever the test says. */
  readonly stationary?: readonly string[];
}

interface LevelsFit extends EmRun<Parameters> {
  readonly shape: Required<Pick<Shape, 'shocks' | 'walks'>> & Shape;
  readonly trends: number;
  /** What the filter sees: the detrended panel, with the random walks' series in differences. */
  readonly observed: Dense;
}

/** The variance of each element of the first state, beside the factor's own over the sample. */
const PRIOR_WIDTH = 10;

/** EM converges slowly near a singular Σ, so its tolerance is wider than in a stationary model, and wider for a start. */
const TOLERANCE = 1e-6;
const ROUGH = 1e-5;

function walksOf(series: readonly string[], dx: Dense, components: Components, options: LevelsOptions): Set<number> {
  const settled = positionsOf(series, options.stationary ?? []);
  if (!options.randomWalks) {
    const statistics = idiosyncraticTests(dx, components);
    return new Set(range(dx.cols).filter((i) => keepsRoot(statistics[i]) && !settled.includes(i)));
  }
  const walks = positionsOf(series, options.randomWalks);
  const both = walks.find((i) => settled.includes(i));
  if (both === undefined) return new Set(walks);
  throw new InputError(`"${series[both]}" is listed as stationary and as a random walk. Take it off one list.`);
}

function sizesOf(
  dx: Dense,
  components: Components,
  options: LevelsOptions,
  context: Context,
): { shocks: number; trends: number } {
  const { cols: factors } = components.factors;
  if (options.trends !== undefined) wholeNumber('The number of trends', options.trends, 0, factors);
  const fewest = Math.max(1, options.trends ?? 1);
  const found = (): number =>
    Math.min(factors, Math.max(fewest, dynamicShares(dx, defaultMost(dx), context.seed).shocks));
  const shocks = wholeNumber('The number of shocks', options.shocks ?? found(), fewest, factors);
  if (options.trends !== undefined) return { shocks, trends: options.trends };
  // The model is one of trends and cycles, so the tests leave a shock for a cycle if there is one to spare.
  const { trends, tests } = trendTests(components, Math.max(1, shocks - 1), context.seed);
  if (trends === 0) {
    context.warn(
      `The test rejects even one common trend (p = ${tests[tests.length - 1].p.toPrecision(2)}), so every trend is zero and the cycles hold all that the series share. If they do share a trend, ask for one: --trends 1.`,
    );
  }
  return { shocks, trends };
}

/** The cumulated components of the differences, about their mean. Without gaps these are the regression of x on Λ. */
function startingFactors(x: Dense, { loadings, factors }: Components): Dense {
  const { centre } = scalingOf(differenced(x));
  const weights = times(loadings, invertPositive(gram(transpose(loadings))) as Dense);
  const drift = times({ rows: 1, cols: x.cols, data: centre }, weights).data;
  return standardised(cumulated({ ...factors, data: factors.data.map((step, e) => step + drift[e % factors.cols]) }));
}

/** The same model with Λ'Λ / n = I. The split into trends and cycles depends on this choice. */
function normalised(shape: Shape, point: Parameters): { prior: Dense; point: Parameters } {
  const { factors: r } = shape;
  const M = symmetricRoot(scaled(gram(transpose(point.loadings)), 1 / point.loadings.rows));
  const inverse = invertPositive(M);
  if (!inverse) throw new InputError(`The loadings of the ${r} factors are collinear. Ask for fewer factors.`);
  const prior = shape.prior as Dense;
  const each = dense(prior.rows, prior.rows, (i, j) =>
    i - (i % r) === j - (j % r) ? M.data[(i % r) * r + (j % r)] : 0,
  );
  return {
    prior: sandwich(each, prior),
    point: {
      noise: point.noise,
      loadings: times(point.loadings, inverse),
      lags: point.lags.map((A) => times(times(M, A), inverse)),
      covariance: sandwich(M, point.covariance),
    },
  };
}

export const withWalksDifferenced = (x: Dense, walks: ReadonlySet<number>): Dense => ({
  ...x,
  data: x.data.map((value, e) => (walks.has(e % x.cols) ? value - x.data[e - x.cols] : value)),
});

/** Fits the detrended and scaled panel x. */
async function fitLevels(
  series: readonly string[],
  x: Dense,
  groups: Shape['groups'],
  options: LevelsOptions,
  context: Context,
): Promise<LevelsFit> {
  const dx = standardised(differenced(x));
  const factors = checkFactors(
    { series, y: dx },
    options.factors ?? Math.max(chooseFactors(dx, context), options.shocks ?? 1, options.trends ?? 1),
  );
  const components = principalComponents(dx, factors, ROUGH_FILLING);
  const { shocks, trends } = sizesOf(dx, components, options, context);
  const walks = walksOf(series, dx, components, options);
  const observed = withWalksDifferenced(x, walks);
  const order = wholeNumber('The order of the VAR', options.order ?? 2, 1, 100);
  const sized = { series, factors, order, loadingLags: 0, walks, groups };
  const states = knownStates(startingFactors(x, components), blocksOf(sized));
  const free = { ...sized, prior: scaled(identity(states.mean.cols), PRIOR_WIDTH) };
  let start: Parameters = { ...fitDynamics(free, states), ...fitLoadings(free, states, observed) };
  let shape: Shape = free;
  const { iterations, tolerance = TOLERANCE } = options;
  // With fewer shocks than factors, EM can move neither the span of the shocks nor the VAR outside it.
  // So those are taken from the fit with a shock for every factor.
  if (shocks < factors) {
    const rough = await maximiseByEm(free, start, observed, context, {
      iterations,
      tolerance: Math.max(tolerance, ROUGH),
    });
    const { prior, point } = normalised(free, rough.point);
    shape = { ...free, prior };
    start = { ...point, covariance: ofRank(point.covariance, shocks) };
  }
  const run = await maximiseByEm({ ...shape, shocks }, start, observed, context, { iterations, tolerance });
  const { prior, point } = normalised(shape, run.point);
  return { ...run, point, shape: { ...free, shocks, prior }, trends, observed };
}

/** Every stage of the estimate. */
export interface Split extends Detrended {
  readonly panel: Panel;
  readonly detrending: (typeof DETRENDING)[number];
  readonly fit: LevelsFit;
  readonly states: Smoothed;
  /** The smoothed factors. */
  readonly F: Dense;
  readonly directions: Directions;
}

/** Detrends a panel, fits the model, and finds the directions of the factors' trends and cycles. */
export async function splitPanel(
  panel: Panel,
  detrending: Split['detrending'],
  groups: NonNullable<Shape['groups']>,
  options: LevelsOptions,
  context: Context,
): Promise<Split> {
  const detrended = detrend(panel, detrending, groups);
  const fit = await fitLevels(panel.series, detrended.x, groups, options, context);
  const states = smoothStates(fit.shape, fit.point, fit.observed);
  const F = blockOf(states.mean, panel.y.rows, fit.shape.factors);
  return { ...detrended, panel, detrending, fit, states, F, directions: directionsOf(F, fit.trends, fit.shape.shocks) };
}
