// The bootstrap particle filter (Gordon, Salmond and Smith, 1993), for a written density with several modes, such as that
// of a squared signal. No Gaussian proposal holds those, but draws from the prior do. It needs a proper start.

import { Stream } from '../../math/random.ts';
import { at, rowDot } from '../../math/sparse.ts';
import { dot, range, sum, tabulate, variance } from '../../math/vector.ts';
import { element } from '../../model/system.ts';
import type { Context } from '../../runtime/context.ts';
import type { Target } from './target.ts';
import type { Cloud } from './windows/cloud.ts';
import type { Filtering } from './windows/filtering.ts';
import { cloudWriter, type Simulated } from './windows/marginals.ts';

const FEWEST_PARTICLES = 2 ** 15;

/** Resampling keeps the particles' order, so relatives are neighbours, and so many runs of them are nearly independent. */
const BATCHES = 32;

/** The filter is trusted where its effective sample is at least this share of its particles. */
const TRUSTED = 0.005;

/** The share of a step's loss of particles that is still felt one step later. */
const RECOVERY = 0.75;

const PURPOSE = 2 ** 30 + 2;

/** The particles, [particle][element of the state]. */
function drawnStart({ S, system }: Target, count: number, stream: Stream): Float64Array {
  const states = new Float64Array(count * S.rows);
  for (let p = 0; p < count; p++) {
    const u = stream.normals(S.cols);
    for (let i = 0; i < S.rows; i++) states[p * S.rows + i] = system.a1[i] + dot(u, S.data.subarray(i * S.cols));
  }
  return states;
}

/** Resamples the particles systematically, and moves them from row t to the next. */
function moved(
  { system, R }: Target,
  t: number,
  states: Float64Array,
  weights: Float64Array,
  stream: Stream,
): Float64Array {
  const m = R.rows;
  const next = new Float64Array(states.length);
  const shocks = new Float64Array(R.cols);
  for (const A of [system.T, system.d, R]) at(A, t);
  const offset = stream.uniform();
  for (let p = 0, parent = 0, passed = weights[0]; p < weights.length; p++) {
    while (passed < (p + offset) / weights.length && parent < weights.length - 1) passed += weights[++parent];
    for (let s = 0; s < shocks.length; s++) shocks[s] = stream.normal();
    for (let i = 0; i < m; i++)
      next[p * m + i] = element(system.d, i) + rowDot(system.T, i, states, parent * m) + rowDot(R, i, shocks);
  }
  return next;
}

/** The weights given row t, which add up to 1. */
function weightsAt(
  { system, factors }: Target,
  t: number,
  states: Float64Array,
  signals: readonly Float64Array[],
): Float64Array {
  const { Z, c } = system;
  const logs = new Float64Array(states.length / Z.cols);
  for (const A of [Z, c]) at(A, t);
  for (const [f, factor] of factors.entries()) {
    const { k, y, form } = factor;
    const evaluate = factor.evaluator('value');
    for (let p = 0; p < logs.length && !Number.isNaN(y[t]); p++) {
      for (let i = 0; i < k; i++)
        signals[f][t * k + i] = element(c, form.rows[i]) + rowDot(Z, form.rows[i], states, p * Z.cols);
      logs[p] += evaluate(t, signals[f])[0];
    }
  }
  const top = logs.reduce((most, value) => (Number.isNaN(value) ? most : Math.max(most, value)), -Infinity);
  const weights = logs.map((value) => Math.exp(value - top) || 0);
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

function errorOver(weights: Float64Array): Cloud['errorOf'] {
  return (values) => {
    const mean = dot(weights, values);
    const sums = new Float64Array(BATCHES);
    for (let p = 0; p < values.length; p++)
      sums[Math.floor((p * BATCHES) / values.length)] += weights[p] * (values[p] - mean);
    return Math.sqrt(BATCHES * variance(sums));
  };
}

/** Writes over the marginals at the times at which the filter can be trusted, and says whether that is all of them. */
export async function refilter(
  target: Target,
  { quantities, probabilities, past }: Filtering,
  marginals: readonly Simulated[],
  { draws, context }: { readonly draws: number; readonly context: Context },
): Promise<boolean> {
  const { n, model, theta, factors } = target;
  const { W, w } = quantities;
  const count = Math.max(draws, FEWEST_PARTICLES);
  const stream = new Stream(context.seed, 0, PURPOSE);
  const signals = factors.map(({ k }) => new Float64Array(n * k));
  const even = new Float64Array(count).fill(1 / count);
  const write = cloudWriter(model, quantities, probabilities, marginals);
  let states = drawnStart(target, count, stream);
  let losses = 0;
  let isWhole = true;
  for (let t = 0; t < n; t++) {
    await context.pause();
    context.progress('filtering with particles', t, n);
    const own = weightsAt(target, t, states, signals);
    if (own.some(Number.isNaN)) return false;
    losses = RECOVERY * losses + count * dot(own, own) - 1;
    if (1 / (1 + losses) > TRUSTED) {
      const weights = past ? even : own;
      const points = range(W.rows).map((i) =>
        tabulate(count, (p) => element(at(w, t), i) + rowDot(at(W, t), i, states, p * W.cols)),
      );
      write({ points, weights, errorOf: errorOver(weights) }, theta, t);
    } else isWhole = false;
    if (t < n - 1) states = moved(target, t, states, own, stream);
  }
  return isWhole;
}
