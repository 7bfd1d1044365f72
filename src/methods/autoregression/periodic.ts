// Periodic autoregressions: an order, coefficients and a variance for each season.

import type { Label } from '../../data/calendar.ts';
import type { Table } from '../../data/frame.ts';
import { range } from '../../math/vector.ts';
import { periodOf } from '../given.ts';
import { runOn, sampleFor } from '../sample.ts';
import { demandCases, type LagOptions, lagsOf, reduce } from './lags.ts';
import { type Selected, select } from './select.ts';
import { type Centred, centredOf } from './stationary.ts';

export interface PeriodicAutoregressionOptions extends LagOptions {
  /** The number of seasons. */
  readonly period: number;
}

export interface PeriodicAutoregressionResult extends Centred {
  /** In the order of the sample's first rows; `first` is the time at which a season first occurs. */
  readonly seasons: (Selected & { readonly first: Label })[];
  /** The order of the same process as a VAR of whole periods. */
  readonly vectorOrder: number;
  /** The sum over the seasons. */
  readonly aic: number;
}

export async function periodicAutoregression(
  data: Table,
  options: PeriodicAutoregressionOptions,
): Promise<PeriodicAutoregressionResult> {
  const given = sampleFor(data, options);
  const period = periodOf(options, Math.max(given.y.rows, 2));
  const lags = lagsOf(given, options, (all) => all / period);
  const { time, place } = lags.sample;
  return runOn(lags.sample, options, async (context) => {
    const groups = range(period).map((): number[] => []);
    for (const t of lags.cases) groups[t % period].push(t);
    const seasons: PeriodicAutoregressionResult['seasons'] = [];
    for (const [j, cases] of groups.entries()) {
      const where = `the season of ${place(j)}`;
      demandCases(lags, cases.length, where);
      seasons.push({ first: time[j], ...select(lags, await reduce(lags, cases, context), where) });
    }
    return {
      ...centredOf(lags),
      seasons,
      vectorOrder: Math.max(0, ...seasons.map(({ order }, j) => Math.ceil((order - j) / period))),
      aic: seasons.reduce((sum, { aic }) => sum + aic, 0),
    };
  });
}
