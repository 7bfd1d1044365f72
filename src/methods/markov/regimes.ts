// A hidden Markov model: its parameters, and its likelihood with the score.
//
// The parameters lie regime by regime: first those of the family, then the probability of moving to each other regime.

import { gradient } from '../../compiler/derivative.ts';
import { type Compiled, compile } from '../../compiler/emit/javascript.ts';
import { add, div, type Expr, evaluate, exp, total, variable } from '../../compiler/graph.ts';
import { expression } from '../../compiler/parse.ts';
import { InfeasibleError } from '../../errors.ts';
import { apply, type Dense, dense, rowOf, zeros } from '../../math/dense.ts';
import type { Evaluation } from '../../math/optimise.ts';
import { mean, present, range, sum, variance } from '../../math/vector.ts';
import { OBSERVED } from '../../model/density.ts';
import { densityOf, type Family, type FamilyName, families } from '../../model/families.ts';
import {
  between,
  byName,
  type Constraint,
  type Parameter,
  type Params,
  POSITIVE,
  parameter,
  REAL,
} from '../../model/parameters.ts';
import { type Filtered, filterChain, smoothChain, stationaryOf } from './chain.ts';

/** For each family: its signal and its variance, in terms of the `mean` of one trial. */
const MOMENTS: Record<FamilyName, readonly [signal: string, variance: string]> = {
  gaussian: ['mean', 'noise.sd^2'],
  student: ['mean', 'noise.sd^2'],
  poisson: ['log(mean)', 'mean'],
  negbin: ['log(mean)', 'mean + mean^2 / size'],
  gamma: ['log(mean)', 'mean^2 / shape'],
  binomial: ['log(mean / (1 - mean))', 'mean * (1 - mean)'],
};

/** Keeps the probabilities of leaving a regime positive, with a sum below 1. */
const leaving = (names: readonly string[]): Constraint => ({
  names,
  demand: 'be positive, with a sum below 1',
  binding: false,
  natural: (free) => free.map((u) => div(exp(u), add(1, total(free.map(exp))))),
  free(values) {
    const free = values.map((p) => Math.log(p / (1 - sum(values))));
    return free.every(Number.isFinite) ? free : undefined;
  },
});

/** The parameters of one regime, with starts that suit the whole sample. */
function ownParameters(name: FamilyName, shares: Float64Array): Parameter[] {
  const family: Family = families[name];
  const centre = mean(shares);
  const spread = Math.sqrt(variance(shares)) || 1;
  if (family.support === 'real') {
    return [parameter('mean', REAL, centre, { scale: spread }), ...(family.parameters?.(spread) ?? [])];
  }
  const first = name === 'binomial' ? parameter('mean', between(0, 1), centre) : parameter('mean', POSITIVE, centre);
  return [first, ...(family.parameters?.(spread / centre) ?? [])];
}

/** The family's parameters in one regime, and the variance of one trial there. */
export interface Regime {
  readonly params: Params;
  readonly variance: number;
}

export class Regimes {
  readonly parameters: Parameter[];
  readonly constraints: Constraint[];
  /** The family's parameters, the mean first. */
  readonly own: Parameter[];
  /** The observations that are present, for each trial. */
  readonly shares: Float64Array;
  /** From one regime's parameters and [y, trials]: the log-density and then its slopes. */
  private readonly density: Compiled;
  private readonly variance: Expr;

  constructor(
    readonly count: number,
    family: FamilyName,
    private readonly y: Float64Array,
    private readonly trials: Float64Array,
  ) {
    this.shares = present(y.map((value, t) => value / trials[t]));
    this.own = ownParameters(family, this.shares);
    const names = this.own.map(({ name }) => name);
    const values = Object.fromEntries([...names, 'trials'].map((name) => [name, variable(name)]));
    const [signal, spread] = MOMENTS[family].map((source) => expression(source, values));
    const { logDensity } = densityOf(family, { ...values, signal });
    this.density = compile([logDensity, ...gradient(logDensity, names)], [names, [OBSERVED, 'trials']]);
    this.variance = spread;
    const exits = range(count).map((i) => this.othersOf(i).map((j) => `p[${i + 1},${j + 1}]`));
    this.constraints = exits.map(leaving);
    this.parameters = exits.flatMap((ways, i) => [
      ...this.own.map((one) => ({ ...one, name: `${one.name}[${i + 1}]` })),
      ...ways.map((name) => parameter(name, between(0, 1, 'closed'), 0.1 / ways.length)),
    ]);
  }

