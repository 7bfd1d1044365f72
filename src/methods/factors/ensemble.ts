// The three-step ensemble forecast of Li and others, as Pasquali gives it: a model for each series, a factor model of
// their innovations, and a refit and a forecast for every series that a draw of those innovations makes.

import { correlogram, ljungBox } from '../../diagnostics/statistics.ts';
import type { Context, RunOptions } from '../../engine/context.ts';
import { InputError, quoted, wholeNumber } from '../../errors.ts';
import { apply, columnOf, type Dense, rowOf } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { selection } from '../../math/sparse.ts';
import { addScaled, range } from '../../math/vector.ts';
import type { Label } from '../../model/calendar.ts';
import type { Table } from '../../model/frame.ts';
import { horizonOf } from '../../model/horizon.ts';
import { model } from '../../model/model.ts';
import { byName, type Params } from '../../model/parameters.ts';
import { levelOf } from '../../options.ts';
import { drawPaths } from '../../simulation/paths.ts';
import { checkGaussian } from '../../verbs/estimate.ts';
import { bySeries } from '../../verbs/forecast.ts';
import { type Result, timed } from '../../verbs/run.ts';
import { normalBand } from '../../verbs/smooth.ts';
import type { BandsBySeries } from './bands.ts';
import { twoStep } from './estimators.ts';
import { type DynamicsOptions, shapeOf } from './factors.ts';
import { blockMaxima, type MaximaOptions } from './maxima.ts';
import { blockOf, factorSystem } from './model.ts';
import { smoothStates } from './moments.ts';
import { checkFactors, fromColumns, keyed, type PanelOptions, readPanel, scalingOf, standardised } from './panel.ts';
import { type FactorParams, published, rescaled } from './params.ts';
import { fitStation, forecastMembers, type Members, rebuilt, type Station } from './stations.ts';

export interface EnsembleOptions extends RunOptions, Pick<PanelOptions, 'series' | 'rows'>, DynamicsOptions {
  /** The right side of a formula, which every series is given: `level + seasonal(52, harmonics=2) + ar(1)`. */
  readonly terms: string;
  /** Takes the maxima of daily rows over each week or month first. */
  readonly per?: MaximaOptions['per'];
  /** Starting values, and values to hold, for every series. */
  readonly params?: Params;
  readonly fix?: Params;
  /** The members of the ensemble. The default is 50. */
  readonly replicates?: number;
  readonly steps?: number;
  readonly level?: number;
}

/** The band is predictive: its variance is that of the members' forecasts plus the mean of their own variances. */
export interface EnsembleResult extends Result, BandsBySeries {
  readonly series: string[];
  readonly time: Label[];
  /** The band of the members' point forecasts alone. It leaves out the shocks to come. */
  readonly spread: Omit<BandsBySeries, 'mean'>;
  /** Each series' estimates from its own data, and whether all those fits converged. */
  readonly params: Record<string, Record<string, number>>;
  readonly converged: boolean;
  /** The factor model of the standardised innovations, and for each series the Ljung-Box p-value of what it leaves. */
  readonly innovations: FactorParams & { readonly ljungBox: Record<string, number> };
  readonly replicates: number;
  /** How many of all the refits did not converge. */
  readonly failed: number;
}

/** The first of the random streams' purposes that belong to the series, one each. */
const IDIOSYNCRATIC = 2 ** 30;

const CHECKED_LAGS = 10;

interface Joint {
  readonly summary: EnsembleResult['innovations'];
  /** For series i, each member's innovations: a drawn path of the common part, and fresh noise. */
  draws(i: number): Float64Array[];
}

async function jointModel(
  series: readonly string[],
  stations: readonly Station[],
  replicates: number,
  options: EnsembleOptions,
  context: Context,
): Promise<Joint> {
  const y = fromColumns(stations.map(({ innovations }) => innovations));
  const { centre, scale } = scalingOf(y);
  const x = standardised(y, { centre, scale });
  const { factors, order, tiedLags } = options;
  const shape = shapeOf(series, x, 'two-step', { factors, order, tiedLags }, context);
  const point = twoStep(shape, x);
  const system = factorSystem(shape, point);
  const paths = await drawPaths(
    system,
    x,
    { W: selection(range(shape.factors), system.states.length) },
    replicates,
    context,
  );
  const natural = rescaled(point, scale);
  const smoothed = blockOf(smoothStates(shape, point, x).mean, x.rows, shape.factors);
  const common = (F: Dense, i: number): Float64Array =>
    apply(F, rowOf(natural.loadings, i)).map((value) => centre[i] + value);
  const left = (i: number): Float64Array => addScaled(columnOf(y, i), -1, common(smoothed, i));
  return {
    summary: {
      mean: [...centre],
      ...published(natural),
      ljungBox: keyed(series, (i) => ljungBox(correlogram(left(i), CHECKED_LAGS)).p),
    },
    draws: (i) =>
      paths.map((F, k) =>
        addScaled(
          common(F, i),
          Math.sqrt(natural.noise[i]),
          new Stream(context.seed, k, IDIOSYNCRATIC + i).normals(F.rows),
        ),
      ),
  };
}

export async function ensemble(table: Table, options: EnsembleOptions): Promise<EnsembleResult> {
  const { terms, per, fix } = options ?? {};
  if (typeof terms !== 'string' || terms.includes('~')) {
    throw new InputError('Give the terms that each series has, without a left side: "level + seasonal(12) + ar(1)".');
  }
  const [data, rows] = per === undefined ? [table, options.rows] : [blockMaxima(table, { ...options, per })];
  const { series, y, observations, notes } = readPanel(data, { series: options.series, rows });
  return timed(observations, options, async (context) => {
    for (const note of notes) context.warn(note);
    const level = levelOf(options);
    const replicates = wholeNumber('The number of replicates', options.replicates ?? 50, 2, 10_000);
    const models = series.map((name) => model(`\`${name}\` ~ ${terms}`, data, { rows }));
    for (const one of models) checkGaussian(one, 'An ensemble forecast', 'Drop the volatility term');
    if (options.factors !== undefined) checkFactors({ series, y }, options.factors);
    const horizons = models.map((one) => horizonOf(one, { steps: options.steps ?? 12 }));
    const stations: Station[] = [];
    for (const one of models)
      context.progress('fitting the series', stations.push(await fitStation(one, options, context)), series.length);
    const stuck = series.filter((_, i) => !stations[i].converged);
    if (stuck.length > 0)
      context.warn(`The fit of ${quoted(stuck)} did not converge. Give starting values, or fix a parameter.`);

    const joint = await jointModel(series, stations, replicates, options, context);
    const members: Members[] = [];
    for (const [i, station] of stations.entries()) {
      const artificial = joint.draws(i).map((innovations) => rebuilt(station, innovations));
      members.push(await forecastMembers(station, artificial, horizons[i], context, fix));
      context.progress('refitting the series', i + 1, series.length);
    }
    const failed = members.reduce((total, one) => total + one.failed, 0);
    const { sd, lower, upper } = bySeries(
      series,
      members.map(({ mean, between }) => normalBand(mean, between, level)),
    );
    const [
      {
        model: { time },
        first,
        steps,
      },
    ] = horizons;
    return {
      series: [...series],
      time: time.slice(first, first + steps),
      ...bySeries(
        series,
        members.map(({ mean, between, within }) => normalBand(mean, addScaled(between, 1, within), level)),
      ),
      spread: { sd, lower, upper },
      params: keyed(series, (i) => byName(models[i].structure, stations[i].theta)),
      converged: stuck.length === 0,
      innovations: joint.summary,
      replicates,
      failed,
    };
  });
}
