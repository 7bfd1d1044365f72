// The operations in which the recursions spend their time. For a small state each is generated as straight-line
// code, with the zeros and ones of T folded away; for a large one it is a loop that does the same arithmetic.

import { recent } from '../../compiler/cache.ts';
import { instantiate } from '../../compiler/emit/javascript.ts';
import { multiply, rowTimes, type Sparse, sandwicher } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';

/** JavaScript engines do not optimise a function with many more terms than this. */
const MOST_TERMS = 1500;

const cached = recent<unknown>(64);

const compiled = <Signature>(parameters: string, statements: readonly string[]): Signature =>
  instantiate(`function (${parameters}) {\n${statements.join('\n')}\n}`);

/** Takes K M' from the symmetric S, in place. K is a multiple of M. */
export function downdate(S: Float64Array, K: Float64Array, M: Float64Array): void {
  const m = K.length;
  for (let i = 0; i < m; i++) {
    const gain = K[i];
    for (let j = 0, across = i * m, down = i; j <= i; j++, across++, down += m) S[down] = S[across] -= gain * M[j];
  }
}

/** Given T's values: image = T x, and spread = T S T' for a symmetric S. */
export type Transport = (
  values: Float64Array,
  x: Float64Array,
  S: Float64Array,
  image: Float64Array,
  spread: Float64Array,
) => void;

/** The same for S − K M'. It may overwrite S. */
export type DowndatingTransport = (
  values: Float64Array,
  x: Float64Array,
  S: Float64Array,
  image: Float64Array,
  spread: Float64Array,
  K: Float64Array,
  M: Float64Array,
) => void;

/** `signs` has, for each entry of T, '+' or '-' if it is always 1 or −1, and otherwise '*'. */
function printTransport(
  { rows: m, start, col }: Sparse,
  signs: readonly string[],
  downdating: boolean,
): Transport | undefined {
  const entries = range(m).map((i) => range(start[i + 1] - start[i]).map((k) => start[i] + k));
  let terms = 0;
  const rowSum = (i: number, element: (j: number) => string): string => {
    terms += entries[i].length + 1;
    const parts = entries[i].map((e) => `${signs[e] === '*' ? `+ t${e} *` : signs[e]} ${element(col[e])}`);
    return parts.join(' ').replace(/^\+ /, '') || '0';
  };
  const statements = signs.flatMap((sign, e) => (sign === '*' ? [`const t${e} = values[${e}];`] : []));
  if (downdating) statements.push(...range(m).map((i) => `const k${i} = K[${i}], m${i} = M[${i}];`));
  // Each element of the lower half of S is read once, when it is first needed.
  const read = new Set<number>();
  const elementOf = (i: number, j: number): string => {
    if (j > i) return elementOf(j, i);
    const place = i * m + j;
    if (!read.has(place)) statements.push(`const s${place} = S[${place}]${downdating ? ` - k${i} * m${j}` : ''};`);
    read.add(place);
    return `s${place}`;
  };
  // With the longest rows last, each is multiplied into S once.
  const order = range(m).sort((a, b) => entries[a].length - entries[b].length);
  for (const [place, i] of order.entries()) {
    const earlier = order.slice(0, place + 1);
    const needed = new Set(earlier.flatMap((k) => entries[k].map((e) => col[e])));
    const products = [...needed].map((l) => `const p${l} = ${rowSum(i, (j) => elementOf(j, l))};`);
    const stores = earlier.map((k) => `spread[${i * m + k}] = spread[${k * m + i}] = ${rowSum(k, (l) => `p${l}`)};`);
    statements.push(`image[${i}] = ${rowSum(i, (j) => `x[${j}]`)};`, '{', ...products, ...stores, '}');
    if (terms + read.size > 2 * MOST_TERMS) return undefined;
  }
  return compiled(`values, x, S, image, spread${downdating ? ', K, M' : ''}`, statements);
}

function straightTransport(T: Sparse, downdating: boolean): Transport | undefined {
  if (T.rows ** 2 > MOST_TERMS) return undefined;
  const signs: string[] = [];
  for (const value of T.values) signs.push(value === 1 ? '+' : value === -1 ? '-' : '*');
  for (const e of T.varying) signs[e] = '*';
  return cached(`transport ${downdating} ${T.start} ${T.col} ${signs.join('')}`, () =>
    printTransport(T, signs, downdating),
  );
}

function transportInLoops(T: Sparse): Transport {
  const sandwich = sandwicher(T);
  return (_, x, S, image, spread) => {
    multiply(T, x, 1, image);
    sandwich(S, spread);
  };
}

export const transportBy = (T: Sparse): Transport => straightTransport(T, false) ?? transportInLoops(T);

export function downdatingTransportBy(T: Sparse): DowndatingTransport {
  const straight = straightTransport(T, true);
  if (straight) return straight;
  const transport = transportInLoops(T);
  return (values, x, S, image, spread, K, M) => {
    downdate(S, K, M);
    transport(values, x, S, image, spread);
  };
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
    compiled('N, x, out', [
      ...range(m).map((j) => `const x${j} = x[${j}];`),
      ...range(m).map((i) => `out[${i}] = ${sum(i)};`),
    ]),
  );
}

/** `rowTimes` for matrices of one width, with the sums kept in registers. */
export function rowTimesOf(width: number): typeof rowTimes {
  if (2 * width * width > MOST_TERMS) return rowTimes;
  const each = (statement: (j: number) => string): string[] => range(width).map(statement);
  return cached(`row ${width}`, () =>
    compiled('{ start, col, values }, i, X, width, out, offset = 0', [
      ...each((j) => `let s${j} = 0;`),
      'for (let e = start[i]; e < start[i + 1]; e++) {',
      `const value = values[e], from = col[e] * ${width};`,
      ...each((j) => `s${j} += value * X[from + ${j}];`),
      '}',
      ...each((j) => `out[offset + ${j}] = s${j};`),
    ]),
  );
}
