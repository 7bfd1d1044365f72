// From the pairs' log-weights to the log-likelihood and its error, in f64.
//
// The independent units are islands; without resampling an island is one pair. An island's estimate of the mean weight
// is the product of its blocks' mean weights. Islands are added in order, so batches leave no trace.

import { blocksOf, type Draws } from '../../../kernels/draws/recursion.ts';
import { ComputationError } from '../../errors.ts';
import { apply, dense, invertPositive, plus, submatrix } from '../../math/dense.ts';
import { dot, mean, range, sum, tabulate } from '../../math/vector.ts';
import type { SimulatedLikelihood } from '../results.ts';
import { typicalWeights } from './genealogy.ts';
import type { Pairs } from './pairs.ts';
import { paretoShape } from './pareto.ts';

/** The tail is judged on this many of the first weights. */
const TAIL_SAMPLE = 2 ** 15;

/** Islands are dealt into this many groups, which lend each other slopes, and show the error of a difference of likelihoods. */
export const GROUPS = 16;

export class WeightAccumulator {
  pairs = 0;
  /** The first log-weights. */
  private readonly sample: number[] = [];
  private readonly island: number;
  /** For each block, the logarithm of a typical weight. */
  private shifts?: Float64Array;
  /** For each block, Σ w and Σ w² over members. */
  private readonly powers: Float64Array;
  /** For each group, the lower half of Σ u u' over its islands, with u = (1, weight − 1, the two controls less their means). */
  private readonly products = new Float64Array(16 * GROUPS);

  constructor(readonly source: Pairs) {
    this.island = source.recursion.resampling?.island ?? 1;
    this.powers = new Float64Array(2 * blocksOf(source.recursion));
  }

  /** Takes in the next `count` pairs. */
  add(drawn: Draws, count: number): void {
    const { kept, stride } = drawn;
    const { island, powers, products, sample } = this;
    const { recursion, controlMeans } = this.source;
    const size = recursion.kept * stride;
    this.shifts ??= typicalWeights(recursion, drawn, count);
    const { shifts } = this;
    const u = new Float64Array(4);
    for (let base = 0; base < count; base += island) {
      let weight = 1;
      let cubic = 0;
      let quartic = 0;
      for (let block = 0; block < shifts.length; block++) {
        let total = 0;
        for (let at = block * size + base; at < block * size + base + island; at++) {
          const first = Math.exp(kept[at] - shifts[block]);
          const second = Math.exp(kept[at + stride] - shifts[block]);
          total += first + second;
          powers[2 * block + 1] += first * first + second * second;
          if (sample.length < TAIL_SAMPLE) sample.push(kept[at] - shifts[block], kept[at + stride] - shifts[block]);
          if (!controlMeans) continue;
          cubic += kept[at + 2 * stride] ** 2;
          quartic += kept[at + 3 * stride];
        }
        powers[2 * block] += total;
        weight *= total / (2 * island);
      }
      u[0] = 1;
      u[1] = weight - 1;
      u[2] = controlMeans ? cubic / island - controlMeans[0] : 0;
      u[3] = controlMeans ? quartic / island - controlMeans[1] : 0;
      const group = ((this.pairs + base) / island) % GROUPS;
      for (let i = 0; i < 4; i++) for (let j = 0; j <= i; j++) products[16 * group + 4 * i + j] += u[i] * u[j];
    }
    this.pairs += count;
  }

  /**
   * For each group: its islands, and the sum and the sum of squares of their weights less the controls' share. The slopes
   * come from the other groups. A group's own would fit its rare large weights, which biases the mean and hides the error.
   */
  private residuals(): { islands: number; total: number; squares: number }[] {
    const groups = range(GROUPS).map((g) =>
      dense(4, 4, (i, j) => this.products[16 * g + 4 * Math.max(i, j) + Math.min(i, j)]),
    );
    const all = groups.reduce((before, own) => plus(before, own));
    const controls = [2, 3].filter((i) => all.data[5 * i] > 0);
    return groups.map((own) => {
      const others = plus(all, own, -1);
      const inverse = invertPositive(submatrix(others, [0, ...controls]));
      const slopes = inverse ? apply(inverse, submatrix(others, [0, ...controls], [1]).data) : [];
      const mix = tabulate(4, (i) =>
        i === 1 ? 1 : controls.includes(i) ? -(slopes[1 + controls.indexOf(i)] ?? 0) : 0,
      );
      const sums = apply(own, mix);
      return { islands: own.data[0], total: sums[0], squares: dot(mix, sums) };
    });
  }

  /** The estimate, and that of each group of islands by itself. */
  result(): SimulatedLikelihood & { groups: Float64Array } {
    const { powers, pairs } = this;
    const residuals = this.residuals();
    const [islands, total, squares] = (['islands', 'total', 'squares'] as const).map((key) =>
      sum(residuals.map((one) => one[key])),
    );
    const weight = 1 + total / islands;
    const variance = Math.max(squares - total ** 2 / islands, 0) / (islands - 1) / islands;
    const relative = variance / weight ** 2;
    const shift = this.source.base + sum(this.shifts as Float64Array);
    // The logarithm of an unbiased mean is too low by half its variance.
    const loglik = shift + Math.log(weight) + relative / 2;
    if (!Number.isFinite(loglik)) {
      throw new ComputationError(
        'The importance weights are not finite. Check the density and the parameters, or use device "cpu".',
      );
    }
    const spread = range(powers.length / 2).map(
      (block) => (2 * pairs * powers[2 * block + 1]) / powers[2 * block] ** 2 - 1,
    );
    return {
      loglik,
      mcse: Math.sqrt(relative),
      draws: 2 * pairs,
      ess: (2 * pairs) / (1 + spread.length * mean(spread)),
      paretoK: paretoShape(Float64Array.from(this.sample)),
      groups: Float64Array.from(residuals, (one) => loglik + (1 + one.total / one.islands) / weight - 1),
    };
  }
}
