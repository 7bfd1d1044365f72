// The predictive law of a series in an empty row of a sample, and what it says of the value that came.

import { derivatives } from '../../../compiler/derivative.ts';
import { distributions } from '../../../compiler/distributions/vocabulary.ts';
import { compile } from '../../../compiler/emit/javascript.ts';
import { add, type Expr, is, mul, sqrt, square, variable, variablesOf } from '../../../compiler/graph.ts';
import { dot, range } from '../../../math/vector.ts';
import { type Law, OBSERVED, signal } from '../../../model/density.ts';
import type { Score, Scored } from '../../results.ts';
import type { Factor } from '../factor.ts';
import { compileMoments, lawOf } from '../laws.ts';
import { statedLaw } from '../stated.ts';
import type { Target } from '../target.ts';
import { Blend, type Estimate } from './blend.ts';
import { type Cloud, combinationIn, jointCloud, Strata, WIDTH } from './cloud.ts';
import { columnReader, setMoments, valuesOver } from './marginals.ts';
import type { Sample } from './sample.ts';

/** What to work out beside the moments. */
export interface Wanted {
  readonly probabilities: readonly number[];
  /** Whether to judge the observation: by `below` and `atOrBelow`, and by its density. */
  readonly judged?: boolean;
  /** If given, the risks at this tail, and the CRPS too. */
  readonly tail?: number;
}

/** The most points in a stratum. Those of a grid must lie closer than the laws at them are wide. */
const MOST_SPLIT = 128;

const VARIANCE = 'variance of the fresh signal';

/**
 * A signal that can be integrated out of a normal law: it moves the mean alone, linearly, and is made of states that are
 * drawn afresh in each row, from shocks of their own. The shock of `sv(leverage)` is one.
 */
function freshSignal({ system: { T, Z }, model: { structure } }: Target, { form }: Factor, law: Law): number {
  if (law.kind !== 'normal' || form.rows.length < 2) return -1;
  const shocksOf = (row: number): number[] => {
    const states = [...Z.col.subarray(Z.start[row], Z.start[row + 1])];
    return structure.R.filter((entry) => states.includes(entry.row)).map(({ col }) => col);
  };
  return form.rows.findIndex((row, j) => {
    const shocks = shocksOf(row);
    const isOwn = (shock: number): boolean =>
      structure.R.filter(({ col }) => col === shock).length === 1 &&
      structure.Q.every((entry) => (entry.row === shock) === (entry.col === shock));
    const [slope, ofSd] = derivatives(law.args, signal(j));
    return (
      Z.col.subarray(Z.start[row], Z.start[row + 1]).every((state) => T.start[state] === T.start[state + 1]) &&
      shocks.every(isOwn) &&
      form.rows.every((other) => other === row || !shocksOf(other).some((shock) => shocks.includes(shock))) &&
      is(ofSd, 0) &&
      !variablesOf([slope]).includes(signal(j))
    );
  });
}

/** The law and the log-density of a factor, with a fresh signal integrated out about its mean. */
function conditionalOf(target: Target, factor: Factor): { law: Law; logDensity: Expr; fresh: number } {
  const { form } = factor;
  const { kind, args } = lawOf(form.density, 'A predictive law');
  const law = { kind, args: form.rewrite(args) };
  const fresh = freshSignal(target, factor, law);
  if (fresh < 0) return { law, logDensity: form.logDensity, fresh };
  const [mean, own] = law.args;
  const [slope] = derivatives([mean], signal(fresh));
  const sd = sqrt(add(square(own), mul(square(slope), variable(VARIANCE))));
  return {
    law: { kind, args: [mean, sd] },
    logDensity: distributions.normal.logDensity(variable(OBSERVED), mean, sd),
    fresh,
  };
}

export function setScore(found: Required<Scored>, name: Score, k: number, { value, error }: Estimate): void {
  found[name][k] = value;
  found.scoreErrors[name][k] = error;
}

/** Writes the predictive laws of one series. */
export class Predictor {
  private readonly kind: Law['kind'];
  private readonly fresh: number;
  /** The arguments of a law, which its two moments follow. */
  private readonly width: number;
  private readonly columnsAt: (t: number) => Float64Array;
  /** Of the signals, the parameters, the columns, and y with the fresh signal's variance. */
  private readonly laws: ReturnType<typeof compile>;
  private readonly logDensity: ReturnType<typeof compile>;
  private readonly y: Float64Array;

  constructor(
    target: Target,
    private readonly series: number,
    private readonly wanted: Wanted,
  ) {
    const { model, factors } = target;
    const { k, y } = factors[series];
    const { law, logDensity, fresh } = conditionalOf(target, factors[series]);
    const columns = variablesOf([...law.args, logDensity]).filter((name) => model.structure.columns.has(name));
    const inputs = [
      range(k).map(signal),
      model.structure.parameters.map(({ name }) => name),
      columns,
      [OBSERVED, VARIANCE],
    ];
    this.kind = law.kind;
    this.fresh = fresh;
    this.y = y;
    this.columnsAt = columnReader(model, columns);
    this.width = Math.max(law.args.length, 3);
    this.laws = compileMoments(law, inputs, this.width);
    this.logDensity = compile([logDensity], inputs);
  }

