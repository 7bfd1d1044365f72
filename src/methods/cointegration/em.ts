// Seong, Ahn and Zadrozny's EM for the error correction model. Its M-step takes β, then α and the short run, then Σ.

import { InfeasibleError } from '../../errors.ts';
import { Coordinates } from '../../estimate/coordinates.ts';
import { expectations, residualCovariance, type Sums } from '../../estimate/em/expectations.ts';
import { continued, type EmRun, runEm } from '../../estimate/em/loop.ts';
import { freeChart, pointOf } from '../../estimate/em/step.ts';
import { partOf, rowsOf } from '../../estimate/em/surrogate.ts';
import { checkEstimable } from '../../estimate/gaussian.ts';
import { startsOf } from '../../estimate/maximise.ts';
import { type Dense, dense, invertPositive, plus, sandwich, submatrix, times, transpose } from '../../math/dense.ts';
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

/** The regressors x are z and its lags, then an intercept. These pick z out of x, and the short run's regressors. */
function selectors(shape: Shape): { level: Dense; short: Dense } {
  const n = shape.series.length;
  const lagged = n * (shape.order - 1);
  const width = n * shape.order + 1;
  return {
    level: dense(n, width, (i, j) => Number(i === j)),
    short: dense(shortColumns(shape), width, (i, j) =>
      i < lagged ? Number(j === i) - Number(j === i + n) : Number(j === width - 1),
    ),
  };
}

/** Each step is a regression of the errors, as the steps before it left them, on some combinations of x. */
function mStep(shape: Shape, old: Coefficients, sums: Sums, holdBeta: boolean): Coefficients {
  const { level, short } = selectors(shape);
  const all = range(level.rows);
  const { rank } = shape;
  const inX = (own: Omit<Coefficients, 'covariance'>): Dense =>
    plus(times(times(own.alpha, transpose(own.beta)), level), times(own.short, short));
  const changeTo = (own: Omit<Coefficients, 'covariance'>): Dense => plus(inX(own), inX(old), -1);
  const regress = (own: Coefficients, on: Dense): Dense => {
    const products = plus(times(sums.covariance, sums.G), times(changeTo(own), sums.X), -1);
    return times(times(products, transpose(on)), inverse(sandwich(on, sums.X)));
  };

  let { beta } = old;
  if (!holdBeta && rank > 0 && rank < all.length) {
    // The short run is free in this step too. Otherwise β and the intercept, nearly collinear, hold each other back.
    const free = regress(old, above(rowsOf(level, all.slice(rank)), short));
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

/** First with β held at its start, until the rest suit it; then with β free. */
export async function vecmEm(model: Model, shape: Shape, context: Context, start?: Params): Promise<EmRun<Params>> {
  const { structure, y } = model;
  const coordinates = new Coordinates(structure);
  checkEstimable(model, coordinates);
  const transition = [...range(y.cols * shape.order).map((state) => ({ state })), {}];
  const stepWith = (holdBeta: boolean) => (u: Float64Array) => {
    const theta = coordinates.natural(u);
    const found = expectations(bind(model, theta), y, { transition });
    const { sums } = partOf(found.transition, range(y.cols));
    const params = paramsOf(shape, mStep(shape, coefficientsOf(shape, byName(structure, theta)), sums, holdBeta));
    const moved = Float64Array.from(structure.parameters, ({ name }) => params[name]);
    return { loglik: found.loglik, next: pointOf(coordinates, moved) ?? u };
  };
  const [first] = startsOf(coordinates, start);
  const held = await runEm({ step: stepWith(true), chart: freeChart }, first, context, { steps: 20, tolerance: 0.1 });
  const run = await runEm({ step: stepWith(false), chart: freeChart }, held.point, context, { tolerance: 1e-4 });
  return {
    ...run,
    point: byName(structure, coordinates.natural(run.point)),
    history: continued(held.history, run.history),
  };
}
