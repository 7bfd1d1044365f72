// Weighted draws from the posteriors of many windows, made by one kernel.
//
// The work is written as generators that yield the jobs they need. So the same code runs on any device, and on this
// thread without yielding, as a live filter must.

import { type WindowDraws, type WindowsPlan, windowsTask, windowsWork } from '../../../../kernels/windows/task.ts';
import { type Dense, fromRows, transpose, zeros } from '../../../math/dense.ts';
import { at, type Sparse } from '../../../math/sparse.ts';
import { dot, range, sum } from '../../../math/vector.ts';
import { batches, type Work } from '../../../runtime/batches.ts';
import type { Context, Progress } from '../../../runtime/context.ts';
import { type Floats, strideOf } from '../../../runtime/machine.ts';
import { type Approximation, widened } from '../approximation.ts';
import { eachCovariance } from '../covariances.ts';
import { Factor } from '../factor.ts';
import { logPosterior } from '../mode.ts';
import { pairRecursion } from '../pairs.ts';
import { unreached } from '../reach.ts';
import type { Window } from './sliding.ts';

/** A computation that needs draws. It yields a job, or its progress so that the caller may give way. */
export type Drawing<Result> = Generator<Work<WindowsPlan> | Progress, Result, WindowDraws[]>;

export async function drawn<Result>(drawing: Drawing<Result>, context: Context): Promise<Result> {
  for (let step = drawing.next(); ; ) {
    if (step.done) return step.value;
    const results: WindowDraws[] = [];
    if ('plan' in step.value) {
      for await (const { result } of batches(context, windowsTask, step.value)) results.push(result);
    } else {
      context.progress(step.value.stage, step.value.done, step.value.total);
      await context.pause();
    }
    step = drawing.next(results);
  }
}

export function drawnAtOnce<Result>(drawing: Drawing<Result>, seed: number): Result {
  for (let step = drawing.next(); ; ) {
    if (step.done) return step.value;
    const work = step.value;
    step = drawing.next('plan' in work ? [windowsTask.cpu({ first: 0, ...work, seed })] : []);
  }
}

/** A window, and the rows of the whole series in which its state is wanted. */
export interface Request {
  readonly window: Window;
  readonly from: number;
  readonly to: number;
  /** Whether its Gaussian is given later rows too. It then cannot be fitted anew, and has no evidence of its own. */
  readonly isPiece?: boolean;
}

/** The state in one row: its moments under the proposal, and the deviation of each pair's first member, [element][pair]. */
export interface StateDraws {
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
  readonly deviations: Floats;
}

export interface Sample extends Request {
  readonly pairs: number;
  /** Those of the first members, and then of the second. Their mean is 1. */
  readonly weights: Float64Array;
  /** The effective sample size, as a share of the draws. */
  readonly share: number;
  readonly states: readonly StateDraws[];
  /** The logarithm of the density of the window's observations, and its error. */
  readonly logEvidence: number;
  readonly mcse: number;
  /** About the share of the posterior that lies where no draw goes. */
  readonly missed: number;
}

function concatenated(parts: readonly Float64Array[]): Float64Array {
  const all = new Float64Array(sum(parts.map(({ length }) => length)));
  let filled = 0;
  for (const part of parts) {
    all.set(part, filled);
    filled += part.length;
  }
  return all;
}

