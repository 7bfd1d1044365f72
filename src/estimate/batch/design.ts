// The kernel that refits a model, and the draws that its surveys take.

import type { ModelKernel } from '../../../kernels/models/task.ts';
import { bfgsOf, type Edge } from '../../../kernels/refit/bfgs.ts';
import type { Approximation } from '../../inference/importance/approximation.ts';
import type { Reference } from '../../inference/importance/batch/reference.ts';
import { nodesFor } from '../../inference/importance/factor.ts';
import { samplerFor } from '../../inference/importance/sampler.ts';
import { gaussHermite } from '../../math/quadrature.ts';
import { choleskyInPlace } from '../../math/triangular.ts';
import { dot, sum } from '../../math/vector.ts';

export interface RefitDesign {
  readonly kernel: ModelKernel;
  /** The islands of a first survey. */
  readonly islands: number;
  /** Whether the quadrature is so exact that the ELBO may be taken for the mean log-weight. */
  readonly controlled: boolean;
  /** An ELBO from the kernel agrees with that of f64 if they are this close. */
  readonly agreement: number;
}

/** Rounds that settle so far leave the gradient good to about a hundredth of a standard error's worth. */
const SETTLING = { tolerance: 5e-6, rounds: 20, gradient: true } as const;

/** The pairs of an island, and the numbers in their states, that one thread holds. */
const THREAD = { pairs: 8, numbers: 52 } as const;

export const ISLANDS = { fewest: 4, most: 512 } as const;

/** A block of times is far longer than the memory of the weights, and holds at least this much of their variance. */
const BLOCK = { times: 100, spread: 0.03, longest: 2 ** 14 } as const;

/** The pairs that leave an error of about 0.012 standard errors, where one block's log-weights have a variance of 1. */
const PAIRS = 500;

/** For each thousand values, or part of one. */
const AGREEMENT = 0.01;

/** How far the ELBO moves with three more nodes along each signal, from a sample of the times. */
function quadratureError({ target, proposal, covariances }: Approximation): number {
  let error = 0;
  for (const [f, factor] of target.factors.entries()) {
    const { k, seen } = factor;
    const { nodes, weights } = gaussHermite(nodesFor(k) + 3, k);
    const every = Math.ceil((seen.length * weights.length) / 2 ** 14);
    const valueAt = factor.evaluator('value');
    const signals = proposal.signals[f].slice();
    for (const t of seen.filter((own) => own % every === 0)) {
      const L = covariances[f].slice(t * k * k, (t + 1) * k * k);
      choleskyInPlace(L, k);
      const [coarse] = factor.evaluator('quadratic')(t, proposal.signals[f], covariances[f]);
      const fine = weights.map((weight, node) => {
        for (let i = 0; i < k; i++)
          signals[t * k + i] =
            proposal.signals[f][t * k + i] + dot(L.subarray(i * k, i * k + i + 1), nodes.subarray(node * k));
        return weight * valueAt(t, signals)[0];
      });
      error += every * Math.abs(sum(fine) - coarse);
    }
  }
  return error;
}

/** With `edges`, one for each coordinate, the kernel can search. */
export function designOf(
  { program, approximation }: Reference,
  edges: readonly Edge[] | undefined,
  { draws, blockTimes = BLOCK.times }: { draws?: number; blockTimes?: number },
): RefitDesign {
  const { y } = approximation.target.model;
  const { spread } = samplerFor(approximation, {});
  const agreement = AGREEMENT * Math.max(1, y.data.length / 1000);
  const pairs = Math.max(Math.min(Math.floor(THREAD.numbers / program.states), THREAD.pairs), 2);
  const blocks = Math.max(
    Math.floor(Math.min(y.rows / blockTimes, spread / BLOCK.spread)),
    Math.ceil(y.rows / BLOCK.longest),
  );
  const wanted = draws ? draws / 2 : (PAIRS * spread ** 2) / blocks;
  return {
    kernel: {
      program,
      sharesData: false,
      settling: SETTLING,
      island: { pairs, every: Math.ceil(y.rows / blocks), resamples: false },
      bfgs: edges && bfgsOf(edges, { tolerance: 1e-3, noise: 0.3 * agreement }),
    },
    islands: Math.min(Math.max(Math.round(wanted / pairs), ISLANDS.fewest), ISLANDS.most),
    controlled: quadratureError(approximation) < 0.2 * agreement,
    agreement,
  };
}
