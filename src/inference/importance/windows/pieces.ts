// The smoother of a long series, in overlapping pieces of its Gaussian proposal.
//
// The weights of whole paths grow uneven with the length of a series. But far rows add next to nothing to the shape of a
// marginal, so each block of rows is weighed by its own densities and those in a margin on both sides.

import { rowOf } from '../../../math/dense.ts';
import { range } from '../../../math/vector.ts';
import type { Context } from '../../../runtime/context.ts';
import type { Marginal } from '../../results.ts';
import { unknownSimulated } from '../../scores.ts';
import type { Approximation } from '../approximation.ts';
import { eachCovariance } from '../covariances.ts';
import type { Quantities } from '../quantities.ts';
import { dispensable, influenceOn, watchedAt } from './influence.ts';
import { marginalWriter } from './marginals.ts';
import { type Drawing, drawn, inJobs, type Request, sampled } from './sample.ts';
import { firstStart, narrowRoot, quadraticsIn, stretchOf } from './stretch.ts';

/** A margin has at most so many rows, and a series is cut up if it has at least so many. */
const ROWS = { margin: 64, series: 400 };

/** The margin is what loses no more skewness than `tolerance` at so many `places`. */
const PROBE = { places: 5, tolerance: 0.003 };

export interface Margin {
  readonly rows: number;
  /** The skewness that each watched combination loses. */
  readonly lost: Float64Array;
}

/** Undefined if the series is short, or its shapes come from far away. */
export function marginFor(approximation: Approximation, { W }: Quantities): Margin | undefined {
  const { target } = approximation;
  if (target.n < ROWS.series) return undefined;
  const probes = range(PROBE.places).map((k) => {
    const t = Math.ceil(((k + 1) * target.n) / PROBE.places) - 1;
    return { t, influence: influenceOn(approximation, watchedAt(target, t, W), t) };
  });
  const rows = Math.max(...probes.map(({ t, influence }) => t + 8 - dispensable(influence, PROBE.tolerance, t)));
  if (rows > ROWS.margin) return undefined;
  const shapes = probes.map(({ t, influence }) => rowOf(influence.shapes, t - rows));
  return { rows, lost: shapes[0].map((_, j) => 2 * Math.max(...shapes.map((own) => own[j]))) };
}

/** A request for each block. Its Gaussian is the whole one's marginal in those rows. */
function* requestsOf(whole: Approximation, { rows, lost }: Margin): Generator<Request> {
  const { target, proposal } = whole;
  const { n, R, factors } = target;
  const m = R.rows;
  const block = 2 * rows;
  const firstOf = (from: number): number => Math.max(from - rows, 0);
  const starts = new Map<number, Float64Array>();
  eachCovariance(target, proposal, (t, P) => (t === 0 || t % block === rows) && starts.set(t, P.slice()));
  for (let from = 0; from < n; from += block) {
    const row = firstOf(from);
    const end = Math.min(from + block + rows, n);
    const own = (values: Float64Array): Float64Array =>
      values.subarray((row * values.length) / n, (end * values.length) / n);
    const S = narrowRoot({ rows: m, cols: m, data: starts.get(row) as Float64Array });
    const stretch = stretchOf(target, { row, a1: own(proposal.states).subarray(0, m), S, proper: S.cols }, end, end);
    const approximation: Approximation = {
      ...whole,
      target: stretch,
      covariances: whole.covariances.map(own),
      proposal: {
        ...proposal,
        start: S,
        states: own(proposal.states),
        gains: own(proposal.gains),
        signals: factors.map((_, f) => own(proposal.signals[f])),
        quadratics: quadraticsIn(stretch, proposal.quadratics),
      },
    };
    const window = { whole: target, stretch, approximation, seen: end, lost, memory: firstStart(target) };
    yield { window, from, to: Math.min(from + block, n), isPiece: true };
  }
}

export async function smoothedInPieces(
  approximation: Approximation,
  margin: Margin,
  { quantities, probabilities, draws }: { quantities: Quantities; probabilities: readonly number[]; draws: number },
  context: Context,
): Promise<Marginal[]> {
  const { n, model } = approximation.target;
  const marginals = quantities.expressions.map(() => unknownSimulated(n, probabilities));
  const write = marginalWriter(model, quantities, probabilities, marginals);
  function* smoothing(): Drawing<void> {
    for (const job of inJobs(requestsOf(approximation, margin), draws)) {
      for (const sample of yield* sampled(job, draws, job[0].from)) {
        for (let t = sample.from; t < sample.to; t++) write(sample, t, t);
      }
      yield { stage: 'averaging', done: job[job.length - 1].to, total: n };
    }
  }
  await drawn(smoothing(), context);
  return marginals;
}
