// Hidden Markov models: a chain of regimes, each with its own distribution of the series.

import type { Band, Forecast } from '../../call/bands.ts';
import type { Result } from '../../call/run.ts';
import type { Label } from '../../data/calendar.ts';
import type { Table } from '../../data/frame.ts';
import { InputError, oneOf, wholeNumber } from '../../errors.ts';
import { columnOf, type Dense, toRows } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import { checkSupport, type FamilyName, families, familyNames } from '../../model/families.ts';
import type { Sample } from '../../model/sample.ts';
import { levelOf, stepsOf } from '../../options.ts';
import { type Criteria, criteriaOf } from '../../verbs/fit.ts';
import { demandOneSeries, runOn, type SeriesOptions, sampleFor } from '../sample.ts';
import { coordinatesFor, type Fitted, fittedOf, type SearchOptions } from '../search.ts';
import { stationaryOf } from './chain.ts';
import { estimateRegimes } from './estimate.ts';
import { mixtureBand } from './forecast.ts';
import { Regimes } from './regimes.ts';

export interface MarkovOptions extends SeriesOptions, SearchOptions {
  /** The default is 2. */
  readonly regimes?: number;
  readonly family?: FamilyName;
  /** The column that holds the binomial family's numbers of trials. */
  readonly trials?: string;
  /** The horizon of the forecast. */
  readonly steps?: number;
  /** The coverage of its `lower` and `upper`. The default is 0.95. */
  readonly level?: number;
}

/** A list of probabilities has one array for each regime. */
export interface MarkovResult extends Result, Fitted, Criteria {
  /** Row i holds the probabilities of moving from regime i. */
  readonly transition: number[][];
  readonly stationary: number[];
  readonly time: Label[];
  readonly filtered: number[][];
  readonly smoothed: number[][];
  /** For the binomial family it is that of one trial. */
  readonly forecast?: Band & Pick<Forecast, 'series' | 'time'> & { readonly probabilities: number[][] };
}

const HEAVIEST = 2.01;

function trialsOf(sample: Sample, family: FamilyName, name: string | undefined): Float64Array {
  const y = sample.y.data;
  if (name === undefined) return y.map(() => 1);
  if (family !== 'binomial') {
    throw new InputError('Only the binomial family has trials. Choose that family, or leave the trials out.');
  }
  const trials = sample.values({ kind: 'name', name, text: name });
  checkSupport(name, trials, 'count', sample.place);
  const gap = trials.findIndex((value, t) => Number.isNaN(value) && !Number.isNaN(y[t]));
  if (gap < 0) return trials;
  throw new InputError(`"${name}" has no value in ${sample.place(gap)}, where the series has one. Fill it in.`);
}

export async function markov(data: Table, options: MarkovOptions): Promise<MarkovResult> {
  const steps = stepsOf(options);
  const sample = sampleFor(data, options, { steps });
  demandOneSeries(sample, 'A hidden Markov model');
  const level = levelOf(options);
  const count = wholeNumber('The number of regimes', options.regimes ?? 2, 2, 20);
  const family = oneOf('family', options.family ?? 'gaussian', familyNames);
  const [name] = sample.series;
  const y = sample.y.data;
  const trials = trialsOf(sample, family, options.trials);
  checkSupport(name, y, families[family].support, sample.place, family === 'binomial' ? trials : undefined);
  const regimes = new Regimes(count, family, y, trials);
  return runOn(sample, options, async (context) => {
    const coordinates = coordinatesFor(regimes, options, regimes.shares.length);
    if (coordinates.size > 0 && regimes.shares.every((share) => share === regimes.shares[0])) {
      throw new InputError(`"${name}" is constant, so it has no regimes to tell apart. Choose another column.`);
    }
    const estimate = await estimateRegimes(regimes, coordinates, options.params, context);
    const each = regimes.each(estimate.theta);
    for (const [i, { params }] of each.entries()) {
      if (!(params.df < HEAVIEST) || `df[${i + 1}]` in coordinates.fixed) continue;
      context.warn(
        `"df[${i + 1}]" has run to 2, where a t has no variance, so "noise.sd[${i + 1}]" and a forecast's sd mean nothing. Fix it at 3 or more.`,
      );
    }
    const P = regimes.transition(estimate.theta);
    const { filtered, smoothed } = regimes.evaluate(estimate.theta);
    const n = y.length - steps;
    const columns = (A: Dense, end?: number): number[][] => range(count).map((i) => [...columnOf(A, i).slice(0, end)]);
    const ahead = { rows: steps, cols: count, data: filtered.data.subarray(n * count) };
    const band = mixtureBand(family, each, ahead, level);
    return {
      ...fittedOf(coordinates, estimate, context),
      ...criteriaOf(estimate.loglik, coordinates.size, regimes.shares.length),
      transition: toRows(P),
      stationary: [...stationaryOf(P).start],
      time: sample.time.slice(0, n),
      filtered: columns(filtered, n),
      smoothed: columns(smoothed, n),
      ...(steps > 0 && {
        forecast: { series: [name], time: sample.time.slice(n), ...band, probabilities: columns(ahead) },
      }),
    };
  });
}
