// A table of yields as a model.

import { square, variable } from '../../compiler/graph.ts';
import { instantOf, type Label } from '../../data/calendar.ts';
import { DAY } from '../../data/dates.ts';
import type { Future, Table } from '../../data/frame.ts';
import { InputError, oneOf, quoted, wholeNumber } from '../../errors.ts';
import { columnOf } from '../../math/dense.ts';
import { mean, present, range } from '../../math/vector.ts';
import { block, diagonal, sumOf } from '../../model/block.ts';
import { parameter, SD } from '../../model/parameters.ts';
import type { Sample } from '../../model/sample.ts';
import { type Model, modelOf } from '../../model/structure.ts';
import { guessFrom } from '../../model/terms/term.ts';
import { sampleFor } from '../sample.ts';
import { type Curve, curveBlock, factorsOf, PROCESSES, type ProcessName, type YieldFactor } from './factors.ts';

const MOST_FACTORS = 5;

const MONTH = (365.25 / 12) * DAY;

export interface VasicekModelOptions {
  /** Continuously compounded annual yields, one series for each maturity. */
  readonly series: string | readonly string[];
  /** In years. By default they are read off names that end like `3m` or `10y`. */
  readonly maturities?: readonly number[];
  /** The rows in a year. By default it is read off monthly or quarterly dates. */
  readonly period?: number;
  /** The number of factors. The default is 1. */
  readonly factors?: number;
  /** Whether the yields are in per cent. The factors' parameters are for fractions either way. */
  readonly percent?: boolean;
  /** Whether the shocks of the Gaussian factors are correlated. */
  readonly correlated?: boolean;
  readonly rows?: string;
}

export interface CurveOptions extends VasicekModelOptions {
  /** The process of every factor, `vasicek` by default, or a list with that of each. */
  readonly process?: ProcessName | readonly ProcessName[];
}

export interface Affine {
  readonly model: Model;
  readonly factors: readonly YieldFactor[];
  readonly curve: Curve;
}

function maturitiesOf({ series }: Sample, given: VasicekModelOptions['maturities']): readonly number[] {
  const found =
    given ??
    series.map((name) => {
      const [, count, unit] = /(\d+(?:\.\d+)?)[ _-]?(m|mo|months?|y|yr|years?)$/i.exec(name) ?? [];
      return Number(count) / (/m/i.test(unit) ? 12 : 1);
    });
  if (found.length === series.length && found.every?.((tau) => Number.isFinite(tau) && tau > 0)) return found;
  throw new InputError(`Give "maturities": a positive number of years for each of ${quoted(series)}.`);
}

/** The rows in a year, if the dates are a whole number of months apart, on whichever day. */
function frequencyOf(time: readonly Label[]): number {
  if (time.some((label) => typeof label === 'number')) return Number.NaN;
  const starts = time.map(instantOf);
  const months = starts.slice(1).map((start, t) => (start - starts[t]) / MONTH);
  const usual = Math.round(months[0]);
  return months.every((step) => Math.abs(step - usual) < 0.25) ? 12 / usual : Number.NaN;
}

function rowsInYear({ time }: Sample, given: number | undefined): number {
  const found = given ?? frequencyOf(time);
  if (Number.isFinite(found) && found > 0) return found;
  throw new InputError('Give "period": the positive number of rows in a year, such as 12 or 52.');
}

function processesOf({ process = 'vasicek', factors }: CurveOptions, series: number): ProcessName[] {
  const given = [process].flat().map((name) => oneOf('process', name, PROCESSES));
  const count = wholeNumber('The number of factors', factors ?? given.length, 1, Math.min(MOST_FACTORS, series));
  if (given.length === 1 || given.length === count) return range(count).map((i) => given[i % given.length]);
  throw new InputError(`There are ${count} factors, but ${given.length} processes. Give one for all, or one for each.`);
}

export function affineOf(data: Table, options: CurveOptions, future?: Future): Affine {
  const sample = sampleFor(data, options, future);
  const { series, y } = sample;
  const processes = processesOf(options, series.length);
  if (options.correlated && processes.filter((name) => name === 'vasicek').length < 2) {
    throw new InputError('"correlated" needs two vasicek factors or more. Ask for more factors, or leave it out.');
  }
  const curve = {
    maturities: maturitiesOf(sample, options.maturities),
    step: 1 / rowsInYear(sample, options.period),
    unit: options.percent ? 100 : 1,
    correlated: options.correlated === true,
  };
  const level = mean(present(y.data)) / curve.unit;
  if (level > 0.5 && options.percent === undefined) {
    throw new InputError(`The yields average ${level.toPrecision(3)}, which looks like per cent. Set "percent".`);
  }
  const shock = mean(range(y.cols).map((i) => guessFrom(columnOf(y, i)).shock));
  const factors = factorsOf(processes, { level, volatility: (shock * Math.sqrt(2 / curve.step)) / curve.unit });
  // The likelihood has a peak wherever one yield is fitted almost exactly.
  const errors = series.map((name) => parameter(`noise.sd[${name}]`, SD, 2 * shock, { alternatives: [shock / 10] }));
  const H = diagonal(errors.map(({ name }) => square(variable(name))));
  const part = sumOf([curveBlock(factors, curve), block({ parameters: errors, signals: series.length, H })]);
  const rebuild = (later: Future): Model => affineOf(data, options, later).model;
  return { model: modelOf(`the ${processes.join(' + ')} yield curve`, part, sample, rebuild), factors, curve };
}

/** Vasicek's model, which is Gaussian: every verb serves it. */
export const vasicekModel = (data: Table, options: VasicekModelOptions): Model =>
  affineOf(data, { ...options, process: 'vasicek' }).model;
