// Adaptive importance sampling. Rounds of draws improve the proposal. The answer then comes from fresh draws of the last
// one, which are independent, so its errors are those of plain averages.
//
// A simulated likelihood leaves the answer exact, since it is unbiased (Tran, Scharth, Pitt and Kohn, 2014).

import { ComputationError } from '../../errors.ts';
import { HEAVY_TAIL, paretoShape } from '../../inference/importance/pareto.ts';
import { columnOf, type Dense, rowOf, zeros } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { drawnBy, logProposal, type Proposal } from './proposal.ts';
import { improved, type Round, together } from './rounds.ts';
import type { Space } from './space.ts';
import { kish, momentsOf, weightsOf } from './weights.ts';

export interface Target {
  readonly space: Space;
  readonly seed: number;
  /** As `Likelihoods`. Its progress runs from the share `from` of the stage to the share `to`. */
  likelihoods(
    thetas: Dense,
    first: number,
    progress: { stage: string; from: number; to: number },
  ): Promise<Float64Array>;
  /** Is told the highest point of each round, and the log-density of the posterior there. */
  moveTo?(theta: Float64Array, value: number): Promise<void>;
}

export interface Sample extends Pick<Round, 'points' | 'values'> {
  /** They add up to 1. */
  readonly weights: Float64Array;
  /** The logarithm of the mean weight, with its standard error. */
  readonly evidence: { readonly log: number; readonly mcse: number };
  /** The least effective sample size of a parameter's mean. */
  readonly ess: number;
  readonly paretoK: number;
}

/** Parts the proposal's streams from those of the likelihoods. */
const PURPOSE = 0x706f7374;

/** The most draws in one call of the likelihoods. */
const CHUNK = 2 ** 15;

/**
 * Adaptation may take the answer's draws times `share` times the odds against a draw being effective, since a poor
 * proposal has more to gain. It ends sooner once `patience` rounds have not raised the best efficiency by `gain`.
 */
const ADAPTATION = { share: 0.35, gain: 1.05, patience: 3, mostRounds: 40, pooledRounds: 5 } as const;

/** A draw is light if it cannot have this share of the mean weight. `SETTLED` effective draws are enough to tell. */
const LIGHT = 0.05;
const SETTLED = 30;

/** The answer may take `factor` times the effective draws that are wanted, and hold so many numbers. */
const MOST = { factor: 50, numbers: 1.2e7, restarts: 2 } as const;

/** The draws in falling order of their density. A likelihood takes longer at a far point, and holds up those beside it. */
function typicalFirst(logDensities: Float64Array): Uint32Array {
  const top = logDensities.reduce((most, log) => Math.max(log, most), -Infinity);
  const keys = Uint32Array.from(logDensities, (log, n) => Math.min(Math.round(4 * (top - log)) || 0, 255) * CHUNK + n);
  return keys.sort().map((key) => key % CHUNK);
}

function sampleOf({ points, values, logWeights }: Round): Sample {
  const { weights, logMean } = weightsOf(logWeights);
  const effective = kish(weights);
  // A few heavy draws that happen to agree would pass for a small error, so their number bounds the effective size.
  const ess = Math.min(...values.map((own) => momentsOf(own, weights).ess || 0), 2 * effective);
  const mcse = Math.sqrt(Math.max(1 / effective - 1 / points.rows, 0));
  return { points, values, weights, evidence: { log: logMean, mcse }, ess, paretoK: paretoShape(logWeights) };
}

class Sampler {
  /** The draws so far, which number the streams. */
  private drawn = 0;
  private rounds: Round[] = [];
  /** The highest log-likelihood of the last draws, less the logarithm of a light weight among them. */
  private headroom = Infinity;

  constructor(
    private readonly target: Target,
    private readonly wanted: number,
  ) {}

  /** So many draws, which take the progress of the stage from `from` to `to`. */
  private async draw(proposal: Proposal, count: number, stage: string, from: number, to: number): Promise<Round> {
    const { space, seed } = this.target;
    const stream = new Stream(seed, this.drawn, PURPOSE);
    const points = drawnBy(proposal, count, stream);
    const logDensities = logProposal(proposal, points);
    const width = space.structure.parameters.length;
    const all = zeros(count, width);
    const asked = new Float64Array(count * width);
    const rows: number[] = [];
    const logTargets = new Float64Array(count).fill(-Infinity);
    const logWeights = logTargets.slice();
    for (const n of typicalFirst(logDensities)) {
      const logPrior = space.logPrior(rowOf(points, n));
      const { theta } = space;
      all.data.set(theta, n * width);
      // Russian roulette: a draw that would weigh little at the highest likelihood is asked for seldom, and counts for more.
      const logChance = Math.min(logPrior - logDensities[n] + this.headroom, 0);
      if (!(logChance === 0 || Math.log(stream.uniform()) < logChance)) continue;
      logTargets[n] = logPrior;
      logWeights[n] = logPrior - logDensities[n] - logChance;
      asked.set(theta, (rows.push(n) - 1) * width);
    }
    const thetas = { rows: rows.length, cols: width, data: asked.subarray(0, rows.length * width) };
    const logliks = rows.length > 0 ? await this.target.likelihoods(thetas, this.drawn, { stage, from, to }) : [];
    this.drawn += count;
    let highest = -Infinity;
    for (let k = 0; k < rows.length; k++) {
      const loglik = logliks[k] < Infinity ? logliks[k] : -Infinity;
      logTargets[rows[k]] += loglik;
      logWeights[rows[k]] += loglik;
      highest = Math.max(highest, loglik);
    }
    const { weights, logMean } = weightsOf(logWeights);
    this.headroom = kish(weights) > SETTLED ? highest - logMean - Math.log(LIGHT) : Infinity;
    const values = space.coordinates.axes.map(({ parameter }) => columnOf(all, parameter));
    return { proposal, points, values, logTargets, logWeights };
  }

