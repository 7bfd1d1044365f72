// The recursion of an antithetic pair of paths under a proposal, and of their log-weights.

import { RecursionBuilder } from '../../../kernels/draws/builder.ts';
import { HEAVY_DF, heavyTailed } from '../../../kernels/draws/heavy-start.ts';
import type { Recursion, Resampling } from '../../../kernels/draws/recursion.ts';
import { add, type Expr, inner, mul, neg, select, sub, total, ZERO } from '../../compiler/graph.ts';
import { times } from '../../compiler/matrix.ts';
import { toRows } from '../../math/dense.ts';
import { cellsOf, type Sparse } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import { OBSERVED, signal } from '../../model/density.ts';
import { type Approximation, recentred } from './approximation.ts';
import { Controls } from './controls.ts';
import { logPosterior } from './mode.ts';
import { remainderOf } from './remainder.ts';

/** How pairs are drawn. */
export interface Design {
  readonly resampling?: Resampling;
  /** Whether the first state is drawn from a Student's t, against a posterior with tails heavier than a Gaussian's. */
  readonly heavyStart?: boolean;
  readonly controls?: boolean;
  /** Whether resampling may carry the draws far beyond the proposal's own range, where no short series will do. */
  readonly exactTails?: boolean;
}

/** A recursion whose kept registers are the two log-weights, then with `controlMeans` the controls C and Q. */
export interface Pairs {
  readonly recursion: Recursion;
  /** The log-likelihood is this, plus the logarithm of the mean weight. */
  readonly base: number;
  /** The means of Σ C² and Σ Q, summed over blocks. */
  readonly controlMeans?: readonly [number, number];
}

/** An approximation that draws only some of the states, and integrates the rest out. It serves for the likelihood alone. */
export interface Marginal extends Approximation {
  pairs(design: Design): Pairs;
}

export const isMarginal = (approximation: Approximation): approximation is Marginal => 'pairs' in approximation;

/** The quantities that a member emits, from its state's deviation from the proposal's mean. */
export type Emitter = (builder: RecursionBuilder, deviation: readonly Expr[]) => Expr[];

/** Column j of an array of `width` columns and one row for each step, times a scale. */
function columnIn(values: Float64Array, width: number, j: number, scale = 1): Float64Array {
  const column = new Float64Array(values.length / width);
  for (let t = 0; t < column.length; t++) column[t] = scale * values[t * width + j];
  return column;
}

/** x ↦ A x. */
export function linearMap(builder: RecursionBuilder, A: Sparse): (x: readonly Expr[]) => Expr[] {
  const rows = range(A.rows).map((): [Expr, number][] => []);
  for (const { row, col, value } of cellsOf(A)) rows[row].push([builder.known(value), col]);
  return (x) => rows.map((cells) => total(cells.map(([value, col]) => mul(value, x[col]))));
}

/** What the parameters, columns and observations of factor f are among the per-step inputs. */
export function knownValues(
  builder: RecursionBuilder,
  { target }: Pick<Approximation, 'target'>,
  f: number,
): (name: string) => Expr {
  const { model, theta, factors } = target;
  const { parameters, columns } = model.structure;
  const known = new Map<string, Expr>();
  const valuesOf = (name: string): number | Float64Array =>
    name === OBSERVED ? factors[f].y : (columns.get(name) ?? theta[parameters.findIndex((one) => one.name === name)]);
  return (name) => known.set(name, known.get(name) ?? builder.known(valuesOf(name))).get(name) as Expr;
}

/** For each signal, a power of two near its standard deviation, to keep f32 far from overflow. It is 1 for all usual data. */
function unitsOf({ target, covariances }: Approximation): number[][] {
  return target.factors.map(({ k, seen }, f) =>
    range(k).map((i) => {
      const variance = seen.reduce((total, t) => total + covariances[f][(t * k + i) * k + i], 0) / seen.length;
      return variance > 0 ? 2 ** (16 * Math.round(Math.log2(variance) / 32)) : 1;
    }),
  );
}

/** One step's log-weight from factor f: its log-density less its quadratic, at deviations in `units`. */
function logWeight(
  builder: RecursionBuilder,
  approximation: Approximation,
  f: number,
  units: number[],
  gaussian: boolean,
): (deviations: Expr[]) => Expr {
  const { target, proposal, covariances } = approximation;
  const factor = target.factors[f];
  const { k, y, seen } = factor;
  const { g, C } = recentred(factor, proposal.quadratics[f], proposal.signals[f]);
  const column = (values: Float64Array, j: number, scale = 1): Expr =>
    builder.known(columnIn(values, values.length / target.n, j, scale));
  const matrix = (values: Float64Array, scale: (i: number, j: number) => number): Expr[][] =>
    range(k).map((i) =>
      range(k).map((j) => (j < i ? ZERO : column(values, i * k + j, (i === j ? 1 : 2) * scale(i, j)))),
    );
  const form = (A: Expr[][], x: readonly Expr[]): Expr =>
    inner(
      x,
      A.map((row) => inner(row, x)),
    );
  const halfCurvature = matrix(C, (i, j) => (units[i] * units[j]) / 2);
  const covariance = matrix(covariances[f], (i, j) => 1 / (units[i] * units[j]));
  const slopes = range(k).map((i) => column(g, i, units[i]));
  // In a long gap a signal may stray to where its density is out of range, and nothing there is needed.
  const hasGaps = seen.length < y.length;
  const means = hasGaps
    ? proposal.signals[f].map((value, e) => (Number.isNaN(y[Math.floor(e / k)]) ? Number.NaN : value))
    : proposal.signals[f];
  const signals = new Map(
    range(k).map((i) => [
      signal(i),
      { at: column(means, i), slopes: range(k).map((j) => builder.known(i === j ? units[i] : 0)) },
    ]),
  );
  const known = knownValues(builder, approximation, f);
  const present = builder.known(hasGaps ? y.map((value) => Number(!Number.isNaN(value))) : 1);
  const variancesOf = (along: readonly Expr[]): Float64Array =>
    builder.valuesOf([mul(present, form(covariance, along))])[0];
  return (deviations) => {
    const meaning = (name: string) => signals.get(name) ?? { at: known(name) };
    const found = remainderOf(factor.form.logDensity, { deviations, meaning, variancesOf, gaussian });
    const tilt = inner(
      found.slopes.map((slope, i) => sub(slope, slopes[i])),
      deviations,
    );
    const term = add(found.remainder, add(form(halfCurvature, deviations), tilt));
    return hasGaps ? select(present, term, 0) : term;
  };
}

