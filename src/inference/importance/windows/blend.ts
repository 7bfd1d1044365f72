// A predictive law: the blend of a family's laws at the points of a cloud. Nothing is drawn from them, so the only
// Monte Carlo error is the cloud's.

import { normalQuantile } from '../../../math/special.ts';
import { dot, tabulate } from '../../../math/vector.ts';
import type { Law } from '../../../model/density.ts';
import { type Cdf, cdfsOf, type OfLaw } from '../cdfs.ts';
import { statedLaw } from '../stated.ts';
import type { Cloud } from './cloud.ts';

export interface Estimate {
  readonly value: number;
  readonly error: number;
}

/** A quantile is found to this share of its nearer tail. */
const TOLERANCE = 3e-4;

/** The CRPS is integrated at median + spread × sinh(u), in such steps of u, until a step adds this share of the spread. */
const CRPS = { step: 0.25, stepForCounts: 0.125, stepWithAtoms: 0.0625, farthest: 20, negligible: 1e-6 };

const scores = new Map<number, number>();

function normalScore(p: number): number {
  if (!scores.has(p)) scores.set(p, normalQuantile(p));
  return scores.get(p) as number;
}

export class Blend {
  private readonly isCount: boolean;
  private readonly cdfs: Cdf;
  /** For a censored real law: the limits, which hold mass, and P(Y < x). */
  private readonly atoms?: { readonly lower: number; readonly upper: number; readonly below: OfLaw };

  /** `args` holds each of the law's arguments at each point, and `means` its mean. The blend's moments guide searches. */
  constructor(
    kind: Law['kind'],
    private readonly cloud: Cloud,
    private readonly args: readonly Float64Array[],
    private readonly means: Float64Array,
    private readonly moments: { readonly mean: number; readonly sd: number },
  ) {
    const stated = statedLaw(kind);
    this.isCount = stated?.isCount ?? ['poisson', 'negbin', 'binomial'].includes(kind);
    this.cdfs = cdfsOf(kind);
    if (!stated?.hasAtoms) return;
    const [lower, upper] = stated.ends(args.map(([first]) => first));
    this.atoms = { lower, upper, below: stated.below as OfLaw };
  }

  private each(of: OfLaw, x: number): Float64Array {
    const [a, b, c, d = c, e = c] = this.args;
    const values = new Float64Array(a.length);
    for (let j = 0; j < a.length; j++) values[j] = of(x, a[j], b[j], c[j], d[j], e[j]);
    return values;
  }

  private averaged(values: Float64Array): Estimate {
    return { value: dot(this.cloud.weights, values), error: this.cloud.errorOf(values) };
  }

  /** P(Y ≤ x). */
  cdf(x: number): Estimate {
    const { value, error } = this.averaged(this.each(this.cdfs.exact, x));
    return { value: Math.min(value, 1), error };
  }

  /** P(Y < x), given P(Y ≤ x). */
  below(x: number, atOrBelow: Estimate): Estimate {
    if (this.atoms) return this.averaged(this.each(this.atoms.below, x));
    return this.isCount ? this.cdf(x - 1) : atOrBelow;
  }

