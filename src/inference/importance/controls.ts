// Control variates with exact means.
//
// A proposal matches each factor to second order, so a log-weight is led by its cubic and quartic Hermite terms, C and
// Q. In an antithetic pair C cancels to first order, and the mean weight is about 1 + ½ C² + Q. The mean of Q is zero.
// That of C² is 6 Σₛₜ ⟨cₛ, Γₛₜ⊗³ cₜ⟩, with c the cubic's coefficients and Γ the signals' covariance between two times.

import type { RecursionBuilder } from '../../../kernels/draws/builder.ts';
import { add, type Expr, lift, mul, neg, ZERO } from '../../compiler/graph.ts';
import { addTo, at } from '../../math/sparse.ts';
import { dot, range, sum, tabulate } from '../../math/vector.ts';
import type { Approximation } from './approximation.ts';
import { eachCovariance, signalCovariances } from './covariances.ts';
import { multisets } from './factor.ts';

/** Coefficients by monomial, which is written as its signals' numbers in ascending order: `0,0,1`. */
type Polynomial = Map<string, Expr>;

const indicesOf = (monomial: string): number[] => (monomial ? monomial.split(',').map(Number) : []);

/** Adds `coefficient` × the Hermite polynomial of the signals `open`, times the plain product of those `taken`. */
function addHermite(
  sum: Polynomial,
  coefficient: Expr,
  open: number[],
  covariance: (i: number, j: number) => Expr,
  taken: number[] = [],
): void {
  const [first, ...others] = open;
  if (first === undefined) {
    sum.set(taken.join(), add(sum.get(taken.join()) ?? 0, coefficient));
    return;
  }
  addHermite(sum, coefficient, others, covariance, [...taken, first]);
  for (const [place, other] of others.entries()) {
    addHermite(sum, neg(mul(coefficient, covariance(first, other))), others.toSpliced(place, 1), covariance, taken);
  }
}

function horner(terms: readonly (readonly [number[], Expr])[], x: readonly Expr[]): Expr {
  const constant = terms.find(([indices]) => indices.length === 0)?.[1] ?? ZERO;
  return x.reduce((total, xi, i) => {
    const inner = terms
      .filter(([indices]) => indices[0] === i)
      .map(([indices, value]) => [indices.slice(1), value] as const);
    return inner.length > 0 ? add(total, mul(xi, horner(inner, x))) : total;
  }, constant);
}

/** The product of the factorials of how often each signal occurs: what divides a derivative in Taylor's series. */
const repeats = (indices: readonly number[]): number =>
  indices.reduce((product, i, place) => product * (place - indices.indexOf(i) + 1), 1);

/** Applies the rows × cols matrix A along each index of a cubic tensor. `out` and `spare` hold at least the larger cube. */
function alongEachIndex(
  A: Float64Array,
  rows: number,
  cols: number,
  tensor: Float64Array,
  out: Float64Array,
  spare: Float64Array,
): Float64Array {
  for (let turn = 0, others = cols * cols; turn < 3; turn++, others = (others / cols) * rows) {
    const from = turn === 0 ? tensor : turn === 1 ? out : spare;
    const to = turn === 1 ? spare : out;
    for (let i = 0; i < rows; i++) {
      for (let e = 0; e < others; e++) to[e * rows + i] = 0;
      for (let j = 0; j < cols; j++) {
        const a = A[i * cols + j];
        if (a !== 0) for (let e = 0; e < others; e++) to[e * rows + i] += a * from[j * others + e];
      }
    }
  }
  return out;
}

export class Controls {
  /** For each factor, its mean derivatives of the third and fourth order at each time. */
  private readonly derivatives: Float64Array[][];

  /** With `every`, the deviations start afresh in each block, and C is squared block by block. */
  constructor(
    private readonly approximation: Approximation,
    private readonly every?: number,
  ) {
    const { target, proposal, covariances } = approximation;
    this.derivatives = target.factors.map((factor, f) => {
      const columns = range(factor.form.integrand('higher').size).map(() => new Float64Array(target.n));
      const evaluate = factor.evaluator('higher');
      for (const t of factor.seen) {
        const means = evaluate(t, proposal.signals[f], covariances[f]);
        for (let q = 0; q < columns.length; q++) columns[q][t] = Number.isFinite(means[q]) ? means[q] : 0;
      }
      return columns;
    });
  }

