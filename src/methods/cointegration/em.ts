// Seong, Ahn and Zadrozny's EM for the error correction model. Its M-step takes β, then α and the short run, then Σ.

import { ComputationError, InfeasibleError } from '../../errors.ts';
import { Coordinates } from '../../estimate/coordinates.ts';
import { expectations, residualCovariance, type Sums } from '../../estimate/em/expectations.ts';
import { continued, type EmRun, runEm } from '../../estimate/em/loop.ts';
import { freeChart, pointOf } from '../../estimate/em/step.ts';
import { partOf, rowsOf } from '../../estimate/em/surrogate.ts';
import { checkEstimable } from '../../estimate/gaussian.ts';
import { ascend, type Optimum, ranked, startsOf } from '../../estimate/maximise.ts';
import { score } from '../../inference/kalman/score.ts';
import {
  type Dense,
  dense,
  identity,
  invertPositive,
  plus,
  sandwich,
  scaled,
  submatrix,
  times,
  transpose,
} from '../../math/dense.ts';
import { driveWithPauses } from '../../math/optimise.ts';
import { range } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import { byName, type Params } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { above } from '../arrays.ts';
import { type Coefficients, coefficientsOf, paramsOf, type Shape, shortColumns } from './coefficients.ts';

function inverse(A: Dense): Dense {
  const found = invertPositive(A);
  if (found) return found;
  throw new InfeasibleError('The relations or their adjustments are collinear. Choose a lower rank, or other starts.');
}

/** The regressors x are z and its lags, a constant, and the time of z. These pick out of x what β and the short run multiply. */
function selectors(shape: Shape, width: number): { level: Dense; short: Dense } {
  const { series, order, restricted, free } = shape;
  const n = series.length;
  const lagged = n * (order - 1);
  const placeOf = (term: Shape['free'][number]): number => n * order + Number(term === 'trend');
  // A free trend is that time plus the constant.
  return {
    level: dense(n + restricted.length, width, (i, j) => Number(j === (i < n ? i : placeOf(restricted[i - n])))),
    short: dense(shortColumns(shape), width, (i, j) =>
      i < lagged ? Number(j === i) - Number(j === i + n) : Number(j === n * order || j === placeOf(free[i - lagged])),
    ),
  };
}

/** Each step is a regression of the errors, as the steps before it left them, on some combinations of x. */
function mStep(shape: Shape, old: Coefficients, sums: Sums, holdBeta: boolean): Coefficients {
  const { level, short } = selectors(shape, sums.X.rows);
  const all = range(shape.series.length);
  const { rank } = shape;
  const inX = (own: Omit<Coefficients, 'covariance'>): Dense =>
    plus(times(times(own.alpha, transpose(own.beta)), level), times(own.short, short));
  const changeTo = (own: Omit<Coefficients, 'covariance'>): Dense => plus(inX(own), inX(old), -1);
  const regress = (own: Coefficients, on: Dense): Dense => {
    const products = plus(times(sums.covariance, sums.G), times(changeTo(own), sums.X), -1);
    return times(times(products, transpose(on)), inverse(sandwich(on, sums.X)));
  };

  let { beta } = old;
  if (!holdBeta && rank > 0 && rank < level.rows) {
    // The short run is free in this step too. Otherwise β and the intercept, nearly collinear, hold each other back.
    const free = regress(old, above(rowsOf(level, range(level.rows).slice(rank)), short));
    const weighted = times(transpose(old.alpha), inverse(old.covariance));
    const shift = times(times(inverse(times(weighted, old.alpha)), weighted), free);
    const change = dense(beta.rows, rank, (i, k) => (i < rank ? 0 : shift.data[k * shift.cols + i - rank]));
    beta = plus(beta, change);
  }
  const step = regress({ ...old, beta }, above(times(transpose(beta), level), short));
  const next = {
    beta,
    alpha: plus(old.alpha, submatrix(step, all, range(rank))),
    short: plus(old.short, submatrix(step, all, range(step.cols).slice(rank))),
  };
  return { ...next, covariance: residualCovariance(sums, changeTo(next)) };
}

/** A run of EM in the coordinates of a fit: first with β held at its start, until the rest suit it, then with β free. */
async function runFrom(
  model: Model,
  shape: Shape,
  coordinates: Coordinates,
  start: Float64Array,
  stop: Parameters<typeof runEm>[3],
  context: Context,
): Promise<EmRun<Float64Array>> {
  const { structure, y } = model;
  const time = Array.from(structure.columns.values(), (data) => ({ data }));
  const transition = [...range(y.cols * shape.order).map((state) => ({ state })), {}, ...time];
  const stepWith = (holdBeta: boolean) => (u: Float64Array) => {
    const theta = coordinates.natural(u);
    const found = expectations(bind(model, theta), y, { transition });
    const { sums } = partOf(found.transition, range(y.cols));
    const params = paramsOf(shape, mStep(shape, coefficientsOf(shape, byName(structure, theta)), sums, holdBeta));
    const moved = Float64Array.from(structure.parameters, ({ name }) => params[name]);
    return { loglik: found.loglik, next: pointOf(coordinates, moved) ?? u };
  };
  const held = await runEm({ step: stepWith(true), chart: freeChart }, start, context, { steps: 20, tolerance: 0.1 });
  const run = await runEm({ step: stepWith(false), chart: freeChart }, held.point, context, stop);
  return { ...run, history: continued(held.history, run.history) };
}

export interface VecmRun extends EmRun<Params> {
  /** Where there were several starts: the optimum from each, the highest first. */
  readonly optima?: Optimum[];
}

/**
 * EM from the model's start. Where it has further starts, EM slows down too much to tell one peak from two, so BFGS
 * finishes each run, and the highest is returned.
 */
export async function vecmEm(model: Model, shape: Shape, context: Context, start?: Params): Promise<VecmRun> {
  const coordinates = new Coordinates(model.structure);
  checkEstimable(model, coordinates);
  const named = (u: Float64Array): Params => byName(model.structure, coordinates.natural(u));
  const starts = startsOf(coordinates, start);
  if (starts.length === 1) {
    const run = await runFrom(model, shape, coordinates, starts[0], { tolerance: 1e-4 }, context);
    return { ...run, point: named(run.point) };
  }
  const objective = coordinates.objective((theta) => score(model, theta));
  const inverseHessian = scaled(identity(coordinates.size), 1 / model.y.rows);
  const runs = new Map<Optimum, EmRun<Float64Array>>();
  for (const [k, u] of starts.entries()) {
    context.progress('searching from each start', k, starts.length);
    try {
      const run = await runFrom(model, shape, coordinates, u, { steps: 10, tolerance: 1e-2 }, context);
      const optimum = await driveWithPauses(
        ascend(coordinates, run.point, { inverseHessian }),
        objective,
        context.pause,
      );
      if (optimum) runs.set(optimum, run);
    } catch (error) {
      // A further start may be so explosive that it has no likelihood.
      if (k === 0 || !(error instanceof InfeasibleError)) throw error;
    }
  }
  const optima = ranked([...runs.keys()]);
  const [best] = optima;
  if (!best)
    throw new ComputationError('The likelihood has no finite slope where EM ended. Give other starting values.');
  const run = runs.get(best) as EmRun<Float64Array>;
  return {
    ...run,
    point: named(best.x),
    loglik: best.value,
    converged: best.converged,
    history: [...run.history, best.value],
    optima,
  };
}
