// The signal's prior N(μ, Ψ), and what a filter with no noise (A = 0) tells of it and of the state.

import { InputError, quoted } from '../../errors.ts';
import { filterAll } from '../../inference/kalman/filter.ts';
import { RootFilter, rootOf, shockRoots } from '../../inference/kalman/root-filter.ts';
import { rootMarginals } from '../../inference/kalman/root-smoother.ts';
import { Smoother } from '../../inference/kalman/smoother.ts';
import { traceOf } from '../../inference/kalman/trace.ts';
import type { Moments } from '../../inference/results.ts';
import { apply, type Dense, dense, plus, rowOf, zeros } from '../../math/dense.ts';
import type { Stream } from '../../math/random.ts';
import { rowsOf } from '../../math/rows.ts';
import { at, multiply, type Sparse, selection, sparse } from '../../math/sparse.ts';
import { addScaled, range } from '../../math/vector.ts';
import { type System, startingAs } from '../../model/system.ts';

/** The signals that depend on the state. */
export const liveSignals = ({ Z }: System): number[] => range(Z.rows).filter((i) => Z.start[i + 1] > Z.start[i]);

export class SignalPrior {
  /** The model's signals that depend on the state. The signal θ is these alone, with a row for each time. */
  readonly live: readonly number[];
  /** The system that observes θ exactly. */
  readonly system: System;
  readonly mean: Dense;
  private readonly everyState: Sparse;

  constructor(whole: System, times: number) {
    const { Z, c, states } = whole;
    const diffuse = startingAs(whole, 'diffuse').map((i) => states[i].name);
    if (diffuse.length > 0) {
      throw new InputError(
        `These recursions need a proper start, and that of ${quoted(diffuse)} is diffuse. Use coef() and ar() terms; or signalMode without start and search; or the verbs loglik, smooth and simulate.`,
      );
    }
    if ([Z, c].some(({ track }) => track.some(Number.isNaN))) {
      throw new InputError('These recursions need the signal at every time, but a regressor has a gap. Fill it in.');
    }
    this.live = liveSignals(whole);
    const q = this.live.length;
    if (q === 0) throw new InputError('No signal depends on a state, so there is nothing to draw. Add a term: ar(1).');
    this.system = { ...whole, Z: rowsOf(Z, this.live), c: rowsOf(c, this.live), H: sparse(q, q, []) };
    this.everyState = selection(range(states.length), states.length);
    const unseen = dense(times, q, () => Number.NaN);
    this.mean = rootMarginals({ ...this.system, W: this.system.Z, w: this.system.c }, unseen).mean;
  }

  /** Throws unless Ψ is invertible, as all but Theorem 1 need it to be. */
  demandDensity(): this {
    if (new RootFilter(this.system).run(this.mean).count === this.mean.data.length) return this;
    throw new InputError(
      'The signal has no density: its past fixes a part of it, as in sv(leverage). Give each signal a shock of its own, as examples/models/leverage-two-shocks.json does, or use loglik, smooth or simulate.',
    );
  }

  /** log p(θ), by the prediction errors. */
  logDensity(signal: Dense): number {
    return filterAll(this.system, signal).loglik;
  }

  /** Ψ⁻¹(θ − μ), which is minus the gradient of log p(θ) (§3.3). */
  pull(signal: Dense): Dense {
    const smoother = new Smoother(traceOf(this.system, signal), { variances: false });
    const pull = zeros(signal.rows, signal.cols);
    smoother.run({ observations: (t) => rowOf(pull, t).set(smoother.errors.u) });
    return pull;
  }

  /** The moments of the state given θ. */
  states(signal: Dense): Moments {
    return rootMarginals(this.system, signal, this.everyState);
  }

  /** Equation 31: a draw of the state given θ, as a draw from the prior whose mean is then corrected. */
  drawStates(signal: Dense, stream: Stream): Dense {
    const { T, R, Z, P1 } = this.system;
    const free = zeros(signal.rows, T.rows);
    const seen = zeros(signal.rows, signal.cols);
    const shockRoot = shockRoots(this.system);
    const noise = (factor: Dense): Float64Array => apply(factor, stream.normals(factor.cols));
    rowOf(free, 0).set(noise(rootOf(P1, 'initialCovariance')));
    for (let t = 0; t < signal.rows; t++) {
      multiply(at(Z, t), rowOf(free, t), 1, rowOf(seen, t));
      if (t === signal.rows - 1) break;
      const next = multiply(at(T, t), rowOf(free, t), 1, rowOf(free, t + 1));
      next.set(addScaled(next, 1, multiply(at(R, t), noise(shockRoot(t)), 1, new Float64Array(T.rows))));
    }
    return plus(free, this.states(plus(signal, seen, -1)).mean);
  }
}