  /** One step's terms of C and Q in each factor's `deviations`, which are in `units`; and the mean of the sum of Q's. */
  terms(
    builder: RecursionBuilder,
    deviations: readonly Expr[][],
    units: readonly number[][],
  ): { cubic: Expr; quartic: Expr; quarticMean: number } {
    const { target, proposal } = this.approximation;
    const covariances = this.every ? signalCovariances(target, proposal, this.every) : this.approximation.covariances;
    const sums: Expr[] = [ZERO, ZERO];
    const constants: Expr[] = [];
    target.factors.forEach(({ k, y }, f) => {
      const size = (indices: readonly number[]): number => indices.reduce((product, i) => product * units[f][i], 1);
      const entries = range(k * k).map((e) =>
        builder.known(
          tabulate(target.n, (t) =>
            Number.isNaN(y[t]) ? 0 : covariances[f][t * k * k + e] / size([Math.floor(e / k), e % k]),
          ),
        ),
      );
      const columns = [...this.derivatives[f]];
      for (const order of [3, 4]) {
        const polynomial: Polynomial = new Map();
        for (const indices of multisets(k, order)) {
          const coefficient = builder.known(
            (columns.shift() as Float64Array).map((value) => (value * size(indices)) / repeats(indices)),
          );
          addHermite(polynomial, coefficient, indices, (i, j) => entries[i * k + j]);
        }
        constants.push(lift(polynomial.get('') ?? 0));
        polynomial.delete('');
        sums[order - 3] = add(
          sums[order - 3],
          horner(
            [...polynomial].map(([key, value]) => [indicesOf(key), value] as const),
            deviations[f],
          ),
        );
      }
    });
    return { cubic: sums[0], quartic: sums[1], quarticMean: -sum(builder.valuesOf(constants).map(sum)) };
  }

  /** The mean of C², by carrying Σₛ Cov(α, signalₛ)⊗³ cₛ forward in time. */
  cubicMeanSquare(): number {
    const { target, proposal } = this.approximation;
    const { system, R, factors } = target;
    const m = R.rows;
    const r = R.cols;
    const cube = Math.max(m, ...factors.map(({ k }) => k)) ** 3;
    const [carried, both, out, spare] = range(4).map(() => new Float64Array(cube));
    const A = new Float64Array(m * m);
    const T = new Float64Array(m * m);
    const parts = factors.map(({ k, form }, f) => {
      const sets = multisets(k, 3).map(String);
      const sources = range(k ** 3).map(
        (e) => this.derivatives[f][sets.indexOf(String([0, 1, 2].map((j) => Math.floor(e / k ** j) % k).sort()))],
      );
      return {
        k,
        rows: form.rows,
        sources,
        c: new Float64Array(k ** 3),
        Z: new Float64Array(k * m),
        PZ: new Float64Array(m * k),
      };
    });
    let total = 0;
    const visit = (t: number, P: Float64Array): void => {
      if (t % (this.every ?? Infinity) === 0) carried.fill(0);
      const { start, col, values } = at(system.Z, t);
      for (let e = 0; e < cube; e++) both[e] = carried[e];
      const seen = parts.filter((_, f) => !Number.isNaN(factors[f].y[t]));
      for (const { k, rows, sources, c, Z, PZ } of seen) {
        for (let e = 0; e < c.length; e++) c[e] = sources[e][t] / 6;
        for (let i = 0; i < k; i++) {
          for (let e = start[rows[i]]; e < start[rows[i] + 1]; e++) Z[i * m + col[e]] = values[e];
          for (let a = 0; a < m; a++) {
            PZ[a * k + i] = 0;
            for (let b = 0; b < m; b++) PZ[a * k + i] += P[a * m + b] * Z[i * m + b];
          }
        }
        alongEachIndex(PZ, m, k, c, out, spare);
        for (let e = 0; e < m ** 3; e++) carried[e] += out[e];
      }
      // This time's own terms count once, and those of earlier times twice.
      for (let e = 0; e < cube; e++) both[e] += carried[e];
      for (const { k, c, Z } of seen) total += 6 * dot(c, alongEachIndex(Z, k, m, both, out, spare));
      if (t === target.n - 1) return;
      // The proposal's transition is A = (I + R K) T.
      addTo(at(system.T, t), T.fill(0));
      A.set(T);
      at(R, t);
      for (let i = 0; i < m; i++) {
        for (let e = R.start[i]; e < R.start[i + 1]; e++) {
          const row = (t * r + R.col[e]) * (m + 1 + r);
          for (let a = 0; a < m; a++)
            for (let b = 0; b < m; b++) A[i * m + b] += R.values[e] * proposal.gains[row + a] * T[a * m + b];
        }
      }
      carried.set(alongEachIndex(A, m, m, carried, out, spare));
    };
    eachCovariance(target, proposal, visit, this.every);
    return total;
  }
}
