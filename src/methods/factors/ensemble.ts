// The three-step ensemble forecast of Li and others, as Pasquali gives it: a model for each series, a factor model of
// their innovations, and a refit and a forecast for every series that a draw of those innovations makes.

import { bySeries, normalBand } from '../../call/bands.ts';
import { keyed, type Result } from '../../call/run.ts';
import type { Label } from '../../data/calendar.ts';
import type { Table } from '../../data/frame.ts';
import { correlogram, ljungBox } from '../../diagnostics/statistics.ts';
import { InputError, quoted, wholeNumber } from '../../errors.ts';
import { drawPaths } from '../../inference/paths/paths.ts';
import { apply, columnOf, type Dense, rowOf } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { selection } from '../../math/sparse.ts';
import { addScaled, range, sum } from '../../math/vector.ts';
import { horizonOf } from '../../model/horizon.ts';
import { model } from '../../model/model.ts';
import { byName, type Params } from '../../model/parameters.ts';
import { checkGaussian } from '../../model/structure.ts';
import { levelOf } from '../../options.ts';
import type { Context, RunOptions } from '../../runtime/context.ts';
import { blockOf } from '../arrays.ts';
import { runOn } from '../sample.ts';
import type { BandsBySeries } from './bands.ts';
import { twoStep } from './estimators.ts';
import { type DynamicsOptions, shapeOf } from './factors.ts';
import { type BlockMaximaOptions, blockMaxima } from './maxima.ts';
import { factorSystem } from './model.ts';
import { smoothStates } from './moments.ts';
import { checkFactors, fromColumns, type PanelOptions, readPanel, scalingOf, standardised } from './panel.ts';
import { type FactorParams, published, rescaled } from './params.ts';
import { fitStation, forecastMembers, type Members, rebuilt, type Station } from './stations.ts';

export interface EnsembleOptions extends RunOptions, Pick<PanelOptions, 'series' | 'rows'>, DynamicsOptions {
  /** The right side of a formula, which every series is given: `level + seasonal(52, harmonics=2) + ar(1)`. */
  readonly terms: string;
  /** Takes the maxima of daily rows over each week or month first. */
  readonly per?: BlockMaximaOptions['per'];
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

/** Members whose variance is this many times that of a forecast double its band. */
const ADRIFT = 3;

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
  const W = selection(range(shape.factors), system.states.length);
  const paths = await drawPaths(system, x, { W }, replicates, context);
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
      paths.map((F, k) => {
        const noise = new Stream(context.seed, k, IDIOSYNCRATIC + i).normals(F.rows);
        return addScaled(common(F, i), Math.sqrt(natural.noise[i]), noise);
      }),
  };
}

/** The predictive band of each series, and that of the members' point forecasts alone. */
function bandsOf(
  series: readonly string[],
  members: readonly Members[],
  level: number,
): Pick<EnsembleResult, keyof BandsBySeries | 'spread'> {
  const predictive = members.map(({ mean, between, within }) => normalBand(mean, addScaled(between, 1, within), level));
  const spreads = members.map(({ mean, between }) => normalBand(mean, between, level));
  const { sd, lower, upper } = bySeries(series, spreads);
  return { ...bySeries(series, predictive), spread: { sd, lower, upper } };
}

export async function ensemble(table: Table, options: EnsembleOptions): Promise<EnsembleResult> {
  const { terms, per, fix } = options ?? {};
  if (typeof terms !== 'string' || terms.includes('~')) {
    throw new InputError('Give the terms that each series has, without a left side: "level + seasonal(12) + ar(1)".');
  }
  const [data, rows] = per === undefined ? [table, options.rows] : [blockMaxima(table, { ...options, per })];
  const panel = readPanel(data, { series: options.series, rows });
  const { series } = panel;
  return runOn(panel, options, async (context) => {
    const level = levelOf(options);
    const replicates = wholeNumber('The number of replicates', options.replicates ?? 50, 2, 10_000);
    const models = series.map((name) => model(`\`${name}\` ~ ${terms}`, data, { rows }));
    for (const one of models) checkGaussian(one, 'An ensemble forecast', 'Drop the volatility term');
    if (options.factors !== undefined) checkFactors(panel, options.factors);
    const horizons = models.map((one) => horizonOf(one, { steps: options.steps ?? 12 }));
    const stations: Station[] = [];
    for (const [i, one] of models.entries()) {
      const own = context.child(context.seed);
      stations.push(await fitStation(one, options, own));
      for (const warning of own.warnings) context.warn(`"${series[i]}": ${warning}`);
      context.progress('fitting the series', stations.length, series.length);
    }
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
    const adrift = series.filter((_, i) => members[i].between[0] > ADRIFT * members[i].within[0]);
    if (adrift.length > 0) {
      context.warn(
        `The members of ${quoted(adrift)} drift apart, so the band is over twice as wide as that of one forecast. For a series that wanders, use forecast.`,
      );
    }
    const [{ model: longer, first, steps }] = horizons;
    return {
      series: [...series],
      time: longer.time.slice(first, first + steps),
      ...bandsOf(series, members, level),
      params: keyed(series, (i) => byName(models[i].structure, stations[i].theta)),
      converged: stuck.length === 0,
      innovations: joint.summary,
      replicates,
      failed: sum(members.map(({ failed }) => failed)),
    };
  });
}
