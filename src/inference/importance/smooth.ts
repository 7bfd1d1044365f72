// The components given all the data: from weighted whole paths, or for a long series from pieces of them.

import type { Query } from '../inference.ts';
import type { Components } from '../results.ts';
import { weighWhole } from './likelihood.ts';
import { checkSampling, USUAL_MCSE } from './options.ts';
import { posteriorOf } from './posterior.ts';
import { namedQuantities } from './quantities.ts';
import { outliersIn } from './reach.ts';
import { approximationFor } from './sampler.ts';
import { targetOf } from './target.ts';
import { usualDraws } from './windows/filtering.ts';
import { marginFor, smoothedInPieces } from './windows/pieces.ts';

/** Pairs of whole paths, unless a number of draws is given: a mean is then good to about 1% of its sd. */
const USUAL_PAIRS = 10_240;

/** Pieces do as well with so many times the draws of the filter. */
const BEYOND_FILTER = 4;

const MOST_DRAWS = 2 ** 18;

/** What one core takes, roughly, to draw one step of a whole path again and add it to the moments and histograms. */
const AVERAGING_SECONDS = 6e-8;

export async function smoothOf(
  { model, theta, context, options }: Query,
  probabilities: readonly number[],
): Promise<Components> {
  checkSampling(options);
  const approximation = approximationFor(targetOf(model, theta), options);
  const { names, ...quantities } = namedQuantities(approximation.target, options.derive);
  const isSteered = options.resample !== undefined || options.proposal === 'laplace';
  const margin = isSteered || outliersIn(approximation) ? undefined : marginFor(approximation, quantities);
  if (!margin) {
    context.expect(AVERAGING_SECONDS * model.y.rows * (options.draws ?? 2 * USUAL_PAIRS));
    const weighed = await weighWhole(approximation, context, options, USUAL_PAIRS);
    return { ...weighed.likelihood, names, marginals: await posteriorOf(weighed, quantities, probabilities, context) };
  }
  // A smaller error in the likelihood asks for more draws here too.
  const precision = Math.max((USUAL_MCSE / (options.mcse ?? USUAL_MCSE)) ** 2, 1);
  const draws = options.draws ?? Math.min(BEYOND_FILTER * usualDraws(quantities) * precision, MOST_DRAWS);
  context.expect((AVERAGING_SECONDS * model.y.rows * draws) / 4);
  const whole = weighWhole(approximation, context, options);
  // On the CPU, workers draw the whole paths while this thread reads the pieces. An adapter may yet be given up, so it waits.
  if (await Promise.race([whole, context.adapter(0)])) await whole;
  const [{ likelihood }, marginals] = await Promise.all([
    whole,
    smoothedInPieces(approximation, margin, { quantities, probabilities, draws }, context),
  ]);
  return { ...likelihood, names, marginals };
}