/** The approximations end to end as one, as far as the recursion of a pair reads it. Parameters become columns. */
function joined(parts: readonly Approximation[]): Approximation {
  const [{ target, proposal }] = parts;
  const { structure, y } = target.model;
  const n = sum(parts.map((part) => part.target.n));
  const all = (of: (part: Approximation) => Float64Array): Float64Array => concatenated(parts.map(of));
  const matrix = (of: (part: Approximation) => Sparse): Sparse => {
    const A = of(parts[0]);
    if (A.varying.length === 0 && parts.every((part) => of(part) === A)) return A;
    const track = new Float64Array(n * A.values.length);
    let filled = 0;
    for (const part of parts) {
      for (let t = 0; t < part.target.n; t++, filled += A.values.length) track.set(at(of(part), t).values, filled);
    }
    return { ...A, values: A.values.slice(), varying: Int32Array.from(range(A.values.length)), track };
  };
  const columns = new Map<string, Float64Array>();
  for (const name of target.factors.flatMap(({ form }) => form.columns)) {
    columns.set(
      name,
      all((part) => part.target.model.structure.columns.get(name) as Float64Array),
    );
  }
  for (const [j, { name }] of structure.parameters.entries()) {
    if (parts.every((part) => part.target.theta[j] === target.theta[j])) continue;
    columns.set(
      name,
      all((part) => new Float64Array(part.target.n).fill(part.target.theta[j])),
    );
  }
  const data = all((part) => part.target.model.y.data);
  const model = { ...target.model, structure: { ...structure, columns }, y: { rows: n, cols: y.cols, data } };
  const factors = target.factors.map(({ form }, f) => new Factor(form, model, f, target.theta));
  const system = {
    ...target.system,
    T: matrix((part) => part.target.system.T),
    Z: matrix((part) => part.target.system.Z),
  };
  return {
    ...parts[0],
    target: { ...target, n, model, factors, system, R: matrix((part) => part.target.R) },
    covariances: factors.map((_, f) => all((part) => part.covariances[f])),
    proposal: {
      ...proposal,
      start: zeros(target.S.rows, 0),
      gains: all((part) => part.proposal.gains),
      signals: factors.map((_, f) => all((part) => part.proposal.signals[f])),
      quadratics: factors.map((_, f) => ({
        centre: all((part) => part.proposal.quadratics[f].centre),
        g: all((part) => part.proposal.quadratics[f].g),
        C: all((part) => part.proposal.quadratics[f].C),
      })),
    },
  };
}

function planOf(requests: readonly Request[]): WindowsPlan {
  const parts = requests.map(({ window }) => window.approximation);
  const windows = requests.map(({ window: { stretch, approximation }, from, to }) => [
    stretch.n,
    approximation.proposal.start.cols,
    from - stretch.start.row,
    to - stretch.start.row,
  ]);
  const m = parts[0].target.S.rows;
  // A spare row keeps the table from being empty where every first state is known.
  const data = concatenated([...parts.map(({ proposal }) => transpose(proposal.start).data), new Float64Array(m)]);
  const roots: Dense = { rows: data.length / m, cols: m, data };
  return { recursion: pairRecursion(joined(parts), { exactTails: true }).recursion, windows: fromRows(windows), roots };
}

/** Rows of a table that was drawn in batches, laid out [row][pair]. All batches but the last are whole vectors. */
function rowsFrom(results: readonly WindowDraws[], table: 'logWeights' | 'states', from: number, to: number): Floats {
  const [first] = results;
  if (results.length === 1) return first[table].subarray(from * first.stride, to * first.stride);
  const rows = range(to - from).map((k) =>
    results.map(({ stride, [table]: own }) =>
      Float64Array.from(own.subarray((from + k) * stride, (from + k + 1) * stride)),
    ),
  );
  return concatenated(rows.flat());
}

/** Fills in weights with a mean of 1, and returns the logarithm of the mean that they had. */
function normalise(logWeights: Floats, weights: Float64Array): number {
  let top = -Infinity;
  let total = 0;
  for (let i = 0; i < weights.length; i++) if (logWeights[i] > top) top = logWeights[i];
  // A draw outside the support of a density has no weight.
  for (let i = 0; i < weights.length; i++) total += weights[i] = Math.exp(logWeights[i] - top) || 0;
  const average = total / weights.length;
  for (let i = 0; i < weights.length; i++) weights[i] /= average;
  return top + Math.log(average);
}

function weighed({ window, from, to, isPiece }: Request, logWeights: Floats, states: readonly StateDraws[]): Sample {
  const { approximation, seen, stretch } = window;
  const { target, proposal } = approximation;
  const pairs = logWeights.length / 2;
  const weights = new Float64Array(2 * pairs);
  const logMean = normalise(logWeights, weights);
  const squares = dot(weights, weights);
  const ofPairs = (squares + 2 * dot(weights.subarray(pairs), weights)) / 4;
  return {
    window,
    from,
    to,
    isPiece,
    pairs,
    weights,
    share: weights.length / squares,
    states,
    logEvidence: logPosterior(target, proposal) + proposal.logVolume + logMean,
    mcse: Math.sqrt(Math.max(ofPairs / pairs - 1, 0) / (pairs - 1)),
    missed: -Math.expm1(-unreached(approximation, 2 * pairs, seen - 1 - stretch.start.row)),
  };
}

/** Streams are numbered from this many times the first origin of a job. */
const STREAMS_PER_ORIGIN = 2 ** 12;

