// The bootstrap of a fit: Stoffer and Wall's resampling of innovations, and its parametric and wild relatives.

import type { Band } from '../../call/bands.ts';
import { keyedBySeries, type PerSeries } from '../../call/bands.ts';
import { plain, type Result, run } from '../../call/run.ts';
import type { Label } from '../../data/calendar.ts';
import { InputError, quoted } from '../../errors.ts';
import { namesIn } from '../../estimate/coefficients.ts';
import { type Derived, deltaMethod } from '../../estimate/derived.ts';
import { parametersFor } from '../../estimate/estimate.ts';
import type { Journal } from '../../estimate/refit/checkpoint.ts';
import type { Resampling } from '../../estimate/refit/recipe.ts';
import { type Account, type Refits, warnOfFailures } from '../../estimate/refit/refits.ts';
import { forecastMarginals } from '../../inference/kalman/forecast.ts';
import { smoothedMarginals } from '../../inference/kalman/moments.ts';
import { mean, sum } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import { type Horizon, type HorizonOptions, horizonOf } from '../../model/horizon.ts';
import { byName } from '../../model/parameters.ts';
import { checkGaussian, isGaussian, type Model } from '../../model/structure.ts';
import { levelOf } from '../../options.ts';
import type { Context } from '../../runtime/context.ts';
import { standardErrors } from '../../verbs/fit.ts';
import { mixedBands } from './bands.ts';
import { type StateCoefficients, stateCoefficientsOf } from './coefficients.ts';
import { convergedFit, freeCoordinates } from './nominal.ts';
import { expectRefits, journalOf, type ResamplingOptions, refitCount, refitsOf, resamplingOf } from './options.ts';
import { finite, type Quantity, quantitiesOf } from './quantities.ts';
import { covarianceOf, type Summary, summarise } from './summary.ts';
import { refittingOf } from './trials.ts';

export interface BootstrapOptions extends ResamplingOptions, HorizonOptions {
  /** Expressions in the parameters, by name, to be summarised beside them. */
  readonly derive?: Readonly<Record<string, string>>;
  /** Whether to return the components, with bands that allow for the uncertainty of the parameters. */
  readonly smooth?: boolean;
  /** Whether to return every replicate. */
  readonly keep?: boolean;
}

type ByName<Value> = Record<string, Value>;

export interface BootstrapResult extends Result, Account {
  readonly params: ByName<number>;
  /** The nominal standard errors, as `fit` gives them. */
  readonly se: ByName<number | null>;
  readonly boundary: string[];
  /** Those that are held in the state, if there are any. */
  readonly coefficients?: StateCoefficients['nominal'];
  readonly derived?: ByName<Derived>;
  readonly scheme: Resampling['scheme'];
  readonly level: number;
  readonly replicates: number;
  readonly bootstrap: ByName<Summary & { readonly onBoundary: number }>;
  readonly covariance: ByName<ByName<number>>;
  readonly covarianceMcse: ByName<ByName<number>>;
  /** With `steps` or `future`. */
  readonly forecast?: { readonly replicates: number; readonly series: string[]; readonly time: Label[] } & {
    readonly [Key in keyof Band]: PerSeries<Band[Key]>;
  };
  readonly smooth?: { readonly replicates: number; readonly time: Label[]; readonly components: ByName<Band> };
  /** With `keep`: each quantity in each replicate, and the log-likelihood of each. */
  readonly samples?: ByName<(number | null)[]>;
  readonly logliks?: (number | null)[];
}

function summariesOf(
  quantities: readonly Quantity[],
  refits: Refits,
  theta: Float64Array,
  level: number,
  context: Context,
): Pick<BootstrapResult, 'bootstrap' | 'covariance' | 'covarianceMcse'> {
  const each = <Value>(value: (i: number) => Value): ByName<Value> =>
    Object.fromEntries(quantities.map(({ name }, i) => [name, value(i)]));
  const all = quantities.map((quantity) => quantity.of(refits));
  const values = all.map((column, i) => finite(quantities[i].name, column, context));
  const paired = (i: number, j: number): Float64Array =>
    values[j] === all[j] ? values[i] : all[i].filter((value, at) => Number.isFinite(value + all[j][at]));
  const lower = all.map((_, i) => all.slice(0, i + 1).map((_, j) => covarianceOf(paired(i, j), paired(j, i))));
  const matrix = (key: 'value' | 'mcse'): ByName<ByName<number>> =>
    each((i) => each((j) => lower[Math.max(i, j)][Math.min(i, j)][key]));
  return {
    bootstrap: each((i) => {
      const { parameter, at } = quantities[i];
      return {
        ...summarise(values[i], at(theta), level),
        onBoundary: parameter === undefined ? 0 : sum(refits.boundary(parameter)),
      };
    }),
    covariance: matrix('value'),
    covarianceMcse: matrix('mcse'),
  };
}

/** The sd of a state's shock is small if this share of the replicates put it at zero. */
const OFTEN_ZERO = 0.15;

