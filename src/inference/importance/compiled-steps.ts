// The steps of steps.ts as straight-line code, for one pattern of zeros and ones in a small transition. They are several
// times faster, and an engine optimises them within a pass or two.

import { integrate, pulledBack } from '../../../kernels/models/gaussian.ts';
import { recent } from '../../compiler/cache.ts';
import { type Compiled, compile } from '../../compiler/emit/javascript.ts';
import { add, constant, type Expr, inner, mul, neg, ONE, total, variable, ZERO } from '../../compiler/graph.ts';
import { type Matrix, plus, sandwich, symmetric, times, timesTransposed, transposed } from '../../compiler/matrix.ts';
import { named } from '../../compiler/program.ts';
import type { Sparse } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import { type Step, stepBack, stepCovariance, stepMean, type Transition } from './steps.ts';

/** JavaScript engines leave a function of more operations than about this unoptimised. */
const MOST_OPERATIONS = 4500;

const isShort = ({ T, R: { rows: m, cols: r } }: Transition): boolean =>
  2 * m * (m * (1 + r) + T.values.length) + 3 * r ** 3 <= MOST_OPERATIONS;

/** An entry that is always 1 or −1, and otherwise 0. */
const signAt = ({ values, varying }: Sparse, e: number): number =>
  Math.abs(values[e]) === 1 && !varying.includes(e) ? values[e] : 0;

const patternOf = (A: Sparse): string => `${A.cols} ${A.start} ${A.col} ${A.values.map((_, e) => signAt(A, e))}`;

/** A matrix in variables that stand for its values. */
function symbolic(A: Sparse, stem: string): { names: string[]; matrix: Matrix } {
  const names = named(stem, A.values.length);
  const matrix = range(A.rows).map((i) => {
    const row = range(A.cols).map(() => ZERO);
    for (let e = A.start[i]; e < A.start[i + 1]; e++)
      row[A.col[e]] = signAt(A, e) ? constant(A.values[e]) : variable(names[e]);
    return row;
  });
  return { names, matrix };
}

/** The variables of a step's array, which starts with a symmetric matrix. */
function arrayOf(m: number, further: number): { names: string[]; first: Matrix; rest: Expr[] } {
  const names = named('work', m * m + further);
  return { names, first: symmetric(m, (i, j) => variable(names[i * m + j])), rest: names.slice(m * m).map(variable) };
}

function compileBack(transition: Transition): Compiled {
  const { rows: r, cols: m } = transition.Rt;
  const [Tt, Rt, d] = (['Tt', 'Rt', 'd'] as const).map((name) => symbolic(transition[name], name));
  const work = arrayOf(m, m);
  // The last shock is added first, which makes U upper triangular.
  const shocks = Rt.matrix.map((loading) => ({ loading, variance: ONE })).toReversed();
  const shifted = { Omega: work.first, omega: plus(work.rest, times(work.first, d.matrix.flat()), -1) };
  const found = integrate(shifted, shocks);
  // A shock's gain is on the state with the earlier shocks in it, so their rows enter its own.
  const rows: Expr[][] = [];
  for (const [s, { h, K, sd }] of found.gains.entries()) {
    const own = [...K.map(neg), h, ...range(r).map((j) => (j === r - 1 - s ? sd : ZERO))];
    rows.push(rows.reduce((row, earlier, j) => plus(row, earlier, neg(inner(K, shocks[j].loading))), own));
  }
  const still = range(m).map(() => ZERO);
  const { omega, Omega } = pulledBack(found, transposed(Tt.matrix, m), still, m);
  const outputs = [...Omega.flat(), ...omega, ...rows.toReversed().flat(), found.logVolume];
  return compile(outputs, [work.names, Tt.names, Rt.names, d.names]);
}

function compileMean(transition: Transition): Compiled {
  const { rows: m, cols: r } = transition.R;
  const [T, R, d] = (['T', 'R', 'd'] as const).map((name) => symbolic(transition[name], name));
  const width = m + 1 + r;
  const names = named('work', m + r + r * width);
  const work = names.map(variable);
  const p = times(T.matrix, work);
  const z = range(r).map((s) => inner([...p, ONE], work.slice(m + r + s * width)));
  return compile([...plus(plus(p, d.matrix.flat()), times(R.matrix, z)), ...z], [names, T.names, R.names, d.names]);
}

function compileCovariance(transition: Transition): Compiled {
  const { rows: m, cols: r } = transition.R;
  const [T, R] = (['T', 'R'] as const).map((name) => symbolic(transition[name], name));
  const width = m + 1 + r;
  const work = arrayOf(m, r * width);
  const gains = range(r).map((s) => work.rest.slice(s * width, (s + 1) * width));
  const K = gains.map((row) => row.slice(0, m));
  const U = gains.map((row, s) => row.slice(m + 1).fill(ZERO, 0, s));
  const prior = sandwich(T.matrix, work.first);
  const J = timesTransposed(K, prior);
  const own = symmetric(r, (s, q) => add(inner(J[s], K[q]), inner(U[s], U[q])));
  const ownR = timesTransposed(own, R.matrix);
  const X = J.map((row, s) => row.map((value, i) => add(value, mul(0.5, ownR[s][i]))));
  const RX = timesTransposed(R.matrix, transposed(X, m));
  const next = symmetric(m, (i, j) => total([prior[i][j], RX[i][j], RX[j][i]]));
  return compile(next.flat(), [work.names, T.names, R.names]);
}

export type Steps = Readonly<Record<'back' | 'mean' | 'covariance', Step>>;

const known = recent<Record<keyof Steps, Compiled>>(16);

/** The steps of a transition, and of any other that shares its arrays of values. */
export function stepsOf(transition: Transition): Steps {
  if (!isShort(transition))
    return { back: stepBack(transition), mean: stepMean(transition), covariance: stepCovariance(transition) };
  const [T, R, d, Tt, Rt] = (['T', 'R', 'd', 'Tt', 'Rt'] as const).map((name) => transition[name].values);
  const pattern = [transition.T, transition.R, transition.d].map(patternOf).join('\n');
  const { back, mean, covariance } = known(pattern, () => ({
    back: compileBack(transition),
    mean: compileMean(transition),
    covariance: compileCovariance(transition),
  }));
  return {
    back: (work) => back(work, work, Tt, Rt, d),
    mean: (work) => mean(work, work, T, R, d),
    covariance: (work) => covariance(work, work, T, R),
  };
}