function* sampledOnce(requests: readonly Request[], pairs: number, origin: number): Drawing<Sample[]> {
  if (requests.length === 0) return [];
  const results = yield { ...windowsWork(planOf(requests), pairs), first: (origin * STREAMS_PER_ORIGIN) % 2 ** 30 };
  const m = requests[0].window.stretch.S.rows;
  let shown = 0;
  return requests.map((request, k) => {
    const { stretch, approximation } = request.window;
    const { row } = stretch.start;
    const states: StateDraws[] = [];
    eachCovariance(stretch, approximation.proposal, (t, P) => {
      if (row + t < request.from || row + t >= request.to) return;
      const mean = approximation.proposal.states.subarray(t * m, (t + 1) * m);
      states.push({ mean, covariance: P.slice(), deviations: rowsFrom(results, 'states', shown * m, ++shown * m) });
    });
    return weighed(request, rowsFrom(results, 'logWeights', 2 * k, 2 * k + 2), states);
  });
}

/** A sample is rough if weights above `weight` hold this `share` of it, or its draws miss that much. */
const ROUGH = { weight: 4, share: 0.015 };

/** A rough sample is drawn again with `wider` times the draws, and if that is worth too few with `last` times. */
const AGAIN = { wider: 8, last: 32, mostPairs: 2 ** 16 };

function isRough({ weights, missed }: Sample): boolean {
  let heavy = 0;
  for (let i = 0; i < weights.length; i++) if (!(weights[i] < ROUGH.weight)) heavy += weights[i];
  return !(heavy / weights.length + missed < ROUGH.share);
}

/** The window under a wider Gaussian. The more directions the data bear on, the less widening each can afford. */
function wider(window: Window): Window {
  const { proposal, covariances } = window.approximation;
  const directions = sum(covariances.map((V, f) => sum(V.map((value, e) => value * proposal.quadratics[f].C[e] || 0))));
  const share = 1 / (1 + 1 / Math.sqrt(Math.max(directions, 1)));
  return { ...window, approximation: widened(window.approximation, share) };
}

/** A sample for each request. `origin` numbers their streams. */
export function* sampled(requests: readonly Request[], draws: number, origin: number): Drawing<Sample[]> {
  const pairs = strideOf(Math.ceil(draws / 2));
  const samples = yield* sampledOnce(requests, pairs, origin);
  function* again(places: readonly number[], times: number, requestOf: (k: number) => Request): Drawing<void> {
    const more = Math.max(Math.min(times * pairs, AGAIN.mostPairs), pairs);
    const found = yield* sampledOnce(places.map(requestOf), more, origin + times);
    for (const [j, k] of places.entries()) samples[k] = found[j];
  }
  const rough = range(samples.length).filter((k) => isRough(samples[k]));
  const firstShares = samples.map(({ share }) => share);
  yield* again(rough, AGAIN.wider, (k) =>
    requests[k].isPiece ? requests[k] : { ...requests[k], window: wider(requests[k].window) },
  );
  const poor = rough.filter((k) => !(samples[k].share * samples[k].pairs > pairs));
  yield* again(poor, AGAIN.last, (k) => (samples[k].share > firstShares[k] ? samples[k] : requests[k]));
  return samples;
}

/** One job takes windows of so many rows in all, and returns so many numbers at most. */
const JOB = { rows: 6000, numbers: 2 ** 19 };

/** Whether one recursion serves both. A shock whose sd is zero has no place in it. */
function isAlike({ whole: { R: a } }: Window, { whole: { R: b } }: Window): boolean {
  return a === b || (a.cols === b.cols && `${a.start} ${a.col}` === `${b.start} ${b.col}`);
}

/** The requests in groups that make one job each. A group does not depend on the requests after it. */
export function* inJobs(requests: Iterable<Request>, draws: number): Generator<Request[]> {
  let group: Request[] = [];
  let rows = 0;
  let numbers = 0;
  for (const request of requests) {
    const { window, from, to } = request;
    if (group.length > 0 && (rows > JOB.rows || numbers > JOB.numbers || !isAlike(group[0].window, window))) {
      yield group;
      group = [];
      rows = numbers = 0;
    }
    group.push(request);
    rows += window.stretch.n;
    numbers += (draws * (2 + (to - from) * window.stretch.S.rows)) / 2;
  }
  if (group.length > 0) yield group;
}
