// The best quadratics as a function of the parameters. Across a posterior they are nearly a parabola along each of its axes,
// so most of its points need no round of NAIS. Any proper Gaussian leaves the likelihood unbiased: a poor guess only adds noise.

import { orNothing } from '../../../errors.ts';
import {
  apply,
  cholesky,
  type Dense,
  dense,
  fromRows,
  gram,
  invertLower,
  rowOf,
  scaled,
  times,
  transpose,
  zeros,
} from '../../../math/dense.ts';
import { Ranked } from '../../../math/ranks.ts';
import { columnsOf } from '../../../math/regression.ts';
import { addScaled, allFinite, dot, range, sum, tabulate } from '../../../math/vector.ts';
import type { Range } from '../../../model/parameters.ts';
import { BATCH_WORDS } from '../../../runtime/batches.ts';
import { type Approximation, approximate, attempt, recentred } from '../approximation.ts';
import type { Quadratic } from '../proposal.ts';
import { targetOf } from '../target.ts';

/** Fewer points than this do not show their axes, nor repay the plans along them. */
const FEWEST_POINTS = 256;

/** The parabolas pass through plans so many sds out. */
const STEP = 1.3;

/** A guess may lose so much of the ELBO. So many points are tried to see how far that holds, up to so many sds beyond the usual. */
const TRUST = { loss: 0.3, probes: 10, beyond: 3 } as const;

/** Rounds start from a guess whose lines go out to so many sds, and whose bends to so many. */
const REACH = { line: 7, bend: 2.5 } as const;

/** The logarithm or the logit of a value with ends. */
const freed = (x: number, { lower, upper }: Range): number =>
  lower > -Infinity || upper < Infinity
    ? (lower > -Infinity ? Math.log(x - lower) : 0) - (upper < Infinity ? Math.log(upper - x) : 0)
    : x;

function restored(u: number, { lower, upper }: Range): number {
  if (lower > -Infinity) return upper < Infinity ? lower + (upper - lower) / (1 + Math.exp(-u)) : lower + Math.exp(u);
  return upper < Infinity ? upper - Math.exp(-u) : u;
}

/** A root of the second moments of the rows that are no outliers, if it has one. */
function axesOf(moves: Dense): Dense | undefined {
  const finite = range(moves.rows)
    .map((i) => rowOf(moves, i))
    .filter(allFinite);
  if (finite.length < FEWEST_POINTS) return undefined;
  const median = (values: Float64Array): number => new Ranked(values).quantile(0.5);
  const units = range(moves.cols).map((j) => median(tabulate(finite.length, (i) => Math.abs(finite[i][j]))));
  const sizes = tabulate(finite.length, (i) => Math.hypot(...finite[i].map((u, j) => u / units[j])));
  const limit = 2.2 * median(sizes);
  const inner = finite.filter((_, i) => sizes[i] < limit);
  return inner.length > 0 ? cholesky(scaled(gram(transpose(fromRows(inner))), 1 / inner.length)) : undefined;
}

/** Σ weight × term, for quadratics about one centre. */
function combined(terms: readonly (readonly Quadratic[])[], weights: readonly number[]): Quadratic[] {
  const mixed = (f: number, key: 'g' | 'C'): Float64Array =>
    terms.reduce<Float64Array>(
      (sum, own, k) => addScaled(sum, weights[k], own[f][key]),
      new Float64Array(terms[0][f][key].length),
    );
  return terms[0].map(({ centre }, f) => ({ centre, g: mixed(f, 'g'), C: mixed(f, 'C') }));
}

export class QuadraticsPredictor {
  /** At the place z the quadratics are these, times 1, each z[j] and each z[j]². */
  readonly terms: readonly (readonly Quadratic[])[];
  /** How far out a guess needs no round. */
  private trusted = 0;
  private readonly ranges: readonly Range[];
  private readonly origin: Float64Array;
  private inverse: Dense = zeros(0);

