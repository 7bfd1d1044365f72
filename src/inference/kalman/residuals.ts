// The residuals of a Gaussian model: one-step prediction errors, and auxiliary residuals for outliers and breaks.

import { type Dense, dense, zeros } from '../../math/dense.ts';
import { at, entryAt, multiply, rowDot, rowForm, type Sparse, sandwicher, transposed } from '../../math/sparse.ts';
import type { System } from '../../model/system.ts';
import type { Residuals } from '../results.ts';
import { filteredMarginals } from './moments.ts';
import { Smoother } from './smoother.ts';
import { traceOf } from './trace.ts';

/** An observation is lost only if its own prediction is diffuse, so a regressor that starts late costs one. */
export function innovationsOf(system: System, y: Dense): Required<Pick<Residuals, 'standardised' | 'variances'>> {
  const { mean, variance } = filteredMarginals(system, y, system.Z, system.c, 'past');
  const shaped = (value: (e: number, t: number, i: number) => number): Dense =>
    dense(y.rows, y.cols, (t, i) => value(t * y.cols + i, t, i));
  const errors = shaped((e) => y.data[e] - mean.data[e]);
  const variances = shaped((e, t, i) =>
    Number.isNaN(errors.data[e]) ? Number.NaN : variance.data[e] + entryAt(at(system.H, t), i, i),
  );
  const standardised = shaped((e) =>
    variances.data[e] > 0 ? errors.data[e] / Math.sqrt(variances.data[e]) : Number.NaN,
  );
  return { variances, standardised };
}

/** One row for each time, and one column for each series or shock. NaN where the data say nothing of it. */
export interface Auxiliary {
  /** The smoothed disturbance over its own sd. */
  readonly statistic: Dense;
  /** The coefficient that a dummy for that one disturbance would get. */
  readonly size: Dense;
}

export type Auxiliaries = Record<'outliers' | 'breaks', Auxiliary>;

/** A disturbance that a dummy already absorbs keeps this share of the information at other dates, from rounding. */
const ABSORBED = 1e-9;

/** Gathers the auxiliary residuals of disturbances whose smoothed mean is Σ u, where u has the covariance D. */
class Gatherer {
  private readonly statistic: Dense;
  private readonly size: Dense;
  private readonly information: Dense;

  constructor(times: number, width: number) {
    [this.statistic, this.size, this.information] = [zeros(times, width), zeros(times, width), zeros(times, width)];
  }

  /** One element of u. Alone it serves wherever Σ is diagonal, even if Σ is zero. */
  add(t: number, i: number, u: number, variance: number): void {
    const e = t * this.size.cols + i;
    this.statistic.data[e] = u / Math.sqrt(variance);
    this.size.data[e] = u / variance;
    this.information.data[e] = variance;
  }

  /** Mixes the elements of u, for a Σ that is not diagonal. */
  mix(t: number, covariance: Sparse, u: Float64Array, D: Float64Array): void {
    for (let i = 0; i < u.length; i++) {
      const variance = rowForm(covariance, i, D);
      if (variance > 0) this.statistic.data[t * u.length + i] = rowDot(covariance, i, u) / Math.sqrt(variance);
    }
  }

  finish(): Auxiliary {
    const { statistic, size, information } = this;
    const most = new Float64Array(size.cols);
    information.data.forEach((value, e) => {
      if (value > most[e % size.cols]) most[e % size.cols] = value;
    });
    information.data.forEach((value, e) => {
      if (!(value > ABSORBED * most[e % size.cols])) statistic.data[e] = size.data[e] = Number.NaN;
    });
    return { statistic, size };
  }
}

/** A shock is dated by the first state that it moves, as a step would be. */
export function auxiliaryResiduals(system: System, y: Dense): Auxiliaries {
  const { Q, H } = system;
  const Rt = transposed(system.R);
  const p = y.cols;
  const outliers = new Gatherer(y.rows, p);
  const breaks = new Gatherer(y.rows, Q.rows);
  const pull = new Float64Array(Q.rows);
  const curvature = zeros(Q.rows).data;
  const project = sandwicher(Rt);
  const smoother = new Smoother(traceOf(system, y));
  smoother.run({
    state(t) {
      if (t === y.rows - 1) return;
      multiply(at(Rt, t), smoother.r, 1, pull);
      project(smoother.N.data, curvature);
      for (let i = 0; i < Q.rows; i++) breaks.add(t + 1, i, pull[i], curvature[i * Q.rows + i]);
      breaks.mix(t + 1, at(Q, t), pull, curvature);
    },
    observations(t) {
      const { u, diagonal, D, observations } = smoother.errors;
      for (let k = 0; k < observations.count; k++) outliers.add(t, observations.seen[k], u[k], diagonal[k]);
      if (!D) return;
      const all = smoother.errors.bySeries();
      outliers.mix(t, at(H, t), all.u, all.D.data);
    },
  });
  return { outliers: outliers.finish(), breaks: breaks.finish() };
}
