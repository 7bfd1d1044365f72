// Covariance matrices in named parameters: full, diagonal, equicorrelated, or of reduced rank.

import { call, div, type Expr, inner, mul, ONE, square, total, variable, ZERO } from '../compiler/graph.ts';
import { type Dense, dense, diagonalOf, root } from '../math/dense.ts';
import { range } from '../math/vector.ts';
import { type Entry, entry, matrix } from './block.ts';
import {
  between,
  type Constraint,
  checkParameterCount,
  type Parameter,
  type Params,
  parameter,
  REAL,
  SD,
} from './parameters.ts';

export const FORMS = ['full', 'diagonal', 'equicorrelated'] as const;

export type Form = (typeof FORMS)[number];

export interface Covariance {
  readonly parameters: readonly Parameter[];
  readonly constraints: readonly Constraint[];
  readonly entries: readonly Entry[];
}

/** The positions below the diagonal, row by row. */
const pairsOf = (size: number): [number, number][] =>
  range(size).flatMap((i) => range(i).map((j): [number, number] => [i, j]));

const sdName = (prefix: string, label: string): string => `${prefix}.sd[${label}]`;

const corName = (prefix: string, labels: readonly string[], i: number, j: number): string =>
  `${prefix}.cor[${labels[Math.min(i, j)]},${labels[Math.max(i, j)]}]`;

/** Each row of the matrix's triangular root is a point on a sphere. Its angles are free, and reach singular matrices. */
function positiveSemidefinite(names: readonly string[], size: number): Constraint {
  const pairs = pairsOf(size);
  const place = (i: number, j: number): number => (i * (i - 1)) / 2 + j;
  return {
    names,
    demand: 'be the correlations of a positive semi-definite matrix',
    binding: true,
    natural(angles) {
      const rows = range(size).map((i) => {
        let rest = ONE;
        const row = range(i).map((j) => {
          const element = mul(rest, call('sin', angles[place(i, j)]));
          rest = mul(rest, call('cos', angles[place(i, j)]));
          return element;
        });
        return [...row, rest];
      });
      return pairs.map(([i, j]) => inner(rows[j], rows[i]));
    },
    free(values) {
      const L = root(dense(size, size, (i, j) => (i === j ? 1 : values[place(Math.max(i, j), Math.min(i, j))])));
      const angle = (row: Float64Array): number => Math.atan2(row[0], Math.hypot(...row.subarray(1)));
      return L && pairs.map(([i, j]) => angle(L.data.subarray(i * size + j, (i + 1) * size)));
    },
    edge: (angle) => Math.PI * (Math.floor(angle / Math.PI) + 0.5),
  };
}

/** The entries off the diagonal of a correlation matrix: `prefix.cor[a,b]` for each pair, or one `prefix.cor` for all. */
export function correlations(prefix: string, labels: readonly string[], form: Form): Covariance {
  if (form === 'full') checkParameterCount((labels.length * (labels.length - 1)) / 2);
  const pairs = form === 'diagonal' ? [] : pairsOf(labels.length);
  const equal = form === 'equicorrelated';
  const names = pairs.map(([i, j]) => (equal ? `${prefix}.cor` : corName(prefix, labels, i, j)));
  const allowed = between(equal ? -1 / (labels.length - 1) : -1, 1, 'closed');
  return {
    parameters: [...new Set(names)].map((name) => parameter(name, allowed, 0)),
    constraints: !equal && pairs.length > 1 ? [positiveSemidefinite(names, labels.length)] : [],
    entries: pairs.flatMap(([i, j], k) => [entry(i, j, variable(names[k])), entry(j, i, variable(names[k]))]),
  };
}

/** Correlations as covariances, given the standard deviations. */
export const scaledBy = (entries: readonly Entry[], sds: readonly Expr[]): Entry[] =>
  entries.map(({ row, col, value }) => entry(row, col, mul(value, mul(sds[row], sds[col]))));

