// Starts for the variances of a Gaussian model. Their common scale has a closed form, so only ratios are searched.

import { isNoValue } from '../errors.ts';
import { range } from '../math/vector.ts';
import { bindersOf } from '../model/bind.ts';
import type { Model } from '../model/structure.ts';
import type { Coordinates } from './coordinates.ts';
import { byFilter } from './likelihood.ts';

/** The ratio between the standard deviations that are tried. */
const STRIDE = 7;

/** With more variances than this, a search of their ratios costs more than it saves. */
const MOST_SEARCHED = 8;

/** A start whose log-likelihood is further than this below a peak seldom leads to a higher one. */
const REACH = 40;

interface Trial {
  readonly theta: Float64Array;
  readonly loglik: number;
}

export class Variances {
  /** For each parameter: 1 if it is a free standard deviation, 2 if a free variance or covariance, and otherwise 0. */
  private readonly powers: readonly number[];
  /** The free standard deviations and variances. */
  private readonly own: readonly number[];
  private readonly concentrates: boolean;

  constructor(
    private readonly model: Model,
    { fixed }: Coordinates,
    readonly likelihood = byFilter(model),
  ) {
    const { parameters, constraints } = model.structure;
    const covariances = constraints.flatMap(({ isCovariance, names }) => (isCovariance ? names : []));
    this.powers = parameters.map(({ name, range: { lower, upper, ends, squared } }) => {
      if (Object.hasOwn(fixed, name)) return 0;
      if (squared) return 1;
      return covariances.includes(name) || (lower === 0 && upper === Infinity && ends === 'closed') ? 2 : 0;
    });
    const own = range(parameters.length).filter((i) => this.powers[i] > 0 && parameters[i].range.lower === 0);
    this.own = own.length <= MOST_SEARCHED ? own : [];
    // A start of zero could hide an entry that does not scale.
    const probe = Float64Array.from(parameters, ({ name, start, scale }) =>
      Object.hasOwn(fixed, name) ? fixed[name] : start || scale / 8,
    );
    this.concentrates = this.powers.some(Boolean) && this.sharesScale(probe);
  }

  /** The parameters with each standard deviation multiplied. */
  private times(theta: Float64Array, factor: (i: number) => number): Float64Array {
    return theta.map((value, i) => value * factor(i) ** this.powers[i]);
  }

  /** Whether doubling the standard deviations multiplies every covariance by 4, and leaves all else as it is. */
  private sharesScale(theta: Float64Array): boolean {
    const binders = bindersOf(this.model);
    const growth = { V: 4, H: 4, P1: 4, T: 1, d: 1, Z: 1, c: 1, a1: 1 };
    return Object.entries(growth).every(([name, factor]) => {
      const binder = binders[name as keyof typeof growth];
      const before = binder.bind(theta);
      const after = binder.bind(this.times(theta, () => 2));
      const differs = (part: 'values' | 'track'): boolean =>
        before[part].some((value, e) => Math.abs(after[part][e] - factor * value) > 1e-12 * Math.abs(value));
      return !differs('values') && !differs('track');
    });
  }

  /** The point at its best scale, where that can be concentrated out, and the likelihood there. */
  trial(theta: Float64Array): Trial {
    try {
      const { loglik, squares, count } = this.likelihood.summary(theta);
      if (!this.concentrates || !(squares > 0)) return { theta, loglik };
      const variance = squares / count;
      return {
        theta: this.times(theta, () => Math.sqrt(variance)),
        loglik: loglik + (squares - count - count * Math.log(variance)) / 2,
      };
    } catch (error) {
      if (isNoValue(error)) return { theta, loglik: -Infinity };
      throw error;
    }
  }

  atBestScale(theta: Float64Array): Float64Array {
    return this.concentrates ? this.trial(theta).theta : theta;
  }

  /** The best of a coarse search, in which each standard deviation in turn takes a stride down or up. */
  async searched(theta: Float64Array, pause: () => Promise<void>): Promise<Float64Array> {
    let best = this.trial(theta);
    for (const i of this.own.length > Number(this.concentrates) ? this.own : []) {
      const from = best;
      for (const factor of [1 / STRIDE, STRIDE]) {
        await pause();
        const next = best === from && this.trial(this.times(from.theta, (j) => (j === i ? factor : 1)));
        if (next && next.loglik > best.loglik) best = next;
      }
    }
    return best.theta;
  }

  /** The likeliest start that favours a variance which ended at zero. Another peak tends to lie that way. */
  favouring(theta: Float64Array, boundary: readonly number[], best: number): Float64Array | undefined {
    return this.own
      .filter((i) => boundary.includes(i))
      .map((i) => this.trial(this.times(theta, (j) => (j === i ? 5 : 1 / 5))))
      .filter(({ loglik }) => loglik > best - REACH)
      .sort((a, b) => b.loglik - a.loglik)[0]?.theta;
  }
}
