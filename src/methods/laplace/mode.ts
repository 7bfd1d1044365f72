// The mode of p(θ | y): Newton's steps with a line search (equation 24), and steps along the score where they fail.

import { ComputationError, InfeasibleError } from '../../errors.ts';
import { type Dense, plus, zeros } from '../../math/dense.ts';
import { dot } from '../../math/vector.ts';
import { Approximation, type Guess } from './approximation.ts';
import type { Expansion, Observed } from './observed.ts';
import type { SignalPrior } from './prior.ts';

/** The search ends when the squared Newton decrement, score × step, is below this. */
const ARRIVED = 1e-12;

/** Below this decrement the full step is taken, since rounding would mislead the line search. */
const CLOSE = 1e-4;

const MOST_STEPS = 2000;

export interface Posterior {
  readonly prior: SignalPrior;
  readonly observed: Observed;
}

export interface Mode extends Guess {
  /** The Gaussian at the mode. */
  readonly approximation: Approximation;
  /** Laplace's approximation of the log-likelihood. */
  readonly loglik: number;
  readonly steps: { readonly newton: number; readonly score: number };
}

/** log p(θ | y), less a constant. */
const heightOf = ({ prior, observed }: Posterior, { signal, pull }: Guess): number =>
  observed.logDensity(signal) - dot(pull.data, plus(signal, prior.mean, -1).data) / 2;

/** The Gaussian with the posterior's own curvature, if that has a peak. */
function concave(prior: SignalPrior, signal: Dense, expansion: Expansion): Approximation | undefined {
  try {
    const approximation = new Approximation(prior, signal, expansion);
    return approximation.isConcave ? approximation : undefined;
  } catch (error) {
    // An F of zero: Ψ + A has no LU decomposition.
    if (error instanceof InfeasibleError) return undefined;
    throw error;
  }
}

/** A backtracking line search towards the Gaussian's mode, under Armijo's condition. */
function towards(
  posterior: Posterior,
  from: Guess,
  score: Dense,
  approximation: Approximation,
): { next: Guess; gain: number } | undefined {
  const peak = approximation.peak();
  const step = plus(peak.signal, from.signal, -1);
  const change = plus(peak.pull, from.pull, -1);
  const gain = dot(score.data, step.data);
  if (Math.abs(gain) < CLOSE) return { next: peak, gain };
  const height = heightOf(posterior, from);
  for (let share = 1; share * gain > ARRIVED && gain < Infinity; share /= 2) {
    const next = { signal: plus(from.signal, step, share), pull: plus(from.pull, change, share) };
    if (heightOf(posterior, next) >= height + 1e-4 * share * gain) return { next, gain };
  }
  return undefined;
}

/**
 * Where the posterior is not concave, or Newton's step gains nothing, the step is the score times (Ψ⁻¹ + |A|⁻¹)⁻¹,
 * which always leads uphill. `scoreOnly` takes such steps throughout.
 */
export async function findMode(
  posterior: Posterior,
  pause: () => Promise<void>,
  start?: Dense,
  scoreOnly = false,
): Promise<Mode> {
  const { prior, observed } = posterior;
  const { mean } = prior;
  let guess: Guess = {
    signal: start ?? mean,
    pull: start ? prior.demandDensity().pull(start) : zeros(mean.rows, mean.cols),
  };
  if (!Number.isFinite(heightOf(posterior, guess))) {
    throw new InfeasibleError('The data have no density at the first guess of the signal. Give another start.');
  }
  const steps = { newton: 0, score: 0 };
  for (let gain = Infinity; steps.newton + steps.score < MOST_STEPS; ) {
    await pause();
    const expansion = observed.expand(guess.signal);
    const approximation = scoreOnly && gain > ARRIVED ? undefined : concave(prior, guess.signal, expansion);
    if (gain <= ARRIVED) {
      if (!approximation) break;
      return { ...guess, approximation, steps, loglik: heightOf(posterior, guess) - approximation.logDeterminant / 2 };
    }
    const score = plus(expansion.slope, guess.pull, -1);
    const newton = approximation && towards(posterior, guess, score, approximation);
    const found = newton ?? towards(posterior, guess, score, new Approximation(prior, guess.signal, expansion, true));
    if (!found) break;
    steps[newton ? 'newton' : 'score']++;
    guess = found.next;
    gain = found.gain;
  }
  throw new ComputationError(
    `The search for the signal's mode stopped short of a peak after ${steps.newton + steps.score} steps. Give another start, or other parameters.`,
  );
}
