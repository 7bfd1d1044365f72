// Each series of an integrated panel as common trend, common cycle and the rest; and a band for one series' cycle.

import type { Band } from '../../call/bands.ts';
import { keyed, plain, type Result } from '../../call/run.ts';
import type { Label } from '../../data/calendar.ts';
import type { Table } from '../../data/frame.ts';
import { InputError, oneOf, wholeNumber } from '../../errors.ts';
import { columnOf, type Dense, plus, times, transpose } from '../../math/dense.ts';
import { columnsOf } from '../../math/regression.ts';
import { range } from '../../math/vector.ts';
import { levelOf } from '../../options.ts';
import type { RunOptions } from '../../runtime/context.ts';
import { runOn } from '../sample.ts';
import { gridOf } from '../varma/spectrum.ts';
import { factorBands } from './bands.ts';
import { DETRENDING } from './detrend.ts';
import { UNFINISHED, warnOfExactFits } from './em.ts';
import { type Gap, gapOf } from './gap.ts';
import { type LevelsOptions, splitPanel } from './levels.ts';
import { logJacobian, type Panel, type PanelOptions, positionsOf, readPanel } from './panel.ts';
import { type FactorParams, published, rescaled } from './params.ts';
import { type PartSpectra, partSpectra } from './part-spectra.ts';
import { contribution, type Directions } from './split.ts';

export interface CommonTrendsOptions extends RunOptions, PanelOptions, LevelsOptions {
  /** `linear` takes a line out of every series, `mean` only the mean, and `auto` a line where the drift is significant. */
  readonly detrend?: (typeof DETRENDING)[number];
  /** Lists of series that measure the same thing, and so share their loadings. */
  readonly sameLoadings?: readonly (readonly string[])[];
  /** The series whose cycle is to have a band. With output, that is the output gap. */
  readonly gap?: string;
  /** Paths of the factors for that band. The default is 1,000. */
  readonly draws?: number;
  /** Panels that are drawn and fitted anew for it. The default is 50. */
  readonly replicates?: number;
  readonly level?: number;
  /** The points of the spectra. The default is 61. */
  readonly frequencies?: number;
}

/** They add up to the series, in its units. The last is null in its gaps. */
export type Parts = Record<'deterministic' | 'trend' | 'cycle' | 'residualCycle' | 'idiosyncratic', (number | null)[]>;

export interface CommonTrendsResult extends Result {
  readonly series: string[];
  readonly time: Label[];
  readonly shocks: number;
  readonly trends: number;
  readonly randomWalks: string[];
  /** A series' deterministic part is its `mean` at the middle date, and rises by its `slope` with each date. */
  readonly params: FactorParams & { readonly slope: number[] };
  readonly loglik: number;
  readonly converged: boolean;
  readonly history: number[];
  readonly factors: Record<string, Band>;
  /** One list of values for each. */
  readonly commonTrends: number[][];
  readonly commonCycles: number[][];
  readonly spectra: PartSpectra;
  readonly parts: Record<string, Parts>;
  readonly gap?: Gap;
}

/** All paths are held at once. */
const MOST_DRAWS = 50_000;

function groupsOf(series: readonly string[], lists: CommonTrendsOptions['sameLoadings'] = []): number[][] {
  const groups = [lists].flat().map((names) => positionsOf(series, names));
  const twice = groups.flat().find((i, k, all) => all.indexOf(i) < k);
  if (twice === undefined) return groups.filter((group) => group.length > 1);
  throw new InputError(`"${series[twice]}" is listed twice among the series with the same loadings. Join the lists.`);
}

/** Splits each series into its `line`, what the factors F contribute in each direction, and the rest. */
function partsOf(
  { series, y }: Panel,
  line: Dense,
  F: Dense,
  directions: Directions,
  loadings: Dense,
): Record<string, Parts> {
  const pieces = Object.entries({
    deterministic: line,
    trend: contribution(F, directions.trend, loadings),
    cycle: contribution(F, directions.cycle, loadings),
    residualCycle: contribution(F, directions.residualCycle, loadings),
    idiosyncratic: plus(plus(y, line, -1), times(F, transpose(loadings)), -1),
  });
  return keyed(series, (i) => Object.fromEntries(pieces.map(([name, A]) => [name, plain(columnOf(A, i))])) as Parts);
}

/** Fits the factor model of Barigozzi and Luciani to the columns of a table, in levels, and splits each of them. */
export async function commonTrends(table: Table, options: CommonTrendsOptions = {}): Promise<CommonTrendsResult> {
  const panel = readPanel(table, options, true);
  const { series, time, y } = panel;
  return runOn(panel, options, async (context) => {
    const level = levelOf(options);
    const frequency = gridOf(options.frequencies);
    const draws = wholeNumber('The number of draws', options.draws ?? 1000, 2, MOST_DRAWS);
    const replicates = wholeNumber('The number of replicates', options.replicates ?? 50, 10, MOST_DRAWS);
    const [target] = positionsOf(series, options.gap === undefined ? [] : [options.gap]);
    const groups = groupsOf(series, options.sameLoadings);
    const detrending = oneOf('detrending', options.detrend ?? 'auto', DETRENDING);
    const split = await splitPanel(panel, detrending, groups, options, context);
    const { fit, states, F, directions, line, mean, slope, scale } = split;
    const { shape, trends, converged } = fit;
    if (!converged) context.warn(UNFINISHED);
    warnOfExactFits(series, fit.point, context);
    if (trends === shape.shocks)
      context.warn('Every shock is a trend, so no common cycle is left. Ask for fewer trends or more shocks.');

    const natural = rescaled(fit.point, scale);
    const parts = partsOf(panel, line, F, directions, natural.loadings);
    const paths = (V: Dense): number[][] => columnsOf(times(F, V)).map((path) => [...path]);
    const gap = target === undefined ? undefined : await gapOf(split, target, { draws, replicates, level }, context);
    const jacobian = logJacobian(fit.observed, scale);
    return {
      series: [...series],
      time,
      shocks: shape.shocks,
      trends,
      randomWalks: series.filter((_, i) => shape.walks.has(i)),
      params: { mean: [...mean], slope: [...slope], ...published(natural) },
      loglik: states.loglik - jacobian,
      converged,
      history: fit.history.map((value) => value - jacobian),
      factors: factorBands(states, shape.factors, range(y.rows), level),
      commonTrends: paths(directions.trend),
      commonCycles: paths(directions.cycle),
      spectra: partSpectra(F, directions, frequency),
      parts,
      ...(gap && { gap }),
    };
  });
}
