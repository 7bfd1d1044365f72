// The autocovariances of w = δ(L) y, for one series whose matrices are constant, and the reverse of their computation.
// δ, of degree q, removes the paths of the diffuse states, so w is stationary.
//
//   w responds to a shock j steps back by the row  bⱼ = bⱼ₋₁ T + δⱼ Z,  which from q on has only stationary states.
//   sᵤ = Σⱼ Tʲ⁻ᵘ V bⱼ' over j ≥ u is the covariance of a state with w:  s_q = P1 b_q',  and  sᵤ = V bᵤ' + T sᵤ₊₁.
//   γₖ = Σᵢ δᵢ (Z sᵢ₋ₖ + H δᵢ₊ₖ).

import { type Gatherers, gatherStart } from '../../inference/kalman/score.ts';
import { dense } from '../../math/dense.ts';
import { rowDot, type Sparse } from '../../math/sparse.ts';
import { convolution, lagProducts } from '../../math/toeplitz.ts';
import { addScaled, dot } from '../../math/vector.ts';
import { element, type System } from '../../model/system.ts';

/** Rows of m numbers are named by their place in an array. This adds A times row `from` of x to row `to` of `out`. */
function addProduct(
  { rows: m, start, col, values }: Sparse,
  x: Float64Array,
  from: number,
  out: Float64Array,
  to: number,
): void {
  for (let i = 0; i < m; i++) {
    let total = 0;
    for (let e = start[i]; e < start[i + 1]; e++) total += values[e] * x[from * m + col[e]];
    out[to * m + i] += total;
  }
}

/** Adds row `from` of x times A to row `to` of x. */
function addReverseProduct({ rows: m, start, col, values }: Sparse, x: Float64Array, from: number, to: number): void {
  for (let i = 0; i < m; i++) {
    const factor = x[from * m + i];
    for (let e = start[i]; e < start[i + 1]; e++) x[to * m + col[e]] += factor * values[e];
  }
}

function addLoadings({ cols: m, col, values }: Sparse, factor: number, x: Float64Array, to: number): void {
  for (let e = 0; e < col.length; e++) x[to * m + col[e]] += factor * values[e];
}

export interface Autocovariances {
  readonly values: Float64Array;
  /** Passes a function's derivatives in the values on to the system's entries. */
  gather(slopes: Float64Array, gatherers: Gatherers): void;
}

/** Those at the first `lags` lags. Z has the constant loadings alone. */
export function autocovariancesOf(system: System, Z: Sparse, delta: Float64Array, lags: number): Autocovariances {
  const { T, V, H, P1, states } = system;
  const m = states.length;
  const q = delta.length - 1;
  const stationary = (row: Float64Array): Float64Array => row.map((x, i) => (states[i].start === 'diffuse' ? 0 : x));
  const timesP1 = (row: Float64Array): Float64Array => row.map((_, i) => dot(row, P1.data.subarray(i * m)));
  const b = new Float64Array((q + 1) * m);
  for (let j = 0; j <= q; j++) {
    addLoadings(Z, delta[j], b, j);
    if (j > 0) addReverseProduct(T, b, j - 1, j);
  }
  const tail = stationary(b.subarray(q * m));

  // Row r of s is that of u = q − r.
  const length = q + lags;
  const s = new Float64Array(length * m);
  const seen = new Float64Array(length);
  s.set(timesP1(tail));
  for (let r = 0; r < length; r++) {
    if (r > 0) addProduct(T, s, r - 1, s, r);
    if (r > 0 && r <= q) addProduct(V, b, q - r, s, r);
    seen[r] = rowDot(Z, 0, s, r * m);
  }
  const backwards = delta.toReversed();
  const ofNoise = lagProducts(delta, delta, lags);

  // A name that ends in Bar is the derivative in what it names.
  function gather(slopes: Float64Array, gatherers: Gatherers): void {
    const seenBar = convolution(backwards, slopes, length);
    const sBar = new Float64Array(length * m);
    for (let r = length - 1; r >= 0; r--) {
      addLoadings(Z, seenBar[r], sBar, r);
      if (r > 0) addReverseProduct(T, sBar, r, r - 1);
    }
    const first = stationary(sBar.subarray(0, m));
    const bBar = new Float64Array((q + 1) * m);
    bBar.set(timesP1(first), q * m);
    for (let j = q - 1; j >= 0; j--) {
      addProduct(V, sBar, q - j, bBar, j);
      addProduct(T, bBar, j + 1, bBar, j);
    }
    gatherers.H.add(0, () => dot(slopes, ofNoise));
    gatherers.V.add(0, (i, j) => {
      let total = 0;
      for (let u = 0; u < q; u++) total += sBar[(q - u) * m + i] * b[u * m + j];
      return total;
    });
    gatherers.T.add(0, (i, j) => {
      let total = 0;
      for (let r = 1; r < length; r++) total += sBar[r * m + i] * s[(r - 1) * m + j];
      for (let u = 0; u < q; u++) total += b[u * m + i] * bBar[(u + 1) * m + j];
      return total;
    });
    // The derivative in P1 is taken as (r r' − N) / 2.
    const N = dense(m, m, (i, j) => -first[i] * tail[j] - tail[i] * first[j]);
    gatherStart(system, new Float64Array(m), N, gatherers);
  }
  return { values: addScaled(lagProducts(backwards, seen, lags), element(H, 0), ofNoise), gather };
}
