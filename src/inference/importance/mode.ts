// The posterior mode, by Newton's method with a line search. Each step is one proposal.

import { InfeasibleError, InputError, quoted } from '../../errors.ts';
import { ldl } from '../../math/dense.ts';
import { addScaled, allFinite, dot, range, sum } from '../../math/vector.ts';
import type { Factor } from './factor.ts';
import { follow, type Improper, isProper, type Path, type Proposal, proposalFrom, type Quadratic } from './proposal.ts';
import type { Target } from './target.ts';

/** The logarithm of prior × factors, but for the prior's constant. */
export const logPosterior = ({ factors }: Target, { signals, shocks }: Path): number =>
  sum(factors.map((factor, f) => factor.total(signals[f]))) - dot(shocks, shocks) / 2;

export const emptyQuadratic = ({ k, y }: Factor, centre: Float64Array): Quadratic => ({
  centre,
  g: new Float64Array(y.length * k),
  C: new Float64Array(y.length * k * k),
});

/** The times whose observations count. */
type Times = (t: number) => boolean;

/** The log-density to second order about these signals. */
export function expansion(factor: Factor, centre: Float64Array, counts?: Times): Quadratic {
  const { k } = factor;
  const quadratic = emptyQuadratic(factor, centre);
  factor.expand(centre, (t, values) => {
    if (counts && !counts(t)) return;
    for (let i = 0; i < k; i++) quadratic.g[t * k + i] = values[1 + i];
    for (let i = 0; i < k * k; i++) quadratic.C[t * k * k + i] = -values[1 + k + i];
  });
  return quadratic;
}

/** Moves each negative pivot of the curvature a `share` of the way to its absolute value. */
function convexified({ k, seen }: Factor, quadratic: Quadratic, share: number): Quadratic {
  const C = quadratic.C.slice();
  for (const t of seen) {
    const data = C.subarray(t * k * k, (t + 1) * k * k);
    const factors = ldl({ rows: k, cols: k, data });
    if (!factors) data.fill(0);
    factors?.D.forEach((pivot, s) => {
      const l = (i: number): number => factors.L.data[i * k + s];
      for (let e = 0; pivot < 0 && e < k * k; e++) data[e] -= 2 * share * pivot * l(Math.floor(e / k)) * l(e % k);
    });
  }
  return { ...quadratic, C };
}

/** The data leave a diffuse state without a distribution. */
export class ImproperError extends InputError {}

function improper({ system, S, model }: Target, columns: readonly number[]): InputError {
  const names = range(S.rows).filter((i) => columns.some((j) => S.data[i * S.cols + j] !== 0));
  return new ImproperError(
    `The posterior of "${model.title}" is improper: the data do not bound ${quoted(names.map((i) => system.states[i].name))}, whose start is diffuse. Terms may be collinear, counts all zero, or successes all or none wherever a regressor acts. Remove a term, or use one with a proper start, such as ar(1).`,
  );
}

/** The Gaussian that matches the posterior to second order at these signals, or else its nearest proper relative. */
function newtonStep(target: Target, signals: readonly Float64Array[], counts?: Times): Proposal {
  const { factors } = target;
  const quadratics = factors.map((factor, f) => expansion(factor, signals[f], counts));
  let found: Proposal | Improper = proposalFrom(target, quadratics);
  for (const share of [0.15, 0.5, 1]) {
    if (!isProper(found))
      found = proposalFrom(
        target,
        factors.map((factor, f) => convexified(factor, quadratics[f], share)),
      );
  }
  if (isProper(found)) return found;
  if (found.column !== undefined && found.column >= target.proper) throw improper(target, [found.column]);
  throw new InfeasibleError(`The curvature of "${target.model.title}" is not finite at these parameters. Give others.`);
}

/** Guesses at a first signal: a location; the logarithm of a count; that of a variance, a scale, a rate or a precision. */
const ROUGH = [
  (y: number) => y,
  (y: number) => Math.log(Math.abs(y) + 0.5),
  ...[2, 1, -1, -2].map((power) => (y: number) => power * Math.log(Math.abs(y))),
];

