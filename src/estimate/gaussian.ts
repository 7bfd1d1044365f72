// Maximum likelihood for Gaussian models.

import { ComputationError, InputError, quoted } from '../errors.ts';
import { score } from '../inference/kalman/score.ts';
import { columnOf } from '../math/dense.ts';
import { driveWithPauses } from '../math/optimise.ts';
import { maxAbs, present } from '../math/vector.ts';
import type { Params } from '../model/parameters.ts';
import { type Model, observationsOf } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';
import type { Coordinates } from './coordinates.ts';
import { checkDegenerate, checkDistinct, checkSignals } from './degenerate.ts';
import { quickestOf } from './likelihood.ts';
import { type Estimate, estimateFrom, maximise, type Optimum, ranked, startsOf } from './maximise.ts';
import { isRugged } from './rugged.ts';
import { Variances } from './scale.ts';
import { confirmed, type Surface, verified } from './verify.ts';

/** The number of states that start diffuse whatever the parameters are. */
export const diffuseStates = ({ structure }: Model): number =>
  structure.states.filter(({ start }) => start === 'diffuse').length;

/** Throws if the data are too few, or too plain, for any estimate. */
export function checkEstimable(model: Model, coordinates: Coordinates): void {
  if (coordinates.size === 0) return;
  const have = observationsOf(model);
  const need = coordinates.size + diffuseStates(model);
  if (have <= need) {
    throw new InputError(
      `${have} observations are too few for ${coordinates.size} parameters and ${diffuseStates(model)} diffuse states in "${model.title}". Give more than ${need} rows, or fewer terms.`,
    );
  }
  const starts = Float64Array.from(model.structure.parameters, ({ name, start }) =>
    Object.hasOwn(coordinates.fixed, name) ? coordinates.fixed[name] : start,
  );
  if (model.structure.densities.length > 0) checkSignals(model, coordinates, starts);
  checkVarying(model);
}

/** Throws if a series is constant. Unless it is of counts, its likelihood then has no bound. */
export function checkVarying(model: Model): void {
  const constant = model.series.filter((_, i) => {
    const values = present(columnOf(model.y, i));
    return (
      values.length > 1 && model.structure.densities[i]?.support !== 'count' && values.every((y) => y === values[0])
    );
  });
  if (constant.length > 0) {
    throw new InputError(
      `${quoted(constant)} is constant, so "${model.title}" has no variance to fit. Choose another column.`,
    );
  }
}

function firstOf([best]: readonly Optimum[]): Optimum {
  if (!best) throw new ComputationError('The likelihood has no finite slope at the start. Give other starting values.');
  return best;
}

function warnOfPeaks(best: Optimum, others: readonly Optimum[], context: Context): void {
  const lower = others.find(({ value, converged }) => converged && value < best.value - 0.01);
  if (!lower) return;
  context.warn(
    `The likelihood has more than one peak. The highest found is reported; the next is ${(best.value - lower.value).toFixed(2)} lower.`,
  );
}

/** The highest optimum, with a warning if other starts ended on lower ones. */
export function highest(optima: readonly Optimum[], context: Context): Optimum {
  warnOfPeaks(firstOf(optima), optima, context);
  return optima[0];
}

/** This far from the data's own scale a likelihood is so flat that a search can stop anywhere, on what is no peak. */
const FAR = 100;

/** A Gaussian model's likelihood. A probe runs only the filter, and puts the variances at their best common scale. */
export function surfaceOf(
  model: Model,
  coordinates: Coordinates,
  { pause }: Context,
  variances = new Variances(model, coordinates),
): Surface {
  const probe: Surface['probe'] = (x) => {
    const theta = coordinates.natural(x);
    if (coordinates.isOutside(theta)) return undefined;
    const best = variances.trial(theta);
    return { x: coordinates.moved(x, best.theta), value: best.loglik };
  };
  return { coordinates, pause, probe, objective: coordinates.objective(variances.likelihood.score) };
}

const optimaFrom = ({ coordinates, objective, pause }: Surface, starts: readonly Float64Array[]): Promise<Optimum[]> =>
  driveWithPauses(maximise(coordinates, starts), objective, pause);

