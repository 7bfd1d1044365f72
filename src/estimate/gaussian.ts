// Maximum likelihood for Gaussian models.

import { ComputationError, InputError, quoted } from '../errors.ts';
import { filterAll } from '../inference/kalman/filter.ts';
import { score } from '../inference/kalman/score.ts';
import { columnOf } from '../math/dense.ts';
import { driveWithPauses } from '../math/optimise.ts';
import { maxAbs, present } from '../math/vector.ts';
import { bind } from '../model/bind.ts';
import type { Params } from '../model/parameters.ts';
import { type Model, observationsOf } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';
import type { Coordinates } from './coordinates.ts';
import { checkDegenerate, checkSignals } from './degenerate.ts';
import { type Estimate, estimateAt, maximise, type Optimum, ranked, startsOf } from './maximise.ts';
import { Variances } from './scale.ts';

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

/** The highest optimum, with a warning if other starts ended on lower ones. */
export function highest(optima: readonly Optimum[], context: Context): Optimum {
  const [best] = optima;
  if (!best) throw new ComputationError('The likelihood has no finite slope at the start. Give other starting values.');
  const lower = optima.find(({ value, converged }) => converged && value < best.value - 0.01);
  if (lower) {
    context.warn(
      `The likelihood has more than one peak. The highest found is reported; the next is ${(best.value - lower.value).toFixed(2)} lower.`,
    );
  }
  return best;
}

/** This far from the data's own scale a likelihood is so flat that a climb can stop anywhere, on what is no peak. */
const FAR = 100;

type Climb = (starts: readonly Float64Array[]) => Promise<Optimum[]>;

/** The optima from the starts that the terms suggest, after a look at the data for the sizes of the variances. */
async function explore(model: Model, coordinates: Coordinates, climb: Climb, context: Context): Promise<Optimum[]> {
  const variances = new Variances(model, coordinates);
  const [first, ...others] = startsOf(coordinates).map((u) => coordinates.natural(u));
  const starts = [await variances.searched(first, context.pause), ...others.map((one) => variances.atBestScale(one))];
  const optima = await climb(starts.map((theta) => coordinates.free(theta)));
  if (optima.length === 0) return optima;
  const boundary = optima[0].boundary.map((j) => coordinates.axes[j].parameter);
  const last = variances.favouring(first, boundary, optima[0].value);
  return last ? ranked([...optima, ...(await climb([coordinates.free(last)]))]) : optima;
}

export async function fitGaussian(
  model: Model,
  coordinates: Coordinates,
  context: Context,
  start: Params = {},
): Promise<Estimate> {
  const starts = startsOf(coordinates, start);
  checkDegenerate(model, coordinates, starts[0]);
  const objective = coordinates.objective((theta) => score(model, theta));
  const climb: Climb = (from) => driveWithPauses(maximise(coordinates, from), objective, context.pause);
  const given = Object.keys(start).length > 0 ? await climb(starts) : [];
  const isEnough = given.length > 0 && maxAbs(given[0].x) < FAR;
  const found = isEnough ? [] : await explore(model, coordinates, climb, context);
  const optima = found[0]?.value > given[0]?.value ? found : ranked([...given, ...found]);
  // With no optimum, the model at the first start says what is wrong.
  if (optima.length === 0) filterAll(bind(model, coordinates.natural(starts[0])), model.y);
  return driveWithPauses(estimateAt(coordinates, highest(optima, context)), objective, context.pause);
}
