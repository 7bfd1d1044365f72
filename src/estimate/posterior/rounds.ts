// Rounds of weighted draws, and the proposal that they suggest. A refit weighs the rounds by their efficiency, with the
// heaviest weights clipped, and all of them tempered while too few count.

import type { Dense } from '../../math/dense.ts';
import { columnsOf } from '../../math/regression.ts';
import { addScaled, sum } from '../../math/vector.ts';
import { type Proposal, refitted } from './proposal.ts';
import type { Space } from './space.ts';
import { clipped, kish, momentsOf, weightsOf } from './weights.ts';

/** Draws of one proposal. */
export interface Round {
  readonly proposal: Proposal;
  readonly points: Dense;
  /** The parameter that each coordinate stands for. */
  readonly values: Float64Array[];
  readonly logTargets: Float64Array;
  readonly logWeights: Float64Array;
}

function joined(parts: readonly Float64Array[]): Float64Array {
  const whole = new Float64Array(sum(parts.map(({ length }) => length)));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export function together(rounds: readonly Round[]): Round {
  const [{ proposal, points, values }] = rounds;
  const logWeights = joined(rounds.map((round) => round.logWeights));
  return {
    proposal,
    points: { rows: logWeights.length, cols: points.cols, data: joined(rounds.map((round) => round.points.data)) },
    values: values.map((_, j) => joined(rounds.map((round) => round.values[j]))),
    logTargets: joined(rounds.map((round) => round.logTargets)),
    logWeights,
  };
}

/** The greatest power of the weights, up to 1, that leaves so many effective draws. */
function temperature(logWeights: Float64Array, effective: number): number {
  const isEnough = (power: number): boolean => kish(weightsOf(logWeights, power).weights) >= effective;
  if (isEnough(1)) return 1;
  let logPower = -16;
  for (let step = 8; step > 0.05; step /= 2) logPower += isEnough(Math.exp(logPower)) ? step : -step;
  return Math.exp(logPower);
}

/**
 * The proposal that these rounds suggest. The density that estimates the evidence and all the means best is the
 * posterior times √(1 + Σ z²), for the standardised parameters z. So it is fitted to that, with the
 * coordinates among the z, so that its tails reach towards the ends of the ranges too.
 */
export function improved(space: Space, rounds: readonly Round[]): { proposal: Proposal; tempered: boolean } {
  const { points, values, logTargets } = together(rounds);
  const evened = rounds.map((round) => {
    const own = clipped(round.logWeights, 2 + space.size);
    const logEfficiency = Math.log(kish(weightsOf(own).weights) / own.length);
    return own.map((log) => log + logEfficiency);
  });
  const logWeights = joined(evened);
  const power = temperature(logWeights, 40 + 6 * space.size);
  const { weights } = weightsOf(logWeights, power);
  const squares = new Float64Array(points.rows).fill(1);
  for (const own of power < 1 ? [] : [...values, ...columnsOf(points).slice(0, space.shaped)]) {
    const { mean, sd } = momentsOf(own, weights);
    for (let n = 0; n < own.length; n++) squares[n] += weights[n] > 0 ? ((own[n] - mean) / sd) ** 2 || 0 : 0;
  }
  const aimed = clipped(
    logWeights.map((log, n) => power * log + Math.log(squares[n]) / 2),
    3,
  );
  const shaped = power < 1 ? 0 : space.shaped;
  const weighted = { points, weights: weightsOf(aimed).weights };
  const proposal = refitted(
    (rounds.at(-1) as Round).proposal,
    weighted,
    addScaled(logTargets, 0.5, squares.map(Math.log)),
    shaped,
  );
  return { proposal, tempered: power < 1 };
}