/** Signals that suit each observation by itself: the prior's mean, or the likeliest guess. */
function roughSignals(factor: Factor, prior: Float64Array): Float64Array {
  const best = prior.slice();
  const { k, y, seen } = factor;
  const evaluate = factor.evaluator('curvature');
  const tried = prior.slice();
  for (const t of k > 0 ? seen : []) {
    let highest = -Infinity;
    for (let guess = -1; guess < ROUGH.length; guess++) {
      if (guess >= 0) tried[t * k] = ROUGH[guess](y[t]);
      const values = evaluate(t, tried);
      if (!(values[0] > highest && allFinite(values))) continue;
      highest = values[0];
      best[t * k] = tried[t * k];
    }
  }
  return best;
}

function startOf(target: Target, counts?: Times): Path {
  const { factors, model, S } = target;
  const prior = follow(target, new Float64Array(S.cols));
  const rough = factors.map((factor, f) => roughSignals(factor, prior.signals[f]));
  factors.forEach((factor, f) => {
    factor.expand(rough[f], (t, values) => {
      if (allFinite(values)) return;
      throw new InfeasibleError(
        `The log-density of ${factor.form.density.name} or its slope is not finite at the start, in ${model.place(t)}, where y = ${factor.y[t]}. Check the expression, its support and the parameters.`,
      );
    });
  });
  const fitted = newtonStep(target, rough, counts);
  const [first, second] = [fitted, prior].map((path) => logPosterior(target, path));
  if (Number.isFinite(first) && !(second > first)) return fitted;
  if (Number.isFinite(second)) return prior;
  const wayOut = model.structure.densities.some(({ stated }) => stated)
    ? ', or keep the arguments of its distributions in range with exp or logistic'
    : '';
  throw new InfeasibleError(
    `No path of the states gives "${model.title}" a finite density. Give other parameters${wayOut}.`,
  );
}

/**
 * For returns whose mean is uncertain too, the Gaussian with Fisher's information at the prior's log-variance. The mode
 * is no guide there: a mean that runs through the observations sends their variance to zero. Otherwise undefined.
 */
export function fisherProposal(target: Target): Proposal | undefined {
  const placeOfVariance = ({ form: { rows, density } }: Factor): number =>
    rows[0] === density.signals[0] ? rows.indexOf(density.signals[density.logVariance ?? -1]) : -1;
  if (!target.factors.some((factor) => placeOfVariance(factor) > 0)) return undefined;
  const prior = follow(target, new Float64Array(target.S.cols));
  const quadratics = target.factors.map((factor, f) => {
    const { k, seen } = factor;
    const quadratic = expansion(factor, roughSignals(factor, prior.signals[f]));
    const h = placeOfVariance(factor);
    for (const t of h > 0 ? seen : []) {
      const ofMean = quadratic.C[t * k * k];
      quadratic.g.fill(0, t * k, (t + 1) * k);
      quadratic.C.fill(0, t * k * k, (t + 1) * k * k);
      quadratic.C[t * k * k] = ofMean;
      quadratic.C[(t * k + h) * k + h] = 1 / 2;
    }
    return quadratic;
  });
  const found = proposalFrom(target, quadratics);
  return isProper(found) ? found : undefined;
}

const between = (from: Path, to: Path, share: number): Path => {
  const mix = (a: Float64Array, b: Float64Array): Float64Array => addScaled(a, share, addScaled(b, -1, a));
  return {
    signals: from.signals.map((signals, f) => mix(signals, to.signals[f])),
    shocks: mix(from.shocks, to.shocks),
  };
};

/** The squared length of Newton's step, in the proposal's standard deviations. */
function decrement({ factors }: Target, from: Path, to: Proposal): number {
  const change = addScaled(to.shocks, -1, from.shocks);
  let squares = dot(change, change);
  factors.forEach(({ k, seen }, f) => {
    const step = addScaled(to.signals[f], -1, from.signals[f]);
    const { C } = to.quadratics[f];
    for (const t of seen)
      for (let e = 0; e < k * k; e++)
        squares += step[t * k + Math.floor(e / k)] * C[t * k * k + e] * step[t * k + (e % k)];
  });
  return squares;
}

/** A mode, as the Gaussian that matches the posterior there, and the number of Newton's steps that led to it. */
export type Mode = Proposal & { readonly steps: number };

