// An autoregression whose coefficients move smoothly, and its changing spectrum.

import type { Band } from '../../call/bands.ts';
import { add, div, type Expr, mul, square, variable } from '../../compiler/graph.ts';
import type { Label } from '../../data/calendar.ts';
import type { Table } from '../../data/frame.ts';
import { InputError, oneOf, wholeNumber } from '../../errors.ts';
import { diffuseStates } from '../../estimate/gaussian.ts';
import { score } from '../../inference/kalman/score.ts';
import { dense } from '../../math/dense.ts';
import type { Evaluation } from '../../math/optimise.ts';
import { mean, present, range } from '../../math/vector.ts';
import { block, diagonal, entry, sumOf, withComponent } from '../../model/block.ts';
import { type Parameter, parameter, SD } from '../../model/parameters.ts';
import { differences } from '../../model/polynomial.ts';
import type { Sample } from '../../model/sample.ts';
import { type Model, modelOf } from '../../model/structure.ts';
import { arimaBlock } from '../../model/terms/arima.ts';
import { dataOf, guessFrom, shock } from '../../model/terms/term.ts';
import { levelOf } from '../../options.ts';
import { type Criteria, criteriaOf } from '../../verbs/fit.ts';
import { type SmoothResult, smooth } from '../../verbs/smooth.ts';
import { required } from '../given.ts';
import { demandOneSeries, runOn, type SeriesOptions, sampleFor } from '../sample.ts';
import {
  checkFirstSeries,
  coordinatesFor,
  type Fitted,
  fittedOf,
  penalisedScore,
  type SearchOptions,
  search,
} from '../search.ts';
import { processOf } from '../varma/process.ts';
import { gridOf, spectrumOf } from '../varma/spectrum.ts';
import type { Centred } from './stationary.ts';

/** The changing spectrum is given at no more than so many evenly spaced times. */
const SNAPSHOTS = 200;

export interface VaryingAutoregressionOptions extends SeriesOptions, SearchOptions {
  readonly order: number;
  /** The difference of each coefficient that is white noise: 1 (the default), 2 or 3. */
  readonly varying?: number;
  /** λ and ν in the penalty Σ (λ² i² + ν²) aᵢ² on the coefficients at each time, which smooths the spectrum. `fit` makes one a parameter. */
  readonly roughness?: number | 'fit';
  readonly shrinkage?: number | 'fit';
  readonly mean?: 'subtract' | 'none';
  readonly frequencies?: number;
  readonly level?: number;
}

export interface VaryingAutoregressionResult extends Centred, Fitted, Criteria {
  readonly time: Label[];
  /** The smoothed coefficients `ar.1`, `ar.2`, … */
  readonly components: Record<string, Band>;
  /** `power` has a row for each of these times. */
  readonly spectrum: { readonly time: Label[]; readonly frequency: number[]; readonly power: (number | null)[][] };
}

/** The weight λ² i² + ν² of each coefficient's square, if there is a penalty, and those of λ and ν that are fitted. */
interface Penalty {
  readonly weights: readonly Expr[];
  readonly parameters: readonly Parameter[];
}

function penaltyOf(options: VaryingAutoregressionOptions, order: number, x: Float64Array): Penalty {
  const { roughness = 0, shrinkage = 0 } = options;
  const given = Object.entries({ roughness, shrinkage });
  for (const [name, value] of given) {
    if (value === 'fit' || (Number.isFinite(value) && value >= 0)) continue;
    throw new InputError(`The ${name} must be 0 or more, or "fit", not ${value}.`);
  }
  // Summed over the sample, this weight gives a constant coefficient a prior sd of about 1.
  const start = guessFrom(x).shock / Math.sqrt(x.length);
  const parameters = given.flatMap(([name, value]) => (value === 'fit' ? [parameter(name, SD, start)] : []));
  if (parameters.length > order) {
    throw new InputError('With one lag, roughness and shrinkage are the same penalty. Fit only one of them.');
  }
  const [lambda, nu] = given.map(([name, value]) => (value === 'fit' ? variable(name) : value));
  const weights = range(order).map((i) => add(square(mul(lambda, i + 1)), square(nu)));
  return { weights: roughness === 0 && shrinkage === 0 ? [] : weights, parameters };
}

