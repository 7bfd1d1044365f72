// Forecasts for the series to which no model can usefully be fitted: those that are exact, short or mostly zero.

import type { Marginal } from '../../inference/results.ts';
import { normalQuantile } from '../../math/special.ts';
import { dot, maxAbs, mean, present, tabulate, variance } from '../../math/vector.ts';
import { trimmed } from './batch.ts';
import { type Subject, valuesIn } from './subject.ts';

export interface Plain {
  /** The terms of the model that gives the same point forecast. */
  readonly terms: string;
  readonly note: string;
  /** The rows from `first` on, of which y holds the gaps. */
  forecast(y: Float64Array, first: number, probabilities: readonly number[]): Marginal;
}

/** With fewer observations, no criterion can tell models apart. */
const FEWEST = 7;

/** The recent average is that of the later half, or of so many values if those are more. */
const RECENT = 24;

/** Differences this small beside the values are rounding. */
const ROUNDING = 1e-12;

const differences = (y: Float64Array, lag: number): Float64Array =>
  present(y.subarray(lag).map((value, t) => value - y[t]));

/** y(t) = y(t − lag) + drift + a shock of this sd. */
function walk(lag: number, drift: number, shock: number): Plain['forecast'] {
  return (y, first, probabilities) => {
    const path = y.slice();
    const shocks = new Float64Array(y.length);
    for (let t = lag; t < y.length; t++) {
      if (!Number.isNaN(y[t])) continue;
      path[t] = path[t - lag] + drift;
      shocks[t] = shocks[t - lag] + 1;
    }
    const centre = path.subarray(first);
    const sd = shocks.subarray(first).map((count) => shock * Math.sqrt(count));
    const quantiles = probabilities.map(normalQuantile).map((z) => centre.map((value, h) => value + z * sd[h]));
    return { mean: centre, sd, quantiles };
  };
}

/** The last value, with the band of a random walk. One observation has no band. */
export function naive({ values }: Subject, reason: string): Plain {
  const steps = differences(values, 1);
  return {
    terms: 'arima(0,1,0)',
    note: `${reason}, so the forecast is its last value.`,
    forecast: walk(1, 0, Math.sqrt(dot(steps, steps) / steps.length)),
  };
}

/** A constant, a straight line, or a pattern that repeats, perhaps on a line. */
function exact({ basis, span, periods, values }: Subject): Plain | undefined {
  const y = trimmed(valuesIn(basis, span));
  const tolerance = ROUNDING * maxAbs(values);
  if (values.length > 1 && values.every((value) => Math.abs(value - values[0]) <= tolerance))
    return {
      terms: '1',
      note: 'The series is constant, so the forecast is too, with no band.',
      forecast: walk(1, 0, 0),
    };
  for (const lag of [1, ...periods.filter(Number.isInteger)]) {
    const steps = differences(y, lag);
    if (steps.length < Math.max(lag, 3) || steps.some((step) => Math.abs(step - steps[0]) > tolerance)) continue;
    return {
      terms: `${lag > 1 ? `arima(0,0,0, 0,1,0, ${lag})` : 'arima(0,1,0)'} + drift`,
      note: `The series ${lag > 1 ? 'repeats its pattern' : 'follows a line'} exactly, so the forecast goes on in the same way, with no band.`,
      forecast: walk(lag, mean(steps), 0),
    };
  }
  return undefined;
}

function mostlyZero({ values }: Subject): Plain {
  const recent = values.subarray(-Math.max(RECENT, Math.ceil(values.length / 2)));
  const sorted = values.toSorted();
  // The smallest value with this share at or below it, so that the quantiles of counts are counts.
  const quantileOf = (p: number): number => sorted[Math.ceil(p * sorted.length) - 1];
  return {
    terms: '1',
    note: 'The series is mostly zero, so the forecast is its recent average, and the band is that of its past values.',
    forecast(y, first, probabilities) {
      const steady = (value: number): Float64Array => tabulate(y.length - first, () => value);
      return {
        mean: steady(mean(recent)),
        sd: steady(Math.sqrt(variance(values))),
        quantiles: probabilities.map((p) => steady(quantileOf(p))),
      };
    },
  };
}

/** The plain forecast that a series calls for, if it does. */
export function plainOf(subject: Subject): Plain | undefined {
  const { values, basis, others } = subject;
  const found = exact(subject);
  if (found) return found;
  // A family or a regressor that the user gives may well explain the zeros.
  const isBare = others.length === 0 && basis.source?.family === undefined;
  if (isBare && 2 * values.filter((value) => value === 0).length > values.length) return mostlyZero(subject);
  return values.length < FEWEST ? naive(subject, `The series has fewer than ${FEWEST} observations`) : undefined;
}