  /** Writes the law in row t to place k, unless it depends on a diffuse state or on a column with a gap. */
  write(sample: Sample, t: number, found: Required<Scored>, k: number): void {
    const { system, factors, theta } = sample.window.whole;
    const { rows } = factors[this.series].form;
    const signals = rows.map((row) => combinationIn(sample, t, system.Z, system.c, row));
    const means = Float64Array.from(signals, ({ mean }) => mean);
    if (means.some(Number.isNaN)) return;
    const variance = (signals[this.fresh]?.sd ?? 0) ** 2;
    const random = range(rows.length).filter((j) => j !== this.fresh && signals[j].sd > 0);
    const withMeans = (cloud: Cloud): Cloud => ({
      ...cloud,
      points: signals.map(
        ({ mean }, j) => cloud.points[random.indexOf(j)] ?? new Float64Array(cloud.weights.length).fill(mean),
      ),
    });
    if (random.length !== 1) {
      this.writeFrom(
        withMeans(
          jointCloud(
            sample,
            random.map((j) => signals[j]),
          ),
        ),
        theta,
        t,
        found,
        k,
        variance,
      );
      return;
    }
    const [j] = random;
    const strata = new Strata(sample, signals[j], sample.window.lost[rows[j]]);
    const needed = this.splitFor(means, j, signals[j].sd, theta, t, variance);
    const split = Math.min(2 ** Math.ceil(Math.log2(Math.max(needed, 1))), MOST_SPLIT);
    this.writeFrom(withMeans(strata.cloud(split || 1)), theta, t, found, k, variance);
    if (needed > MOST_SPLIT && this.wanted.judged && !Number.isNaN(this.y[t]))
      found.scoreErrors.logDensity[k] = Infinity;
  }

  /** The place and the squared width of a law's bulk. That of a t is narrower than its sd. */
  private coreOf(law: Float64Array): number[] {
    const [, , df, mean, variance] = law;
    return statedLaw(this.kind)?.core(law) ?? [mean, variance * (1 - 2 / df)];
  }

  /** The points in a stratum that keep the means of neighbouring laws within 0.7 of their sds, out to 3 sds of signal j. */
  private splitFor(
    means: Float64Array,
    j: number,
    sd: number,
    theta: Float64Array,
    t: number,
    variance: number,
  ): number {
    const out = new Float64Array(this.width + 2);
    const coreAt = (z: number): number[] =>
      this.coreOf(this.laws(out, means.with(j, means[j] + z * sd), theta, this.columnsAt(t), [0, variance]));
    const steps = [-3, 0, 3].map((z) => {
      const [centre, spread] = coreAt(z);
      return Math.abs(coreAt(z + WIDTH)[0] - centre) / Math.sqrt(spread) || 0;
    });
    return Math.max(...steps) / 0.7;
  }

  /** The same from a cloud of the signals. */
  writeFrom(cloud: Cloud, theta: Float64Array, t: number, found: Required<Scored>, k: number, variance = 0): void {
    const { probabilities, judged, tail } = this.wanted;
    const y = this.y[t];
    const columns = this.columnsAt(t);
    const given = [y, variance];
    const out = new Float64Array(this.width + 2);
    const args = valuesOver(cloud, out.length, (point) => this.laws(out, point, theta, columns, given));
    const [means, variances] = args.splice(this.width);
    setMoments(found, k, cloud, means, variances);
    // A stated law may have no moments. Its quantiles are then sought from the bulk of any one point's law.
    const hasMoments = Number.isFinite(found.mean[k] + found.sd[k]);
    const [centre, spread] = statedLaw(this.kind)?.core(out) ?? [Number.NaN, Number.NaN];
    const guide = hasMoments ? { mean: found.mean[k], sd: found.sd[k] } : { mean: centre, sd: Math.sqrt(spread) };
    if (!Number.isFinite(guide.mean + guide.sd)) return;
    const blend = new Blend(this.kind, cloud, args, means, guide);
    for (const [j, p] of probabilities.entries()) {
      const { value, error } = blend.quantile(p);
      found.quantiles[j][k] = value;
      found.errors.quantiles[j][k] = error;
    }
    if (tail !== undefined) {
      const loss = ({ value, error }: Estimate): Estimate => ({ value: 0 - value, error });
      const cut = blend.quantile(tail);
      setScore(found, 'valueAtRisk', k, loss(cut));
      setScore(found, 'expectedShortfall', k, loss(blend.tailMean(tail, cut.value)));
    }
    if (!judged || Number.isNaN(y)) return;
    const atOrBelow = blend.cdf(y);
    setScore(found, 'atOrBelow', k, atOrBelow);
    setScore(found, 'below', k, blend.below(y, atOrBelow));
    if (tail !== undefined) setScore(found, 'crps', k, blend.crps(y));
    const [logs] = valuesOver(cloud, 1, (point) => this.logDensity(out, point, theta, columns, given));
    const top = logs.reduce((most, value) => Math.max(most, value), -Infinity);
    const densities = logs.map((value) => Math.exp(value - top));
    const density = dot(cloud.weights, densities);
    setScore(found, 'logDensity', k, { value: top + Math.log(density), error: cloud.errorOf(densities) / density });
  }
}
