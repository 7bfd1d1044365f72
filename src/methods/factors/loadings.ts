// The loadings and idiosyncratic variances, from the moments of the state: one small regression for each series.

import { InfeasibleError, quoted } from '../../errors.ts';
import { apply, type Dense, dense, invertPositive, plus, rowOf, sandwich, zeros } from '../../math/dense.ts';
import { addScaled, dot, range } from '../../math/vector.ts';
import type { Parameters, Shape } from './model.ts';
import { addSquare, isKnown, type States } from './moments.ts';

/** Expected sums of squares and products of a series y and its regressors x, over the dates that it has. */
interface Sums {
  readonly count: number;
  readonly yy: number;
  readonly xy: Float64Array;
  readonly xx: Dense;
}

/** A residual variance this small beside the series' own is zero. */
const EXACT = 1e-12;

/** The sums of each series, on the first k elements of the state. Those without gaps share one `xx`. */
function sumsOf(states: States, x: Dense, k: number): Sums[] {
  const { cols: n, data } = x;
  const dates = range(x.rows).filter((t) => isKnown(states, t, k));
  const all = zeros(k);
  const yy = new Float64Array(n);
  const xy = zeros(n, k);
  const gaps = range(n).map((): number[] => []);
  for (const t of dates) {
    addSquare(all, states, t);
    const a = rowOf(states.mean, t);
    for (let i = 0; i < n; i++) {
      const value = data[t * n + i];
      if (Number.isNaN(value)) gaps[i].push(t);
      else {
        yy[i] += value * value;
        for (let j = 0; j < k; j++) xy.data[i * k + j] += value * a[j];
      }
    }
  }
  return gaps.map((missing, i) => {
    const xx = missing.length > 0 ? { ...all, data: all.data.slice() } : all;
    for (const t of missing) addSquare(xx, states, t, -1);
    return { count: dates.length - missing.length, yy: yy[i], xy: rowOf(xy, i), xx };
  });
}

/** Series in levels are regressed on f(t), and those in differences on f(t) − f(t−1). */
function sumsWithWalks({ factors: r, walks }: Shape, states: States, x: Dense): Sums[] {
  const [level, change] = [0, -1].map((sign) => dense(r, 2 * r, (i, j) => (j === i ? 1 : j === i + r ? sign : 0)));
  return sumsOf(states, x, 2 * r).map((sums, i) => {
    const D = walks?.has(i) ? change : level;
    return { ...sums, xy: apply(D, sums.xy), xx: sandwich(D, sums.xx) };
  });
}

/** Series with equal loadings pool their regressions, with weights 1 / ψ from the `previous` variances. */
export function fitLoadings(
  shape: Shape,
  states: States,
  x: Dense,
  previous?: Float64Array,
): Pick<Parameters, 'loadings' | 'noise'> {
  const { series, groups = [] } = shape;
  const k = shape.factors * (shape.loadingLags + 1);
  const sums = shape.walks?.size ? sumsWithWalks(shape, states, x) : sumsOf(states, x, k);
  const pooled: Pick<Sums, 'xx' | 'xy'>[] = [...sums];
  for (const group of groups) {
    const weight = (i: number): number => 1 / (previous?.[i] ?? 1);
    const xx = group.reduce((total, i) => plus(total, sums[i].xx, weight(i)), zeros(k));
    const xy = group.reduce<Float64Array>((total, i) => addScaled(total, weight(i), sums[i].xy), new Float64Array(k));
    for (const i of group) pooled[i] = { xx, xy };
  }
  const inverses = new Map([...new Set(pooled.map(({ xx }) => xx))].map((xx) => [xx, invertPositive(xx)]));
  const loadings = zeros(x.cols, k);
  const noise = new Float64Array(x.cols);
  sums.forEach(({ count, yy, xy, xx }, i) => {
    const inverse = inverses.get(pooled[i].xx);
    if (!inverse) {
      throw new InfeasibleError(
        `The ${count} usable values of "${series[i]}" do not determine ${k} loadings. Leave it out.`,
      );
    }
    const lambda = apply(inverse, pooled[i].xy);
    loadings.data.set(lambda, i * k);
    noise[i] = (yy - 2 * dot(lambda, xy) + dot(lambda, apply(xx, lambda))) / count;
  });
  const exact = series.filter((_, i) => !(noise[i] * sums[i].count > EXACT * sums[i].yy));
  if (exact.length === 0) return { loadings, noise };
  throw new InfeasibleError(
    `The factors fit ${quoted(exact)} exactly, so the likelihood has no maximum. Leave out a series that repeats others, or ask for fewer factors.`,
  );
}
