// The models of volatility whose posterior is far from any Gaussian, and whose likelihoods have methods of their own.

import type { Block } from '../../model/block.ts';
import type { Approximation } from './approximation.ts';
import type { SamplingOptions } from './options.ts';
import type { Target } from './target.ts';

/** Each draw carries the covariance of the mean's states. */
const MOST_STATES = 8;

/** The states of the mean, if it has shocks and the series is normal given its log-variance. */
function statesOfMean({ densities, Z, T, R }: Block): number[] | undefined {
  const [{ law, signals, logVariance }] = densities;
  if (densities.length > 1 || law?.kind !== 'normal' || logVariance !== 1 || signals.length !== 2) return undefined;
  const own = new Set(Z.filter(({ row }) => row === signals[0]).map(({ col }) => col));
  for (const state of own) for (const { row, col } of T) if (row === state) own.add(col);
  return own.size <= MOST_STATES && R.some(({ row }) => own.has(row)) ? [...own].sort((a, b) => a - b) : undefined;
}

/** For such a model, what gives an approximation that serves for its likelihood alone, if there is one at a target. */
export async function marginaliserOf(
  structure: Block,
  { proposal }: SamplingOptions,
): Promise<((target: Target) => Approximation | undefined) | undefined> {
  const own = proposal === 'laplace' ? undefined : statesOfMean(structure);
  if (!own) return undefined;
  const { marginalised } = await import('./marginalised.ts');
  return (target) => marginalised(target, own);
}

/** Whether the model is sv(student, leverage) with no other state, and no option asks for a particular sampler. */
export function suitsLattice({ densities, states }: Block, { draws, proposal, resample }: SamplingOptions): boolean {
  const [{ law, signals, logVariance }] = densities;
  const hasBoth = law?.kind === 'student' && logVariance === 1 && signals.length === 3;
  const isFree = [draws, proposal, resample].every((option) => option === undefined);
  return hasBoth && densities.length === 1 && states.length === 2 && isFree;
}
