// Hidden Markov models: a chain of regimes, each with its own distribution of the series.

import { InputError, oneOf, wholeNumber } from '../../errors.ts';
import { columnOf, type Dense, rowOf, toRows } from '../../math/dense.ts';
import { dot, range } from '../../math/vector.ts';
import type { Label } from '../../model/calendar.ts';
import { checkSupport, type FamilyName, families, familyNames } from '../../model/families.ts';
import type { Table } from '../../model/frame.ts';
import type { Sample } from '../../model/sample.ts';
import { stepsOf } from '../../options.ts';
import type { Result } from '../../verbs/run.ts';
import { demandOneSeries, runOn, type SeriesOptions, sampleFor } from '../sample.ts';
import { coordinatesFor, type Fitted, fittedOf, type SearchOptions } from '../search.ts';
import { stationaryOf } from './chain.ts';
import { estimateRegimes } from './estimate.ts';
import { Regimes } from './regimes.ts';

export interface MarkovOptions extends SeriesOptions, SearchOptions {
  /** The default is 2. */
  readonly regimes?: number;
  readonly family?: FamilyName;
  /** The column that holds the binomial family's numbers of trials. */
  readonly trials?: string;
  /** The horizon of the forecast. */
  readonly steps?: number;
}

/** A list of probabilities has one array for each regime. */
export interface MarkovResult extends Result, Fitted {
  /** Row i holds the probabilities of moving from regime i. */
  readonly transition: number[][];
  readonly stationary: number[];
  readonly time: Label[];
  readonly filtered: number[][];
  readonly smoothed: number[][];
  /** For the binomial family the moments are those of one trial. */
  readonly forecast?: { series: string[]; time: Label[]; probabilities: number[][]; mean: number[]; sd: number[] };
}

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

/** The mean and standard deviation of the mixture, for each row of probabilities. */
function mixtures(probabilities: Dense, moments: ReturnType<Regimes['moments']>): { mean: number[]; sd: number[] } {
  const rows = range(probabilities.rows).map((t) => rowOf(probabilities, t));
  const means = moments.map(({ mean }) => mean);
  const mean = rows.map((row) => dot(row, means));
  const squares = (t: number): number[] => moments.map((one) => one.variance + (one.mean - mean[t]) ** 2);
  return { mean, sd: rows.map((row, t) => Math.sqrt(dot(row, squares(t)))) };
}

export async function markov(data: Table, options: MarkovOptions): Promise<MarkovResult> {
  const steps = stepsOf(options);
  const sample = sampleFor(data, options, { steps });
  demandOneSeries(sample, 'A hidden Markov model');
  const count = wholeNumber('The number of regimes', options.regimes ?? 2, 2, 20);
  const family = oneOf('family', options.family ?? 'gaussian', familyNames);
  const [[name], y] = [sample.series, sample.y.data];
  const trials = trialsOf(sample, family, options.trials);
  checkSupport(name, y, families[family].support, sample.place, family === 'binomial' ? trials : undefined);
  const regimes = new Regimes(count, family, y, trials);
  return runOn(sample, options, async (context) => {
    const coordinates = coordinatesFor(regimes, options, regimes.shares.length);
    if (coordinates.size > 0 && regimes.shares.every((share) => share === regimes.shares[0])) {
      throw new InputError(`"${name}" is constant, so it has no regimes to tell apart. Choose another column.`);
    }
    const estimate = await estimateRegimes(regimes, coordinates, options.params, context);
    const P = regimes.transition(estimate.theta);
    const { filtered, smoothed } = regimes.evaluate(estimate.theta);
    const n = y.length - steps;
    const columns = (A: Dense, end?: number): number[][] => range(count).map((i) => [...columnOf(A, i).slice(0, end)]);
    const ahead = { rows: steps, cols: count, data: filtered.data.subarray(n * count) };
    const moments = mixtures(ahead, regimes.moments(estimate.theta));
    return {
      ...fittedOf(coordinates, estimate, context),
      transition: toRows(P),
      stationary: [...stationaryOf(P).start],
      time: sample.time.slice(0, n),
      filtered: columns(filtered, n),
      smoothed: columns(smoothed, n),
      ...(steps > 0 && {
        forecast: { series: [name], time: sample.time.slice(n), probabilities: columns(ahead), ...moments },
      }),
    };
  });
}
