// Diffuse states that never change, such as regression coefficients, in a compiled filter.
//
// The first few observations often all but fail to tell such states apart, and an exact diffuse start then cancels
// more digits than f32 has. So they start as N(0, S) instead, and that prior is divided out at the end, exactly: with
// a and P their last mean and covariance, −2 log L under a flat prior gains log |S − P| − a'(S − P)⁻¹a and a constant.

import { type Carried, lesser, type Symbolic } from '../../../../kernels/kalman/step.ts';
import { add, div, type Expr, inner, is, log, mul, sub } from '../../../compiler/graph.ts';
import { type Dense, plus, zeros } from '../../../math/dense.ts';
import { type System, startingAs } from '../../../model/system.ts';
import { filterAll } from '../filter.ts';

/** S, beside the variance that the data leave. A wider one loses digits in the filter, and a narrower one in S − P. */
const WIDTH = 10;

/** The diagonal of S, by state. */
export function constantPriors({ T, V, d }: Symbolic, system: System, y: Dense): Map<number, number> {
  const stays = (i: number): boolean =>
    is(V[i][i], 0) && is(d[i], 0) && T[i].every((value, j) => is(value, Number(i === j)));
  const states = startingAs(system, 'diffuse').filter(stays);
  if (states.length === 0) return new Map();
  const { P } = filterAll(system, y);
  return new Map(
    states.map((i): [number, number] => [i, WIDTH * P[i * (T.length + 1)]]).filter(([, variance]) => variance > 0),
  );
}

export function withPriors(system: System, priors: ReadonlyMap<number, number>): System {
  const S = zeros(system.states.length);
  for (const [i, variance] of priors) S.data[i * (S.cols + 1)] = variance;
  const states = system.states.map((state, i) => (priors.has(i) ? { ...state, start: 'known' as const } : state));
  return { ...system, states, P1: plus(system.P1, S) };
}

/** The last state of a filter, as if the priors had been flat. S − P is factored as L D L' on the way. */
export function withoutPriors(state: Carried, priors: ReadonlyMap<number, number>, unit: number): Carried {
  const states = [...priors.keys()];
  const L: Expr[][] = [];
  const D: Expr[] = [];
  const residuals: Expr[] = [];
  let { deviance, least } = state;
  for (const [row, i] of states.entries()) {
    const variance = (priors.get(i) as number) / unit ** 2;
    const covariances: Expr[] = [];
    for (let k = 0; k < row; k++) covariances.push(sub(mul(-1, state.P[i][states[k]]), inner(L[k], covariances)));
    L.push(covariances.map((value, k) => div(value, D[k])));
    D.push(sub(sub(variance, state.P[i][i]), inner(L[row], covariances)));
    residuals.push(sub(state.a[i], inner(L[row], residuals)));
    deviance = add(deviance, sub(log(div(D[row], variance)), mul(residuals[row], div(residuals[row], D[row]))));
    least = lesser(D[row], least);
  }
  return { ...state, deviance, least };
}
