// The marginal likelihood. Where a constraint binds several parameters, their priors are cut to it together, and the
// mass that is left is found by the same sampler with no likelihood.

import { type Posterior, priorComponent } from './posterior.ts';
import { proposalOf } from './proposal.ts';
import { importanceSample, type Sample } from './sampler.ts';
import { Space } from './space.ts';
import { systematic } from './weights.ts';

export async function evidenceOf({ space, sample }: Posterior, seed: number): Promise<Sample['evidence']> {
  let { log, mcse } = sample.evidence;
  const [typical] = systematic(sample.weights, 1, 0.5);
  for (const [k, constraint] of space.joint.entries()) {
    const isMember = (name: string): boolean => constraint.names.includes(name);
    const parameters = space.structure.parameters.filter(({ name }) => isMember(name));
    const fixed = Object.fromEntries(Object.entries(space.fixed).filter(([name]) => isMember(name)));
    const own = new Space({ parameters, constraints: [constraint] }, space.priors, fixed);
    const point = Float64Array.from(
      own.priors,
      (prior) => sample.points.data[typical * space.size + space.priors.indexOf(prior)],
    );
    const target = {
      space: own,
      seed: (seed + k + 1) >>> 0,
      likelihoods: async ({ rows }: { rows: number }) => new Float64Array(rows),
    };
    const { evidence } = await importanceSample(
      target,
      proposalOf([priorComponent(own, point)]),
      Math.ceil(sample.ess),
    );
    log -= evidence.log;
    mcse = Math.hypot(mcse, evidence.mcse);
  }
  return { log, mcse };
}