/** The regression of x on its lags, with a series of zeros for each penalty. A case with a gap in a lag is a gap. */
function modelFor(sample: Sample, x: Float64Array, order: number, difference: number, penalty: Penalty): Model {
  const { weights } = penalty;
  const n = x.length - order;
  const pace = 0.3 / n ** (difference - 0.5);
  const moves = shock('ar', pace, { alternatives: [pace * 10 ** difference] });
  const noise = shock('noise', guessFrom(x).shock);
  const polynomials = { ar: [1], differencing: differences(difference) };
  const names = range(order).map((i) => `ar.${i + 1}`);
  const paths = sumOf(names.map((name) => withComponent(arimaBlock(name, polynomials, moves.variance), name)));
  const withoutGaps = x.map((value) => value || 0);
  const lags = names.map((name, i) => dataOf(name, withoutGaps.slice(order - i - 1, x.length - i - 1)));
  const part = block({
    ...paths,
    parameters: [moves.sd, noise.sd, ...penalty.parameters],
    signals: 1 + weights.length,
    columns: new Map(lags.flatMap(({ columns }) => [...columns])),
    Z: paths.W.flatMap(({ row, col, value }) => [
      entry(0, col, mul(value, lags[row].x)),
      ...(weights.length > 0 ? [entry(1 + row, col, value)] : []),
    ]),
    H: diagonal([noise.variance, ...weights.map((weight) => div(noise.variance, weight))]),
  });
  const usable = (t: number): boolean => !x.subarray(t, t + order).some(Number.isNaN);
  const y = dense(n, part.signals, (t, i) => (i > 0 ? 0 : usable(t) ? x[t + order] : Number.NaN));
  const series = [...sample.series, ...weights.map((_, i) => `the penalty on ${names[i]}`)];
  const place = (t: number): string => sample.place(t + order);
  const cases = { ...sample, series, y, time: sample.time.slice(order), place };
  const model: Model = modelOf(`a time-varying AR(${order})`, part, cases, () => model);
  return model;
}

/** The spectrum of the smoothed coefficients, at evenly spaced times that end with the last. */
function changingSpectrum(
  { time, components }: Pick<SmoothResult, 'time' | 'components'>,
  covariance: number,
  frequency: number[],
): VaryingAutoregressionResult['spectrum'] {
  const spacing = Math.ceil(time.length / SNAPSHOTS);
  const times = range(time.length).filter((t) => (time.length - 1 - t) % spacing === 0);
  const power = times.map((t) => {
    const ar = Object.values(components).map(({ mean }) => mean[t] as number);
    return spectrumOf(processOf({ ar, covariance }), frequency).power[0];
  });
  return { time: times.map((t) => time[t]), frequency, power };
}

export async function varyingAutoregression(
  data: Table,
  options: VaryingAutoregressionOptions,
): Promise<VaryingAutoregressionResult> {
  const sample = sampleFor(data, options);
  demandOneSeries(sample, 'A time-varying autoregression');
  const order = wholeNumber('The order', required('order', options.order, 'the number of lags'), 1, 100);
  const difference = wholeNumber('The order of differencing in varying', options.varying ?? 1, 1, 3);
  const level = levelOf(options);
  const frequency = gridOf(options.frequencies);
  const seen = present(sample.y.data);
  const needed = order * (1 + difference) + 3;
  if (seen.length < needed) {
    throw new InputError(
      `Order ${order} is too high: it needs ${needed} observations, and the sample has ${seen.length}. Lower the order or the difference, or give more rows.`,
    );
  }
  const subtracts = oneOf('treatment of the mean', options.mean ?? 'subtract', ['subtract', 'none']) === 'subtract';
  const centre = subtracts ? mean(seen) : 0;
  const x = sample.y.data.map((value) => value - centre);
  const joint = modelFor(sample, x, order, difference, penaltyOf(options, order, x));
  const { y } = joint;
  const prior = { ...joint, y: dense(y.rows, y.cols, (_, i) => (i > 0 ? 0 : Number.NaN)) };
  const evaluate = (theta: Float64Array): Evaluation =>
    y.cols > 1 ? penalisedScore(joint, prior, theta) : score(joint, theta);
  return runOn(sample, options, async (context) => {
    const coordinates = coordinatesFor(joint.structure, options, seen.length - order);
    checkFirstSeries(joint, coordinates);
    const estimate = await search(coordinates, evaluate, options.params, context);
    // A penalty makes the prior of the coefficients proper.
    const diffuse = y.cols > 1 ? 0 : diffuseStates(joint);
    const criteria = criteriaOf(estimate.loglik, coordinates.size + diffuse, seen.length);
    const fitted = { ...fittedOf(coordinates, estimate, context), ...criteria };
    const { time, components } = await smooth(joint, { params: fitted.params, level, signal: options.signal });
    const spectrum = changingSpectrum({ time, components }, fitted.params['noise.sd'] ** 2, frequency);
    return { series: [...sample.series], mean: [centre], ...fitted, time, components, spectrum };
  });
}
