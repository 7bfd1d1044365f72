// How much a posterior rests on each prior, by power-scaling (Kallioinen, Paananen, Bürkner and Vehtari, 2023): its
// draws are weighted by that prior once more, as if it counted twice.

import { rowOf } from '../../math/dense.ts';
import { range, tabulate } from '../../math/vector.ts';
import type { Context } from '../../runtime/context.ts';
import { keyOf, type Prior } from './priors.ts';
import type { Sample } from './sampler.ts';
import type { Space } from './space.ts';
import { momentsOf, systematic, weightsOf } from './weights.ts';

const DRAWS = 2000;

/** A prior is named if it would move the mean by this many sds, or take this share off the sd. With no data, that is 0.29. */
const SENSITIVE = { shift: 0.35, narrowing: 0.2 } as const;

/** Standardised values stop at this, so that a long tail does not decide. */
const FARTHEST = 3;

/** A prior's end is named if this `share` of the posterior lies within `width` sds of it. */
const AT_END = { share: 0.02, width: 0.1 } as const;

/** What is amiss, for equal-weight draws of a parameter and its prior's log-density at each. */
function findingOf({ cuts }: Prior, values: Float64Array, logDensities: Float64Array): string | undefined {
  const even = new Float64Array(DRAWS).fill(1 / DRAWS);
  const { mean, sd } = momentsOf(values, even);
  const isPiledAt = (end: number): boolean =>
    values.filter((value) => Math.abs(value - end) < AT_END.width * sd).length > AT_END.share * DRAWS;
  const end = cuts.find(isPiledAt);
  if (end !== undefined) return `it is piled against the prior's end at ${end}`;
  const z = values.map((value) => Math.max(Math.min((value - mean) / sd, FARTHEST), -FARTHEST));
  const before = momentsOf(z, even);
  const after = momentsOf(z, weightsOf(logDensities).weights);
  const shift = after.mean - before.mean;
  if (Math.abs(shift) > SENSITIVE.shift) {
    return `counted twice, that would ${shift > 0 ? 'raise' : 'lower'} the mean by about ${Math.abs(shift).toFixed(1)} sd`;
  }
  return after.sd < (1 - SENSITIVE.narrowing) * before.sd
    ? 'its width comes more from that than from the data'
    : undefined;
}

export function warnOfPriors(space: Space, { points, values, weights }: Sample, context: Context): void {
  const rows = systematic(weights, DRAWS, 0.5);
  const laws = space.priors.map(() => new Float64Array(DRAWS));
  for (const [k, n] of rows.entries()) {
    space.logPrior(rowOf(points, n));
    for (const j of range(space.size)) laws[j][k] = space.lawAt(j);
  }
  for (const [j, prior] of space.priors.entries()) {
    const own = tabulate(DRAWS, (k) => values[j][rows[k]]);
    // The prior of a variance is judged as that of its root, so that one belief gets one verdict.
    const power = prior.squared ? 1 : prior.isVariance ? 0.5 : 0;
    const finding = findingOf(prior, own, power ? laws[j].map((log, k) => log + power * Math.log(own[k])) : laws[j]);
    if (!finding) continue;
    context.warn(
      `The posterior of "${prior.name}" is sensitive to its prior, ${keyOf(prior)} ~ ${prior.text}: ${finding}. Make sure that the prior is what you believe, and compare a wider one.`,
    );
  }
}
