// Panels drawn from a factor model, and the measures of how well estimates recover their factors.

import type { Band } from '../../call/bands.ts';
import { keyed } from '../../call/run.ts';
import { InputError, wholeNumber } from '../../errors.ts';
import { limits } from '../../limits.ts';
import {
  apply,
  cholesky,
  columnOf,
  type Dense,
  dense,
  root,
  rowOf,
  toRows,
  transpose,
  zeros,
} from '../../math/dense.ts';
import { lyapunov } from '../../math/lyapunov.ts';
import { Stream } from '../../math/random.ts';
import { columnsOf, leastSquares } from '../../math/regression.ts';
import { addScaled, dot, range } from '../../math/vector.ts';
import { checkOptions } from '../../options.ts';
import { matrixFrom, vectorFrom } from '../given.ts';
import { unitVarianceShocks } from './dynamics.ts';
import { blocksOf, type Parameters, shapeFrom, stacked } from './model.ts';
import { scalingOf, standardised } from './panel.ts';
import { type FactorParams, parametersFrom, published, transitionsFrom } from './params.ts';

/** Without `shockCovariance` the factors get the one under which their own covariance is the identity. */
export type PanelDesign = Omit<FactorParams, 'mean' | 'shockCovariance'> & Partial<FactorParams>;

export interface SimulatedPanel {
  /** The series `x1`, `x2`, …, and the factors `f1`, `f2`, …. */
  readonly data: Record<string, number[]>;
  readonly factors: Record<string, number[]>;
  readonly params: FactorParams;
}

/** Factors by name, each as its values or as a result's band. */
export type FactorPaths = Readonly<Record<string, ArrayLike<number | null> | Band>>;

const UNSTABLE = '"transitions" is not a stable VAR, so the factors have no stationary distribution. Shrink it.';

function unitShocks({ transitions }: PanelDesign): number[][] {
  const { rows: r } = matrixFrom('transitions[0]', transitions?.[0]);
  const covariance = unitVarianceShocks(transitionsFrom(transitions, r));
  if (!covariance) throw new InputError(UNSTABLE);
  if (cholesky(covariance)) return toRows(covariance);
  throw new InputError('No shocks give this VAR uncorrelated factors of variance 1. Give "shockCovariance".');
}

const named = (prefix: string, A: Dense): Record<string, number[]> =>
  keyed(
    range(A.cols).map((j) => `${prefix}${j + 1}`),
    (j) => [...columnOf(A, j)],
  );

/** Draws the factors, the common components and the idiosyncratic errors, from the state `first` on. */
export function drawPanel(
  parameters: Parameters,
  first: Float64Array,
  dates: number,
  stream: Stream,
): Record<'factors' | 'common' | 'errors', Dense> {
  const { loadings, noise, covariance } = parameters;
  const { T, V } = stacked(parameters, first.length / covariance.rows);
  const shocks = root(V);
  if (!shocks) throw new InputError(UNSTABLE);
  const factors = zeros(dates, covariance.rows);
  const common = zeros(dates, noise.length);
  const errors = zeros(dates, noise.length);
  let state = first;
  for (let t = 0; t < dates; t++) {
    rowOf(factors, t).set(state.subarray(0, factors.cols));
    rowOf(common, t).set(apply(loadings, state));
    rowOf(errors, t).set(noise.map((psi) => Math.sqrt(psi) * stream.normal()));
    state = addScaled(apply(T, state), 1, apply(shocks, stream.normals(T.rows)));
  }
  return { factors, common, errors };
}

/** Draws a panel of `steps` dates, from the stationary distribution on. */
export function simulatePanel(design: PanelDesign, options: { steps: number; seed?: number }): SimulatedPanel {
  checkOptions(options);
  const dates = wholeNumber('The number of steps', options.steps, 1, limits.rows);
  const stream = new Stream(wholeNumber('The seed', options.seed ?? 1, 0, 2 ** 32 - 1));
  const parameters = parametersFrom({
    ...design,
    shockCovariance: design?.shockCovariance ?? unitShocks({ ...design }),
  });
  const { noise } = parameters;
  const mean = vectorFrom('mean', design.mean ?? Array.from(noise, () => 0), noise.length);
  const { T, V } = stacked(parameters, blocksOf(shapeFrom([], parameters)));
  const stationary = lyapunov(T, V);
  const start = stationary && root(stationary);
  if (!start) throw new InputError(UNSTABLE);
  const { factors: f, common, errors } = drawPanel(parameters, apply(start, stream.normals(T.rows)), dates, stream);
  const x = dense(dates, noise.length, (t, i) => mean[i] + rowOf(common, t)[i] + rowOf(errors, t)[i]);
  return { data: named('x', x), factors: named('f', f), params: { mean: [...mean], ...published(parameters) } };
}

/** The paths about their means, which no estimate can tell from those of the series. */
function pathsOf(what: string, paths: FactorPaths, dates?: number): Dense {
  const columns = Object.values(paths ?? {}).map((path) =>
    Array.from('mean' in Object(path) ? (path as Band).mean : (path as number[])),
  );
  const A = transpose(matrixFrom(what, columns, undefined, dates));
  return standardised(A, { centre: scalingOf(A).centre, scale: new Float64Array(A.cols).fill(1) });
}

export interface Recovery {
  /** tr F'G (G'G)⁻¹ G'F / tr F'F: the share of the true factors F that lies in the span of the estimates G. */
  readonly trace: number;
  /** For each true factor, its estimate, whose sign is that of the correlation. The strongest pairs are made first. */
  readonly matches: Record<string, { factor: string; correlation: number }>;
}

/** How well estimated factors, which are known only up to a rotation, recover the true ones. */
export function compareFactors(truth: FactorPaths, estimate: FactorPaths): Recovery {
  const F = pathsOf('truth', truth);
  const G = pathsOf('estimate', estimate, F.rows);
  const residuals = leastSquares(G, F)?.residuals.data;
  if (!residuals) throw new InputError('The estimated factors are collinear. Leave one out.');
  const [own, other] = [F, G].map((A) => columnsOf(standardised(A)));
  const pairs = Object.keys(truth).flatMap((name, i) =>
    Object.keys(estimate).map((factor, j) => ({ name, factor, correlation: dot(own[i], other[j]) / (F.rows - 1) })),
  );
  const matches = new Map<string, Recovery['matches'][string]>();
  for (const { name, ...match } of pairs.sort((a, b) => Math.abs(b.correlation) - Math.abs(a.correlation))) {
    if (!matches.has(name) && ![...matches.values()].some(({ factor }) => factor === match.factor))
      matches.set(name, match);
  }
  return { trace: 1 - dot(residuals, residuals) / dot(F.data, F.data), matches: Object.fromEntries(matches) };
}