/** The first state's deviation, and the log-weight that it starts with. */
export function startOf(
  builder: RecursionBuilder,
  { proposal: { start } }: Approximation,
  heavy = false,
): [Expr[], Expr] {
  const size = start.cols;
  const draws = (count: number): Expr[] => range(count).map(() => builder.startNormal());
  const standard = draws(size);
  const { normals, weight } = heavy ? heavyTailed(standard, draws(HEAVY_DF)) : { normals: standard, weight: ZERO };
  // The root is triangular. Its other zeros come and go with rounding, and must not each give a new shader.
  const rows = toRows(start).map((row) => {
    const first = row.findIndex(Boolean);
    return row.map((value, j) => (first < 0 || j < first ? ZERO : builder.input(value)));
  });
  return [times(rows, normals), weight];
}

/** A deviation's next value, with the step's normals or their opposites. */
export function transitionOf(
  builder: RecursionBuilder,
  { target, proposal }: Approximation,
): (x: readonly Expr[], sign: number) => Expr[] {
  const m = target.R.rows;
  const r = target.R.cols;
  const T = linearMap(builder, target.system.T);
  const R = linearMap(builder, target.R);
  const width = m + 1 + r;
  const normals = range(r).map(() => builder.normal());
  const rows = range(r).map((s) =>
    range(width).map((j) => (j === m ? ZERO : builder.known(columnIn(proposal.gains, r * width, s * width + j)))),
  );
  const fresh = rows.map((row) => inner(normals, row.slice(m + 1)));
  return (x, sign) => {
    const p = T(x);
    const shocks = R(rows.map((row, s) => add(inner(p, row), mul(sign, fresh[s]))));
    return p.map((value, i) => add(value, shocks[i]));
  };
}

export function pairRecursion(approximation: Approximation, design: Design, emitter?: Emitter): Omit<Pairs, 'base'> {
  const { target } = approximation;
  const { resampling, heavyStart } = design;
  const builder = new RecursionBuilder(target.n);
  const [first, firstWeight] = startOf(builder, approximation, heavyStart);
  const kept = [firstWeight, firstWeight, ...(design.controls ? [ZERO, ZERO] : [])].map((value) =>
    builder.register(value),
  );

  // Until it is resampled, a pair's second member is the mirror image of its first.
  const stored = (resampling ? [first, first.map(neg)] : [first]).map((state) =>
    state.map((value) => builder.register(value)),
  );
  const members = [stored[0], stored[1] ?? stored[0].map(neg)];
  const next = transitionOf(builder, approximation);
  stored.forEach((state, member) => {
    for (const [i, value] of next(state, member ? -1 : 1).entries()) builder.set(state[i], value);
  });

  const units = unitsOf(approximation);
  const Z = linearMap(builder, target.system.Z);
  const deviations = members
    .map(Z)
    .map((signals) =>
      target.factors.map(({ form }, f) => form.rows.map((row, i) => mul(1 / units[f][i], signals[row]))),
    );
  const weights = target.factors.map((_, f) =>
    logWeight(builder, approximation, f, units[f], !heavyStart && !design.exactTails),
  );
  for (const member of [0, 1]) {
    builder.set(kept[member], add(kept[member], total(weights.map((weight, f) => weight(deviations[member][f])))));
  }

  let controlMeans: Pairs['controlMeans'];
  if (design.controls) {
    const controls = new Controls(approximation, resampling?.every);
    const own = resampling
      ? deviations[0].map((x, f) => x.map((xi, i) => mul(0.5, sub(xi, deviations[1][f][i]))))
      : deviations[0];
    const { cubic, quartic, quarticMean } = controls.terms(builder, own, units);
    builder.set(kept[2], add(kept[2], cubic));
    builder.set(kept[3], add(kept[3], quartic));
    controlMeans = [controls.cubicMeanSquare(), quarticMean];
  }

  const emitted = members.map((state) => emitter?.(builder, state) ?? []);
  for (const q of range(emitted[0].length)) for (const member of emitted) builder.emit(member[q]);
  return { recursion: builder.build(kept.length, resampling), controlMeans };
}

export function pairsOf(approximation: Approximation, design: Design = {}, emitter?: Emitter): Pairs {
  if (isMarginal(approximation)) return approximation.pairs(design);
  const { target, proposal } = approximation;
  return {
    ...pairRecursion(approximation, design, emitter),
    base: logPosterior(target, proposal) + proposal.logVolume,
  };
}
