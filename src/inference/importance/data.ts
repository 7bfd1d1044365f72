// A data set from a model that is not Gaussian, for its parametric bootstrap.

import { type Dense, dense } from '../../math/dense.ts';
import type { Stream } from '../../math/random.ts';
import { tabulate } from '../../math/vector.ts';
import { startingAs } from '../../model/system.ts';
import type { Approximation } from './approximation.ts';
import { compileLaw, drawerOn } from './laws.ts';
import { follow, type Path } from './proposal.ts';

/** The u of `follow` with no shocks, and each diffuse state at its posterior mean. */
export function shocklessStart({ target: { S, proper, system }, proposal }: Approximation): Float64Array {
  const flat = startingAs(system, 'diffuse');
  return tabulate(S.cols, (j) => (j < proper ? 0 : proposal.states[flat[j - proper]] - system.a1[flat[j - proper]]));
}

/** Data from the model, with the gaps of its own, and the signals behind them. A diffuse state starts at its posterior mean. */
export function drawData(approximation: Approximation, stream: Stream): { y: Dense; signals: Path['signals'] } {
  const { target, proposal } = approximation;
  const { n, R, proper, factors, model, theta } = target;
  const u = shocklessStart(approximation).map((mean, j) => (j < proper ? stream.normal() : mean));
  // With no feedback in the gains, the shocks are what stands in the place of their means.
  const width = R.rows + 1 + R.cols;
  const { signals } = follow(
    target,
    u,
    proposal.gains.map((_, e) => (e % width === R.rows ? stream.normal() : 0)),
  );
  const draw = drawerOn(stream);
  const series = factors.map(({ form, k, y }, f) => {
    const { kind, argsAt } = compileLaw(model, theta, form.density, (args) => form.rewrite(args));
    return y.map((seen, t) => (Number.isNaN(seen) ? seen : draw(kind, argsAt(signals[f].subarray(t * k), t))));
  });
  return { y: dense(n, series.length, (t, i) => series[i][t]), signals };
}
