// How much a posterior rests on each prior, by power-scaling (Kallioinen, Paananen, Bürkner and Vehtari, 2023). Raising
// a prior to the power α moves a posterior mean E f at the rate Cov(f, log prior), which the weighted draws give.

import { rowOf } from '../../math/dense.ts';
import { dot, mean, range, tabulate } from '../../math/vector.ts';
import type { Context } from '../../runtime/context.ts';
import { keyOf } from './priors.ts';
import type { Sample } from './sampler.ts';
import type { Space } from './space.ts';
import { momentsOf, systematic } from './weights.ts';

const DRAWS = 2000;

/** A prior is named if, counted twice, it would move a mean by this many sds, or change an sd by this share. */
const SENSITIVE = 0.3;

/** Standardised values stop at this, so that a long tail does not decide. */
const FARTHEST = 3;

/** A prior's end is named if this `share` of the posterior lies within `width` sds of it. */
const AT_END = { share: 0.02, width: 0.1 } as const;

export function warnOfPriors(space: Space, { points, values, weights }: Sample, context: Context): void {
  const rows = systematic(weights, DRAWS, 0.5);
  const laws = space.priors.map(() => new Float64Array(DRAWS));
  for (const [k, n] of rows.entries()) {
    space.logPrior(rowOf(points, n));
    for (const j of range(space.size)) laws[j][k] = space.lawAt(j);
  }
  for (const [j, prior] of space.priors.entries()) {
    const { mean: centre, sd } = momentsOf(values[j], weights);
    const z = tabulate(DRAWS, (k) => Math.max(Math.min((values[j][rows[k]] - centre) / sd, FARTHEST), -FARTHEST));
    const level = mean(laws[j]);
    const centred = laws[j].map((log) => (log - level) / DRAWS);
    const shift = dot(z, centred);
    const stretch =
      dot(
        z.map((x) => x * x),
        centred,
      ) / 2;
    const named = `The posterior of "${prior.name}" is sensitive to its prior, ${keyOf(prior)} ~ ${prior.text}`;
    const wayOut = 'Make sure that the prior is what you believe, and compare a wider one.';
    const isAt = (end: number): boolean =>
      rows.filter((n) => Math.abs(values[j][n] - end) < AT_END.width * sd).length > AT_END.share * DRAWS;
    const end = prior.cuts.find(isAt);
    if (end !== undefined) context.warn(`${named}: it is piled against the prior's end at ${end}. ${wayOut}`);
    else if (Math.abs(shift) > SENSITIVE) {
      const way = shift > 0 ? 'raise' : 'lower';
      context.warn(
        `${named}: twice its weight would ${way} the mean by about ${Math.abs(shift).toFixed(1)} sd. ${wayOut}`,
      );
    } else if (-stretch > SENSITIVE)
      context.warn(`${named}: its width comes more from that than from the data. ${wayOut}`);
  }
}
