// A data set from a model that is not Gaussian, for its parametric bootstrap.

import { type Dense, zeros } from '../../math/dense.ts';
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

/** Draws data from the model, with the gaps of its own, and gives the signals behind them too. */
export function dataDrawer(approximation: Approximation): (stream: Stream) => { y: Dense; signals: Path['signals'] } {
  const { target, proposal } = approximation;
  const { n, R, proper, factors, model, theta } = target;
  const start = shocklessStart(approximation);
  const laws = factors.map(({ form }) => compileLaw(model, theta, form.density, (args) => form.rewrite(args)));
  // With no feedback in the gains, the shocks are what stands in the place of their means.
  const gains = new Float64Array(proposal.gains.length);
  const width = R.rows + 1 + R.cols;
  return (stream) => {
    const u = start.map((mean, j) => (j < proper ? stream.normal() : mean));
    for (let e = R.rows; e < gains.length; e += width) gains[e] = stream.normal();
    const { signals } = follow(target, u, gains);
    const draw = drawerOn(stream);
    const y = zeros(n, factors.length);
    for (const [f, { k, y: seen }] of factors.entries()) {
      const { kind, argsAt } = laws[f];
      const own = new Float64Array(k);
      for (let t = 0; t < n; t++) {
        for (let i = 0; i < k; i++) own[i] = signals[f][t * k + i];
        y.data[t * y.cols + f] = Number.isNaN(seen[t]) ? Number.NaN : draw(kind, argsAt(own, t));
      }
    }
    return { y, signals };
  };
}