/** The bootstrap is not consistent on a boundary (Andrews, 2000), and is poor near one. */
function warnOfSmallSds(model: Model, quantities: readonly Quantity[], refits: Refits, context: Context): void {
  if (!isGaussian(model)) return;
  const { parameters, Q } = model.structure;
  const ofStates = namesIn(Q);
  const small = quantities.filter(
    ({ name, parameter }) =>
      parameter !== undefined &&
      ofStates.includes(name) &&
      parameters[parameter].range.squared &&
      mean(refits.boundary(parameter)) > OFTEN_ZERO,
  );
  if (small.length === 0) return;
  context.warn(
    `Many replicates put ${quoted(small.map(({ name }) => name))} at zero. The bootstrap's intervals of so small an sd tend to end too low, and cover less than they say. Use posterior for its interval, and lr-test to test that it is zero.`,
  );
}

async function forecastOf(
  { model, first, steps }: Horizon,
  refits: Refits,
  level: number,
  context: Context,
): Promise<BootstrapResult['forecast']> {
  const y = { ...model.y, rows: first + steps };
  const { bands, replicates } = await mixedBands(
    refits,
    (theta) => forecastMarginals(bind(model, theta), y, first),
    level,
    context,
  );
  const time = model.time.slice(first, first + steps);
  return { replicates, series: [...model.series], time, ...keyedBySeries(model.series, bands) };
}

async function componentsOf(
  model: Model,
  refits: Refits,
  level: number,
  context: Context,
): Promise<BootstrapResult['smooth']> {
  const { bands, replicates } = await mixedBands(
    refits,
    (theta) => smoothedMarginals(bind(model, theta), model.y),
    level,
    context,
  );
  const components = Object.fromEntries(model.structure.components.map((name, i) => [name, bands[i]]));
  return { replicates, time: [...model.time], components };
}

/** A checkpoint from before state coefficients were resampled holds other replicates, so it goes on without them. */
async function journalFor(
  model: Model,
  options: BootstrapOptions,
  context: Context,
  settled: object,
  held?: StateCoefficients,
): Promise<{ journal: Journal; held?: StateCoefficients }> {
  const open = (more = {}): Promise<Journal> =>
    journalOf('bootstrap', [model], options, context, { ...settled, ...more });
  if (!held || held.origin === model) return { journal: await open(), held };
  const isBegun = (await options.checkpoint?.load?.())?.length;
  const earlier = isBegun && (await open().catch(() => undefined));
  if (!earlier) return { journal: await open({ pinned: true }), held };
  context.warn('This checkpoint has no replicates of the coefficients in the state. To get those, name a new one.');
  return { journal: earlier };
}

export function bootstrap(model: Model, options: BootstrapOptions = {}): Promise<BootstrapResult> {
  return run(model, options, async (context) => {
    const { structure } = model;
    const resampling = resamplingOf(model, options);
    const level = levelOf(options);
    const count = refitCount('replicates', options.replicates ?? refitsOf(model).count);
    const coordinates = freeCoordinates(model, options.fix);
    const own = quantitiesOf(structure, coordinates, options.derive);
    const horizon = (options.steps ?? options.future) !== undefined && horizonOf(model, options);
    if (horizon || options.smooth) checkGaussian(model, 'A band with parameter uncertainty', 'Use forecast or smooth');

    expectRefits(model, count, context);
    const refitting = refittingOf(model);
    const basis =
      Object.keys(options.params ?? model.params ?? {}).length > 0
        ? refitting.estimateAt(model, coordinates, await parametersFor(model, options, context))
        : await convergedFit(model, options, context);
    const { theta } = basis;
    const undefinedAt = own.find(({ at }) => !Number.isFinite(at(theta)));
    if (undefinedAt)
      throw new InputError(
        `"${undefinedAt.name}" in derive has no finite value at the estimate. Change the expression.`,
      );
    const origin = { model, coordinates, truth: theta, refits: count, sampling: options };
    const resampler = await refitting.resampler(origin, context);
    const coefficients = stateCoefficientsOf(model, basis);
    const clash = own.find(({ name }) => Object.hasOwn(coefficients?.nominal ?? {}, name));
    if (clash) throw new InputError(`"${clash.name}" in derive is a coefficient already. Choose another name.`);
    const { journal, held } = await journalFor(model, options, context, { theta, resampling, count }, coefficients);
    const round = { resampling, count, journal, stage: 'replicates' };
    const refits = await (held
      ? resampler.refitUnder(held.origin, held.truth, theta, round)
      : resampler.bootstrap(model.y, theta, round));
    const effects = await held?.quantities(refits, resampler.seriesUnder(held.origin, held.truth, round), context);
    const quantities = [...own, ...(effects ?? [])];
    const { account } = refits;
    warnOfFailures(context, account.failed, count);
    warnOfSmallSds(model, quantities, refits, context);
    return {
      params: byName(structure, theta),
      se: byName(structure, standardErrors(basis)),
      boundary: basis.boundary.map((i) => structure.parameters[i].name),
      ...(held && { coefficients: held.nominal }),
      ...(options.derive && { derived: deltaMethod(structure, options.derive)(basis) }),
      scheme: resampling.scheme,
      level,
      replicates: count,
      ...account,
      ...summariesOf(quantities, refits, theta, level, context),
      ...(horizon && { forecast: await forecastOf(horizon, refits, level, context) }),
      ...(options.smooth && { smooth: await componentsOf(model, refits, level, context) }),
      ...(options.keep && {
        samples: Object.fromEntries(quantities.map(({ name, of }) => [name, plain(of(refits))])),
        logliks: plain(refits.loglik),
      }),
    };
  });
}