  private async learnFrom(round: Round): Promise<ReturnType<typeof improved>> {
    const { space } = this.target;
    const { logTargets, points } = round;
    const top = logTargets.reduce((best, value, n) => (value > logTargets[best] ? n : best), 0);
    if (logTargets[top] === -Infinity) {
      throw new ComputationError(
        `None of ${points.rows} draws of the parameters has a likelihood. Give starting values with params, or narrower priors.`,
      );
    }
    await this.target.moveTo?.(space.coordinates.natural(rowOf(points, top)), logTargets[top]);
    this.rounds = [...this.rounds, round].slice(-ADAPTATION.pooledRounds);
    return improved(space, this.rounds);
  }

  /** Gives the proposal, and the share of its draws that were effective before its last refit. */
  private async adapt(first: Proposal): Promise<{ proposal: Proposal; efficiency: number }> {
    const { wanted } = this;
    const fewest = Math.max(1000, 10 * this.target.space.size ** 2, wanted / 25);
    const progressAt = (round: number): number => round / (round + 2);
    let proposal = first;
    let best = { efficiency: 0, round: 0 };
    // One round's efficiency is high whenever it meets no heavy draw, so the rounds are sized by a running mean.
    let usual = 0;
    for (let round = 1, spent = 0; ; round++) {
      const growth = round > 1 ? Math.min(Math.max(0.4 / usual, 1), round, 8) : 1;
      const count = Math.ceil(Math.min(growth * fewest, CHUNK / 2));
      const drawn = await this.draw(proposal, count, 'adapting the proposal', progressAt(round - 1), progressAt(round));
      const { ess, weights } = sampleOf(drawn);
      const efficiency = Math.min(ess, kish(weights)) / count;
      const next = await this.learnFrom(drawn);
      proposal = next.proposal;
      spent += count;
      usual = round > 1 ? (usual + efficiency) / 2 : efficiency;
      if (next.tempered || efficiency > ADAPTATION.gain * best.efficiency) best = { efficiency, round };
      const isSpent = spent * usual > wanted * Math.min((ADAPTATION.share * (1 - usual)) / usual, 2);
      const isSteady = round >= best.round + (efficiency > 0.5 ? 1 : ADAPTATION.patience);
      const isDone = round > 1 && !next.tempered && (isSpent || isSteady);
      if (isDone || round === ADAPTATION.mostRounds)
        return { proposal, efficiency: Math.max(efficiency, best.efficiency) };
    }
  }

  async run(first: Proposal): Promise<Sample> {
    const { wanted } = this;
    const most = Math.min(MOST.factor * Math.max(wanted, 2000), MOST.numbers / (this.target.space.size + 1));
    let { proposal, efficiency } = await this.adapt(first);
    let parts: Round[] = [];
    let goal = Math.max(wanted, 1000);
    let shown = 0;
    for (let restarts = 0, have = 0; ; ) {
      const expected = Math.max(goal, have === 0 ? wanted / efficiency : 0);
      for (; have < goal; have += Math.min(goal - have, CHUNK)) {
        const count = Math.min(goal - have, CHUNK);
        const from = shown;
        shown = Math.max(shown, (0.95 * (have + count)) / expected);
        parts.push(await this.draw(proposal, count, 'drawing from the posterior', from, shown));
      }
      parts = [together(parts)];
      const sample = sampleOf(parts[0]);
      const needed = (have * wanted) / sample.ess;
      // Draws have come upon mass that the rounds missed. With a proposal that covers it, a new start is the shorter way.
      const isMissed = sample.paretoK > HEAVY_TAIL || needed > have + (2 * wanted) / efficiency;
      if (isMissed && restarts++ < MOST.restarts) {
        ({ proposal, efficiency } = await this.adapt((await this.learnFrom(parts[0])).proposal));
        parts = [];
        have = 0;
        goal = Math.max(wanted, 1000);
      } else if (sample.ess >= wanted || have >= most - 1) return sample;
      else goal = Math.ceil(Math.min(1.04 * needed, 4 * have, most));
    }
  }
}

/** Draws until the mean of every parameter is worth `ess` independent draws, or until the limit on draws. */
export const importanceSample = (target: Target, first: Proposal, ess: number): Promise<Sample> =>
  new Sampler(target, ess).run(first);
