// Maximum likelihood by particle filters. Iterated filtering finds the peak from a rough start, and response surfaces
// find its top, its curvature, and the Monte Carlo error of both.

import { InputError, probability } from '../../errors.ts';
import { USUAL_MCSE } from '../../inference/importance/options.ts';
import type { InferenceOptions } from '../../inference/inference.ts';
import { expectedDraws, likelihoodOf } from '../../inference/particle/likelihood.ts';
import { chosenSize, settle } from '../../inference/particle/sizes.ts';
import { type Dense, dense, diagonalOf, gram, invertPositive, plus, sandwich, submatrix } from '../../math/dense.ts';
import { bandWidth } from '../../math/special.ts';
import { range } from '../../math/vector.ts';
import { byName } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import type { Coordinates } from '../coordinates.ts';
import { type Estimate, type ProfileOptions, startsOf } from '../maximise.ts';
import type { Problem } from '../problem.ts';
import { iteratedFiltering, type Swarm } from './iterated.ts';
import { axesOf, profiles } from './profile.ts';
import { isLinear, Search } from './search.ts';
import { maximiseNoisy, type Peak, probedDesign } from './surface.ts';

/** The draws of a search, roughly. The device is chosen by them. */
export const searchDraws = (model: Model, { size }: Coordinates): number => size * expectedDraws(model, 0.05);

/** An edge that costs less log-likelihood than this is where the estimate is. */
const AT_EDGE = 0.03;

/** With less information than this in its coordinate, a parameter has run towards an open end of its range. */
const FLAT = 0.05;

/** Chains that end this much lower, and this many standard errors away, have found another peak. */
const OTHER_PEAK = { lower: 3, away: 8 };

/** A variance so many times that of the search's damped surface comes from a curvature that is lost in the noise. */
const ROUGH = 3;

const diagonal = (values: Float64Array): Dense =>
  dense(values.length, values.length, (i, j) => (i === j ? values[i] : 0));

/** The estimate at a peak, without its likelihood. Its covariance includes the noise of the search. */
export async function estimateAt(search: Search, peak: Peak) {
  const { coordinates } = search;
  const { axes, size } = coordinates;
  const variances = diagonalOf(gram(peak.root));
  const noises = diagonalOf(peak.noise);
  let u = peak.centre;
  const edged: number[] = [];
  for (const j of range(size)) {
    const edge = axes[j].constraint.edge?.(u[j]);
    if (edge === undefined || (u[j] - edge) ** 2 > 2 * AT_EDGE * variances[j] + 4 * noises[j]) continue;
    // With no noise of its own an observation has no density, so an edge may be a cliff.
    const [off, on] = await search.means([u, u.with(j, edge)], 16);
    if (on > off - 1) u = u.with(j, edge);
    edged.push(j);
  }
  const flat = range(size).filter((j) => !isLinear(coordinates, j) && diagonalOf(peak.information)[j] < FLAT);
  const inside = range(size).filter((j) => !edged.includes(j) && !flat.includes(j));
  const jacobian = coordinates.jacobian(u);
  const slopes = submatrix(jacobian, range(jacobian.rows), inside);
  const inverse = invertPositive(submatrix(peak.information, inside));
  const noise = submatrix(peak.noise, inside);
  const estimate = {
    theta: coordinates.natural(u),
    converged: peak.converged,
    boundary: range(size).flatMap((j) => (inside.includes(j) ? [] : axes[j].parameter)),
    covariance: inverse && sandwich(slopes, plus(inverse, noise)),
  };
  const growths = inside.map((j, k) => (inverse?.data[k * (inside.length + 1)] ?? 0) / variances[j]);
  return {
    estimate,
    isRough: growths.some((growth) => growth > ROUGH),
    errors: diagonalOf(sandwich(slopes, noise)).map(Math.sqrt),
  };
}

/** The chains of iterated filtering with their heights, the best first. */
async function roughPeaks(search: Search, starts: readonly Float64Array[]): Promise<(Swarm & { height: number })[]> {
  const { model, context } = search.query;
  const swarms = await iteratedFiltering(model, search.coordinates, starts, context);
  // The walk can lead a chain away from a start that was already good. If nothing has a height, the start's error is given.
  const all = [{ centre: starts[0], spread: swarms[0].spread }, ...swarms];
  const heights = await search.means(
    all.map(({ centre }) => centre),
    4,
  );
  const top = heights.indexOf(Math.max(...heights));
  const found = all.map((swarm, f) => ({ ...swarm, height: heights[f] }));
  return [found[top], ...found.slice(1)];
}

function warnOfPeaks(peak: Peak, chains: readonly (Swarm & { height: number })[], context: Context): void {
  const errors = diagonalOf(gram(peak.root)).map(Math.sqrt);
  const isApart = ({ centre, height }: (typeof chains)[number]): boolean =>
    height < chains[0].height - OTHER_PEAK.lower &&
    centre.some((u, j) => Math.abs(u - peak.centre[j]) > OTHER_PEAK.away * errors[j]);
  if (!chains.some(isApart)) return;
  context.warn(
    'The searches ended in different places, and the best is reported. Other starts may find a higher peak.',
  );
}

export const searchFor = (
  model: Model,
  coordinates: Coordinates,
  options: InferenceOptions,
  context: Context,
): Search => new Search({ model, options, context }, coordinates, chosenSize(model, Math.max(128, 2 * model.y.rows)));

export async function fitByParticles(
  { model, coordinates, params }: Problem,
  context: Context,
  options: InferenceOptions & ProfileOptions & { readonly method?: string },
): Promise<Estimate> {
  if (options.method === 'laplace')
    throw new InputError('These dynamics have no Laplace approximation. Leave method out.');
  const { profile = [], level = 0.95 } = options;
  const profiled = axesOf(coordinates, profile);
  const width = bandWidth(probability('The level', level));
  const starts = startsOf(coordinates, params);
  const query = { model, theta: coordinates.natural(starts[0]), options, context };
  if (coordinates.size === 0) {
    const likelihood = await likelihoodOf(query);
    const covariance = diagonal(query.theta.map(() => 0));
    const simulated = { ...likelihood, coefficients: {} };
    return { theta: query.theta, loglik: likelihood.loglik, converged: true, boundary: [], covariance, simulated };
  }
  const searching = searchDraws(model, coordinates) * (1 + 4 * profile.length);
  await settle(query, searching + expectedDraws(model, options.mcse ?? USUAL_MCSE));
  const search = searchFor(model, coordinates, options, context);
  const chains = await roughPeaks(search, starts);
  const [rough] = chains;
  await search.tune(rough.centre);
  const peak = await maximiseNoisy(search, await probedDesign(search, rough.centre, rough.spread));
  warnOfPeaks(peak, chains, context);
  const { estimate, errors, isRough } = await estimateAt(search, peak);
  if (isRough) {
    context.warn(
      'The likelihood is nearly flat in some direction, so all the standard errors are rough, and may be far too large. Fix the parameter that is least determined, or ask for profile intervals.',
    );
  }
  const likelihood = await likelihoodOf({ ...query, theta: estimate.theta });
  const intervals = profile.length > 0 ? await profiles(search, peak, profiled, width) : [];
  const simulated = {
    ...likelihood,
    coefficients: {},
    paramsMcse: byName(model.structure, errors),
    ...(profile.length > 0 && { profile: Object.fromEntries(profile.map((name, k) => [name, intervals[k]])) }),
  };
  return { ...estimate, loglik: likelihood.loglik, simulated };
}
