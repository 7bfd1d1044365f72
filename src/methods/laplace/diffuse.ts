// The signal's mode where a state is diffuse. Theorem 1's filter then cannot take a negative variance, so the search is
// that of the verbs, in information form, where a flat prior is a precision of zero.

import { laplaceLikelihood, modeOf } from '../../inference/importance/laplace.ts';
import { targetOf } from '../../inference/importance/target.ts';
import { at, rowDot } from '../../math/sparse.ts';
import { symmetricEigen } from '../../math/spectral.ts';
import { range } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import { element } from '../../model/system.ts';
import { liveSignals } from './prior.ts';

export function diffuseMode(model: Model, theta: Float64Array) {
  const target = targetOf(model, theta);
  const { Z, c } = target.system;
  const live = liveSignals(target.system);
  const found = modeOf(target);
  const isIndefinite = (t: number): boolean =>
    target.factors.some(({ k }, f) => {
      const data = found.quadratics[f].C.slice(t * k * k, (t + 1) * k * k);
      return k > 0 && symmetricEigen({ rows: k, cols: k, data }).values.some((value) => value < 0);
    });
  const times = range(target.n);
  return {
    mode: times.map((t) => live.map((i) => element(at(c, t), i) + rowDot(at(Z, t), i, found.states, t * Z.cols))),
    loglik: laplaceLikelihood(target, found).loglik,
    steps: { newton: found.steps, score: 0 },
    indefinite: times.filter(isIndefinite).length,
  };
}