  /**
   * `sample` has parameters like those that will be asked for, and those at `free` move. With too few of them, or too
   * long a series, every guess is the reference's.
   */
  constructor(
    private readonly reference: Approximation,
    private readonly free: readonly number[],
    sample: Dense,
  ) {
    const { model, theta, factors } = reference.target;
    this.ranges = free.map((j) => model.structure.parameters[j].range);
    this.origin = tabulate(free.length, (k) => freed(theta[free[k]], this.ranges[k]));
    const central = reference.refitted;
    const numbers = 2 * free.length * sum(central.map(({ g, C }) => g.length + C.length));
    const root = numbers < BATCH_WORDS ? axesOf(this.movesOf(sample)) : undefined;
    const planAt = (axis: Float64Array, side: number, from: readonly Quadratic[]): readonly Quadratic[] => {
      const moved = theta.slice();
      for (const [k, j] of free.entries()) moved[j] = restored(this.origin[k] + side * axis[k], this.ranges[k]);
      const found = orNothing(() => approximate(targetOf(model, moved), { from, tolerance: 0.01 }));
      return found?.refitted.map((own, f) => recentred(factors[f], own, central[f].centre)) ?? central;
    };
    const plans = (root ? columnsOf(root) : []).map((axis) => {
      const above = planAt(axis, STEP, central);
      return [above, planAt(axis, -STEP, combined([central, above], [2, -1]))];
    });
    this.terms = [
      central,
      ...plans.map((sides) => combined(sides, [0.5 / STEP, -0.5 / STEP])),
      ...plans.map((sides) => combined([central, ...sides], [-1 / STEP ** 2, 0.5 / STEP ** 2, 0.5 / STEP ** 2])),
    ];
    if (!root) return;
    this.inverse = invertLower(root);
    this.trusted = this.reachIn(sample);
  }

  private movesOf({ rows, cols, data }: Dense): Dense {
    const { free, ranges, origin } = this;
    return dense(rows, free.length, (i, k) => freed(data[i * cols + free[k]], ranges[k]) - origin[k]);
  }

  /** The loss grows as the fourth power of the distance. Its factor is taken from the probes, but for the worst. */
  private reachIn(sample: Dense): number {
    const moves = this.movesOf(sample);
    const factors: number[] = [];
    for (let i = 0; i < sample.rows && factors.length < TRUST.probes; i++) {
      const z = apply(this.inverse, rowOf(moves, i));
      const square = dot(z, z);
      if (!(square > z.length + 1 && square < z.length + 8)) continue;
      const target = orNothing(() => targetOf(this.reference.target.model, rowOf(sample, i)));
      if (!target) continue;
      const guess = attempt(target, combined(this.terms, [1, ...z, ...z.map((x) => x * x)]));
      const next = guess && attempt(target, guess.refitted);
      factors.push(guess && next ? Math.abs(next.bound - guess.bound) / square ** 2 : Infinity);
    }
    const factor = factors.length < TRUST.probes ? Infinity : factors.sort((a, b) => b - a)[1];
    return Math.min((TRUST.loss / factor) ** 0.25, Math.sqrt(moves.cols) + TRUST.beyond);
  }

  /** For each row of parameters: the weights of the further terms, and then 1 if its guess needs no round. */
  guessesOf(thetas: Dense): Dense {
    const { trusted, inverse } = this;
    const axes = inverse.rows;
    const places = times(this.movesOf(thetas), transpose(inverse)).data;
    const guesses = zeros(thetas.rows, 2 * axes + 1);
    for (let i = 0, at = 0; i < thetas.rows; i++, at += guesses.cols) {
      let square = 0;
      for (let j = 0; j < axes; j++) square += places[i * axes + j] ** 2;
      const radius = Math.sqrt(square);
      const ofLine = Math.min(Math.max(trusted, REACH.line) / radius, 1);
      const ofBend = Math.min(Math.max(trusted, REACH.bend) / radius, 1);
      for (let j = 0; j < axes; j++) {
        guesses.data[at + j] = ofLine * places[i * axes + j] || 0;
        guesses.data[at + axes + j] = (ofBend * places[i * axes + j]) ** 2 || 0;
      }
      guesses.data[at + 2 * axes] = Number(radius < trusted);
    }
    return guesses;
  }
}