  /** The least x with P(Y ≤ x) ≥ p: bracketed from the normal quantile, and found by the Illinois method. */
  quantile(p: number): Estimate {
    const { isCount, cloud, moments, atoms } = this;
    if (atoms && this.cdf(atoms.lower).value >= p) return { value: atoms.lower, error: 0 };
    if (atoms && atoms.upper < Infinity && this.averaged(this.each(atoms.below, atoms.upper)).value < p)
      return { value: atoms.upper, error: 0 };
    const trial = (x: number) => {
      const values = this.each(this.cdfs.quick, x);
      return { x, values, excess: dot(cloud.weights, values) - p };
    };
    const whole = (x: number): number => (isCount ? Math.round(x) : x);
    let low = trial(whole(moments.mean + normalScore(p) * moments.sd));
    let high = low;
    let step = Math.max(whole(moments.sd / 8), Number(isCount));
    if (!(step > 0)) return { value: moments.mean, error: 0 };
    for (; low.excess >= 0 && step < Infinity; step *= 2) {
      high = low;
      low = trial(high.x - step);
    }
    for (; high.excess < 0 && step < Infinity; step *= 2) {
      low = high;
      high = trial(low.x + step);
    }
    let best = high;
    for (let turn = 0, lowShare = 1, highShare = 1; turn < 500; turn++) {
      if (isCount ? high.x - low.x <= 1 : !(Math.abs(best.excess) > TOLERANCE * Math.min(p, 1 - p))) break;
      const below = -lowShare * low.excess;
      const x = low.x + ((high.x - low.x) * below) / (below + highShare * high.excess);
      const next = trial(isCount ? Math.min(Math.max(Math.round(x), low.x + 1), high.x - 1) : x);
      const isRepeat = turn > 0 && next.excess < 0 === best.excess < 0;
      lowShare = next.excess < 0 || !isRepeat ? 1 : lowShare / 2;
      highShare = next.excess >= 0 || !isRepeat ? 1 : highShare / 2;
      if (next.excess < 0) low = next;
      else high = next;
      best = next;
    }
    const { x, values } = isCount ? high : best;
    const density = (high.excess - low.excess) / (high.x - low.x);
    return { value: x + 0 * density, error: cloud.errorOf(values) / density };
  }

  /** The mean of the lowest share p of the law, whose p-quantile is `cut` (Acerbi and Tasche, 2002). */
  tailMean(p: number, cut: number): Estimate {
    const { value, error } = this.averaged(this.each(this.cdfs.shortfall, cut));
    return { value: cut - value / p, error: error / p };
  }

  /** E|Y − y| − ∫ F (1 − F), where F is the distribution function. */
  crps(y: number): Estimate {
    const { isCount, cloud, means, moments, atoms } = this;
    const { quick, shortfall } = this.cdfs;
    const short = this.each(shortfall, y);
    // Each point's influence on the score, from which its error follows.
    const influence = tabulate(means.length, (j) => means[j] - y + 2 * short[j]);
    let value = dot(cloud.weights, influence);
    const centre = this.quantile(0.5).value;
    const spread = Math.max(this.quantile(0.75).value - centre, atoms ? moments.sd / 2 : Number(isCount));
    const step = isCount ? CRPS.stepForCounts : atoms ? CRPS.stepWithAtoms : CRPS.step;
    const knot = (u: number): number => (isCount ? Math.round : Number)(centre + spread * Math.sinh(u));
    /** A point and its weight. F jumps at a limit, so a law with atoms takes the midpoint rule between its limits. */
    const cellAt = (u: number): [x: number, width: number] => {
      if (atoms) {
        const from = Math.max(knot(u - step / 2), atoms.lower);
        const to = Math.min(knot(u + step / 2), atoms.upper);
        return [(from + to) / 2, to - from];
      }
      // The trapezoidal rule. For counts it is the exact sum where the knots are neighbours.
      const gap = (knot(u + step) - knot(u - step)) / 2;
      return [knot(u), isCount && gap <= 2 ? gap : (gap * step) / Math.sinh(step)];
    };
    for (const side of [-1, 1]) {
      for (let u = side > 0 ? step : 0; u < CRPS.farthest; u += step) {
        const [x, width] = cellAt(side * u);
        if (!(width > 0)) continue;
        const values = this.each(quick, x);
        const F = dot(cloud.weights, values);
        value -= width * F * (1 - F);
        for (let j = 0; j < values.length; j++) influence[j] -= width * values[j] * (1 - 2 * F);
        if (!(width * F * (1 - F) > CRPS.negligible * spread)) break;
      }
    }
    return { value, error: cloud.errorOf(influence) };
  }
}