/** With so many starts, as a cycle has, it pays to compile the filter of a model with so few states. */
const COMPILED = { starts: 6, states: 6 };

/** The optima from the starts that the terms suggest, after a look at the data for the sizes of the variances. */
async function explore(model: Model, surface: Surface, variances: Variances): Promise<Optimum[]> {
  const { coordinates } = surface;
  const [first, ...others] = startsOf(coordinates).map((u) => coordinates.natural(u));
  const starts = [await variances.searched(first, surface.pause), ...others.map((one) => variances.atBestScale(one))];
  let points = starts.map((theta) => coordinates.free(theta));
  if (points.length >= COMPILED.starts && model.structure.states.length <= COMPILED.states && model.y.cols === 1)
    points = await (await import('./multistart.ts')).merged(model, surface, points);
  const optima = await optimaFrom(surface, points);
  if (optima.length === 0) return optima;
  const boundary = optima[0].boundary.map((j) => coordinates.axes[j].parameter);
  const last = variances.favouring(first, boundary, optima[0].value);
  const further = await optimaFrom(surface, last ? [coordinates.free(last)] : []);
  return ranked([...optima, ...further, ...(await onEdges(surface, optima[0]))]);
}

/** A point on an edge that is further than this below a peak seldom leads to a higher one. */
const EDGE_REACH = 10;

/** The places that are probed on the way from an edge to a peak, as shares of that distance. */
const FROM_EDGE = [0.01, 0.05, 0.15, 0.4];

/**
 * The optima that pile up on or near an edge, at a variance of 0 or a unit root of a moving average. One is sought
 * wherever a valley lies between an edge and the best point.
 */
async function onEdges(surface: Surface, { x, value, boundary }: Optimum): Promise<Optimum[]> {
  const starts: Float64Array[] = [];
  for (const [j, { constraint }] of surface.coordinates.axes.entries()) {
    const edge = constraint.edge?.(x[j]);
    if (edge === undefined || boundary.includes(j)) continue;
    let last = surface.probe?.(x.with(j, edge));
    for (const share of FROM_EDGE) {
      if (!last || !(last.value > value - EDGE_REACH)) break;
      await surface.pause();
      const next = surface.probe?.(x.with(j, edge + share * (x[j] - edge)));
      if (next && next.value < last.value) {
        starts.push(last.x);
        break;
      }
      last = next;
    }
  }
  return optimaFrom(surface, starts);
}

export async function fitGaussian(
  model: Model,
  coordinates: Coordinates,
  context: Context,
  start: Params = {},
): Promise<Estimate> {
  const starts = startsOf(coordinates, start);
  checkDegenerate(model, coordinates, starts[0]);
  // A start of zero would hide the entries that it multiplies from the comparison with the filter.
  const likelihood = await quickestOf(model, coordinates.natural(starts[0].map((u, j) => u + 0.05 / (j + 1))));
  const variances = new Variances(model, coordinates, likelihood);
  const surface = surfaceOf(model, coordinates, context, variances);
  const given = Object.keys(start).length > 0 ? await optimaFrom(surface, starts) : [];
  const isLed = given.length > 0 && maxAbs(given[0].x) < FAR;
  let optima = ranked([...given, ...(isLed ? [] : await explore(model, surface, variances))]);
  // With no optimum, the model at the first start says what is wrong.
  if (optima.length === 0) score(model, coordinates.natural(starts[0]));
  let best = await verified(surface, firstOf(optima));
  if (!isLed && isRugged(model.structure, coordinates, best, optima)) {
    if (!best.converged) checkDistinct(model);
    const { multistart } = await import('./multistart.ts');
    optima = await multistart(model, surface, [best, ...optima.slice(1)], likelihood.cost);
    if (optima[0] !== best) best = await verified(surface, optima[0]);
  }
  if (likelihood.cost) best = await confirmed(surfaceOf(model, coordinates, context), best);
  warnOfPeaks(best, optima.slice(1), context);
  return estimateFrom(coordinates, best, best.information);
}