  private othersOf(i: number): number[] {
    return range(this.count).filter((j) => j !== i);
  }

  /** The parameters as a matrix with a row for each regime. */
  private rowsOf(theta: Float64Array): Dense {
    return { rows: this.count, cols: theta.length / this.count, data: theta };
  }

  transition(theta: Float64Array): Dense {
    const exits = range(this.count).map((i) => rowOf(this.rowsOf(theta), i).subarray(this.own.length));
    const crowded = exits.findIndex((ways) => sum(ways) > 1 + 1e-12);
    if (crowded >= 0) {
      throw new InfeasibleError(
        `The probabilities of leaving regime ${crowded + 1} add up to ${sum(exits[crowded])}. Lower them to at most 1.`,
      );
    }
    return dense(this.count, this.count, (i, j) =>
      i === j ? Math.max(1 - sum(exits[i]), 0) : exits[i][j - Number(j > i)],
    );
  }

  each(theta: Float64Array): Regime[] {
    return range(this.count).map((i) => {
      const params = byName({ parameters: this.own, constraints: [] }, rowOf(this.rowsOf(theta), i));
      const [variance] = evaluate([this.variance], (name) => params[name]);
      return { params, variance };
    });
  }

  /** For each parameter of the same model with its regimes in the order of their means: its present place. */
  sorting(theta: Float64Array): number[] {
    const { count, own } = this;
    const width = theta.length / count;
    const order = range(count).sort((a, b) => theta[a * width] - theta[b * width]);
    return order.flatMap((old, i) => {
      const exits = this.othersOf(i).map((j) => own.length + this.othersOf(old).indexOf(order[j]));
      return [...range(own.length), ...exits].map((place) => old * width + place);
    });
  }

  /** For each time and regime: the log-density, and its slopes in the regime's own parameters. */
  private densities(theta: Float64Array): { logs: Dense; slopes: Dense } {
    const { y, trials, count, own } = this;
    const logs = zeros(y.length, count);
    const slopes = zeros(y.length * count, own.length);
    const out = new Float64Array(1 + own.length);
    const seen = new Float64Array(2);
    for (let i = 0; i < count; i++) {
      const values = rowOf(this.rowsOf(theta), i);
      for (let t = 0, e = i; t < y.length; t++, e += count) {
        if (Number.isNaN(y[t])) continue;
        seen[0] = y[t];
        seen[1] = trials[t];
        logs.data[e] = this.density(out, values, seen)[0];
        for (let j = 0; j < own.length; j++) slopes.data[e * own.length + j] = out[1 + j];
      }
    }
    return { logs, slopes };
  }

  /** One pass forward and one back. The score follows from the smoothed probabilities, by Fisher's identity. */
  evaluate(theta: Float64Array): Evaluation & Filtered & { smoothed: Dense } {
    const { count, own } = this;
    const P = this.transition(theta);
    const { start, fundamental } = stationaryOf(P);
    const { logs, slopes } = this.densities(theta);
    const forward = filterChain(P, start, logs);
    const { smoothed, inTransition, inStart } = smoothChain(P, forward);
    const score = this.rowsOf(new Float64Array(theta.length));
    for (let e = 0; e < smoothed.data.length; e++) {
      const weight = smoothed.data[e];
      const row = (e % count) * score.cols;
      if (weight > 0)
        for (let j = 0; j < own.length; j++) score.data[row + j] += weight * slopes.data[e * own.length + j];
    }
    const throughStart = apply(fundamental, inStart);
    for (let i = 0; i < count; i++) {
      const slope = (j: number): number => inTransition.data[i * count + j] + start[i] * throughStart[j];
      rowOf(score, i).set(
        this.othersOf(i).map((j) => slope(j) - slope(i)),
        own.length,
      );
    }
    return { ...forward, smoothed, value: forward.loglik, gradient: score.data };
  }
}