/** A covariance in `prefix.sd[a]` and correlations, which starts diagonal with these standard deviations. */
export function freeCovariance(
  prefix: string,
  labels: readonly string[],
  starts: readonly number[],
  form: Form = 'full',
): Covariance {
  const own = labels.map((label, i) => parameter(sdName(prefix, label), SD, starts[i]));
  const sds = own.map(({ name }) => variable(name));
  const { parameters, constraints, entries } = correlations(prefix, labels, form);
  const variances = sds.map((sd, i) => entry(i, i, square(sd)));
  return { parameters: [...own, ...parameters], constraints, entries: [...variances, ...scaledBy(entries, sds)] };
}

/** The parameters at which a full covariance is this positive definite matrix. */
export function covarianceParams(prefix: string, labels: readonly string[], covariance: Dense): Params {
  const sds = diagonalOf(covariance).map(Math.sqrt);
  return Object.fromEntries([
    ...labels.map((label, i) => [sdName(prefix, label), sds[i]]),
    ...pairsOf(labels.length).map(([i, j]) => [
      corName(prefix, labels, i, j),
      covariance.data[i * labels.length + j] / (sds[i] * sds[j]),
    ]),
  ]);
}

/** The inverse of `covarianceParams`. */
export function covarianceOf(prefix: string, labels: readonly string[], params: Params): Dense {
  const sds = labels.map((label) => params[sdName(prefix, label)]);
  return dense(
    sds.length,
    sds.length,
    (i, j) => sds[i] * sds[j] * (i === j ? 1 : params[corName(prefix, labels, i, j)]),
  );
}

/**
 * A factor's sd and loadings in polar coordinates. A loading can then pass through infinity to the other sign, as it
 * must when the factor all but leaves the series after which it is named.
 */
function polar([sd, ...loadings]: readonly Parameter[]): Constraint {
  return {
    names: [sd, ...loadings].map(({ name }) => name),
    demand: 'be finite',
    binding: false,
    always: true,
    natural([radius, ...angles]) {
      let share = ONE;
      const values = angles.map((angle, i) => {
        share = mul(share, call('cos', angle));
        return mul(loadings[i].scale, div(call('sin', angle), share));
      });
      return [mul(sd.scale, call('abs', mul(radius, share))), ...values];
    },
    free([size, ...values]) {
      let length = 1;
      const angles = values.map((value, i) => {
        const angle = Math.atan2(value / loadings[i].scale, length);
        length = Math.hypot(length, value / loadings[i].scale);
        return angle;
      });
      return size >= 0 && Number.isFinite(length) ? [(size / sd.scale) * length, ...angles] : undefined;
    },
    edge: () => 0,
    edged: [true, ...loadings.map(() => false)],
  };
}

/**
 * L D L' with `rank` columns in a unit lower triangular L. Factor k is named after the k-th label: it has the standard
 * deviation `prefix.factorSd[a]`, and the loading `prefix.loading[b,a]` in each later series.
 */
export function reducedRank(
  prefix: string,
  labels: readonly string[],
  starts: readonly number[],
  rank: number,
): Covariance {
  checkParameterCount(rank * (labels.length - (rank - 1) / 2));
  const factors = range(rank).map((k) => parameter(`${prefix}.factorSd[${labels[k]}]`, SD, starts[k]));
  const loading = (i: number, k: number): string => `${prefix}.loading[${labels[i]},${labels[k]}]`;
  const columns = factors.map((sd, k) => [
    sd,
    ...range(labels.length)
      .slice(k + 1)
      .map((i) => parameter(loading(i, k), REAL, starts[i] / starts[k] / 2, { scale: starts[i] / starts[k] })),
  ]);
  const L = labels.map((_, i) => factors.map((_, k) => (k < i ? variable(loading(i, k)) : k === i ? ONE : ZERO)));
  const D = factors.map(({ name }) => square(variable(name)));
  const entries = matrix(L.map((a) => L.map((b) => total(D.map((d, k) => mul(mul(a[k], b[k]), d))))));
  return { parameters: columns.flat(), constraints: columns.map(polar), entries };
}
