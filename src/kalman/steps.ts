// The three operations in which the recursions spend their time. For a small state each is printed as straight-line
// code, with the zeros and ones of T folded away; for a large one it is a loop that does the same arithmetic.

import { instantiate } from '../expr/javascript.ts';
import { multiply, type Sparse, sandwicher } from '../math/sparse.ts';
import { range } from '../math/vector.ts';

/** JavaScript engines do not optimise a function with many more terms than this. */
const MOST_TERMS = 1500;

const MOST_KEPT = 64;

const kept = new Map<string, unknown>();

/** What `make` gives, which depends on `key` alone. */
function cached<Made>(key: string, make: () => Made): Made {
  if (!kept.has(key)) {
    if (kept.size === MOST_KEPT) kept.clear();
    kept.set(key, make());
  }
  return kept.get(key) as Made;
}

const printed = <Signature>(parameters: string, statements: readonly string[]): Signature =>
  instantiate(`function (${parameters}) {\n${statements.join('\n')}\n}`);

/** Given T's values: image = T x, and spread = T S T' for a symmetric S. */
export type Transport = (
  values: Float64Array,
  x: Float64Array,
  S: Float64Array,
  image: Float64Array,
  spread: Float64Array,
) => void;

/** `signs` has, for each entry of T, '+' or '-' if it is always 1 or −1, and otherwise '*'. */
function printTransport({ rows: m, start, col }: Sparse, signs: readonly string[]): Transport | undefined {
  const entries = range(m).map((i) => range(start[i + 1] - start[i]).map((k) => start[i] + k));
  let terms = 0;
  const rowTimes = (i: number, element: (j: number) => string): string => {
    terms += entries[i].length + 1;
    const parts = entries[i].map((e) => `${signs[e] === '*' ? `+ t${e} *` : signs[e]} ${element(col[e])}`);
    return parts.join(' ').replace(/^\+ /, '') || '0';
  };
  const statements = signs.flatMap((sign, e) => (sign === '*' ? [`const t${e} = values[${e}];`] : []));
  // With the longest rows last, each is multiplied into S once.
  const order = range(m).sort((a, b) => entries[a].length - entries[b].length);
  for (const [place, i] of order.entries()) {
    const earlier = order.slice(0, place + 1);
    const needed = new Set(earlier.flatMap((k) => entries[k].map((e) => col[e])));
    statements.push(`image[${i}] = ${rowTimes(i, (j) => `x[${j}]`)};`, '{');
    for (const l of needed) statements.push(`const p${l} = ${rowTimes(i, (j) => `S[${j * m + l}]`)};`);
    for (const k of earlier)
      statements.push(`spread[${i * m + k}] = spread[${k * m + i}] = ${rowTimes(k, (l) => `p${l}`)};`);
    statements.push('}');
    if (terms > 2 * MOST_TERMS) return undefined;
  }
  return printed('values, x, S, image, spread', statements);
}

export function transportBy(T: Sparse): Transport {
  if (T.rows ** 2 <= MOST_TERMS) {
    const signs: string[] = [];
    for (const value of T.values) signs.push(value === 1 ? '+' : value === -1 ? '-' : '*');
    for (const e of T.varying) signs[e] = '*';
    const straight = cached(`transport ${T.start} ${T.col} ${signs.join('')}`, () => printTransport(T, signs));
    if (straight) return straight;
  }
  const sandwich = sandwicher(T);
  return (_, x, S, image, spread) => {
    multiply(T, x, 1, image);
    sandwich(S, spread);
  };
}

/** Conditions N(a, P) on an innovation v of variance F, whose covariance with the state is M. It writes K = M / F. */
export type Conditioning = (
  a: Float64Array,
  P: Float64Array,
  K: Float64Array,
  M: Float64Array,
  v: number,
  F: number,
) => void;

const conditionInLoops: Conditioning = (a, P, K, M, v, F) => {
  const m = a.length;
  for (let i = 0; i < m; i++) {
    const gain = M[i] / F;
    K[i] = gain;
    a[i] += gain * v;
    for (let j = 0, across = i * m, down = i; j <= i; j++, across++, down += m) P[down] = P[across] -= gain * M[j];
  }
};

export function conditioningOf(m: number): Conditioning {
  if (2 * m * m > MOST_TERMS) return conditionInLoops;
  const row = (i: number): string[] => [
    `const m${i} = M[${i}], k${i} = K[${i}] = m${i} / F; a[${i}] += k${i} * v;`,
    ...range(i + 1).map((j) => `P[${j * m + i}] = P[${i * m + j}] -= k${i} * m${j};`),
  ];
  return cached(`conditioning ${m}`, () => printed('a, P, K, M, v, F', range(m).flatMap(row)));
}

/** Writes N x, for a symmetric N. */
export type Product = (N: Float64Array, x: Float64Array, out: Float64Array) => void;

const productInLoops: Product = (N, x, out) => {
  const m = x.length;
  for (let i = 0; i < m; i += 2) {
    const below = Math.min(i + 1, m - 1);
    let first = 0;
    let second = 0;
    for (let j = 0; j < m; j++) {
      first += N[i * m + j] * x[j];
      second += N[below * m + j] * x[j];
    }
    out[i] = first;
    out[below] = second;
  }
};

export function productOf(m: number): Product {
  if (2 * m * m > MOST_TERMS) return productInLoops;
  const sum = (i: number): string =>
    range(m)
      .map((j) => `N[${i * m + j}] * x${j}`)
      .join(' + ');
  return cached(`product ${m}`, () =>
    printed('N, x, out', [
      ...range(m).map((j) => `const x${j} = x[${j}];`),
      ...range(m).map((i) => `out[${i}] = ${sum(i)};`),
    ]),
  );
}
