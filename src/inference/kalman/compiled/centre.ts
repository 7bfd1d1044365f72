// Small centred numbers for f32. A series is refitted as its distance from the model's path without shocks, in units
// of a typical innovation, so neither the level nor the scale of the data reaches a shader.

import { type Dense, rowOf, zeros } from '../../../math/dense.ts';
import { addTo, at, multiply, selection } from '../../../math/sparse.ts';
import { mean } from '../../../math/vector.ts';
import { type System, startingAs } from '../../../model/system.ts';
import { smoothedMarginals } from '../moments.ts';
import type { Innovation } from './innovations.ts';

/** What stands for a gap in a centred series. WGSL has no NaN. */
export const GAP = 1e30;

/** A centred series is (y − baseline) / unit. */
export interface Frame {
  readonly baseline: Dense;
  readonly unit: number;
}

export interface Centre extends Frame {
  /** The state without shocks, one row for each time. The baseline is the series that it gives. */
  readonly path: Dense;
}

export function centreOf(system: System, y: Dense, innovations: readonly Innovation[]): Centre {
  const m = system.states.length;
  const path = zeros(y.rows, m);
  const baseline = zeros(y.rows, y.cols);
  const diffuse = startingAs(system, 'diffuse');
  path.data.set(system.a1);
  if (diffuse.length > 0) {
    const first = smoothedMarginals(system, y, selection(diffuse, m)).mean.data;
    for (const [j, i] of diffuse.entries()) path.data[i] = first[j];
  }
  for (let t = 0; t < y.rows; t++) {
    addTo(at(system.c, t), multiply(at(system.Z, t), rowOf(path, t), 1, rowOf(baseline, t)));
    if (t + 1 < y.rows) addTo(at(system.d, t), multiply(at(system.T, t), rowOf(path, t), 1, rowOf(path, t + 1)));
  }
  const logs = innovations.flatMap(({ free, response }) => free.map((i) => Math.log(response.data[i * (y.cols + 1)])));
  return { path, baseline, unit: Math.exp(mean(logs)) || 1 };
}

export const centred = ({ baseline, unit }: Frame, y: Dense): Float64Array =>
  y.data.map((value, i) => (Number.isNaN(value) ? GAP : (value - baseline.data[i]) / unit));

export const restored = ({ baseline, unit }: Frame, series: Float64Array): Dense => ({
  ...baseline,
  data: series.map((value, i) => (value < GAP / 2 ? baseline.data[i] + unit * value : Number.NaN)),
});