/** The Gaussian that matches the posterior at the mode that is nearest to a start from these times. */
function modeFrom(target: Target, counts?: Times): Mode {
  let path = startOf(target, counts);
  let value = logPosterior(target, path);
  for (let turn = 0; turn < 500; turn++) {
    const proposal = newtonStep(target, path.signals);
    const length = decrement(target, path, proposal);
    const before = path;
    // A step gains about share × length. From a flat tail it may be too long by any factor.
    for (let share = 1; path === before && length > 1e-9 && share * length > 1e-12; share /= 2) {
      const trial = between(path, proposal, share);
      const reached = logPosterior(target, trial);
      if (reached > value && reached < Infinity) [path, value] = [trial, reached];
    }
    if (path !== before) continue;
    // Where the posterior has no mode, the steps gain less and less but go on in one direction, in which it never falls.
    const far = length > 0 ? logPosterior(target, between(path, proposal, 10 / Math.sqrt(length))) : -Infinity;
    if (target.S.cols === target.proper || !(far > value - 0.01)) return { ...proposal, steps: turn + 1 };
    throw improper(target, range(target.S.cols).slice(target.proper));
  }
  throw new InfeasibleError(`The mode of "${target.model.title}" was not found at these parameters. Give others.`);
}

/** Chance does not put this many outliers in a row. */
const LONG_RUN = 7;

/** The runs of at least so many observations that these signals leave in a convex tail of the density, as their times. */
export function outlyingRuns(factor: Factor, signals: Float64Array, least: number): number[][] {
  const runs: number[][] = [];
  let run: number[] = [];
  if (factor.k !== 1) return runs;
  factor.expand(signals, (t, values) => {
    // In such a tail the curvature is of the order of the squared slope. Elsewhere a positive one is rounding.
    const ratio = values[2] / values[1] ** 2;
    if (ratio > 1e-3 && ratio < 1e3) {
      if (run.push(t) === least) runs.push(run);
    } else if (run.length > 0) run = [];
  });
  return runs;
}

/** The longest run of outliers, if there is a long one. */
export const breakIn = ({ factors }: Target, { signals }: Path): number[] | undefined =>
  factors.flatMap((factor, f) => outlyingRuns(factor, signals[f], LONG_RUN)).sort((a, b) => b.length - a.length)[0];

function firstMode(target: Target): Mode {
  try {
    return modeFrom(target);
  } catch (error) {
    if (!(error instanceof InputError && fisherProposal(target))) throw error;
    throw new InfeasibleError(
      `The posterior of "${target.model.title}" has no usable mode at these parameters: a mean that runs through the observations sends their variance to zero. Leave "laplace" out.`,
    );
  }
}

/** The Laplace proposal. A run of outliers marks a break, and the data on either side of it may hold a higher mode. */
export function laplace(target: Target): Mode {
  let best = firstMode(target);
  const run = breakIn(target, best);
  if (!run) return best;
  const mass = (mode: Proposal): number => logPosterior(target, mode) + mode.logVolume;
  for (const side of [-1, 1]) {
    try {
      const other = modeFrom(target, (t) => side * (t - run[run.length >> 1]) > 0);
      if (mass(other) > mass(best)) best = other;
    } catch (error) {
      // One side alone may not bound the states.
      if (!(error instanceof InputError)) throw error;
    }
  }
  return best;
}

/** From signals near a mode, Newton's steps with the exact curvature until only rounding error is left. */
export function exactMode(target: Target, near: Path['signals']): Mode {
  let last: Proposal | undefined;
  let before = Infinity;
  for (let steps = 1; steps <= 30; steps++) {
    const signals = last?.signals ?? near;
    const next = proposalFrom(
      target,
      target.factors.map((factor, f) => expansion(factor, signals[f])),
    );
    if (!isProper(next)) break;
    const length = last ? decrement(target, last, next) : Infinity;
    if (length < 1e-16 || (length < 1e-9 && length > before / 4)) return { ...next, steps };
    last = next;
    before = length;
  }
  throw new InfeasibleError(
    `The posterior of "${target.model.title}" has no smooth peak at these parameters, so no Laplace approximation. Leave the method out, to simulate.`,
  );
}
