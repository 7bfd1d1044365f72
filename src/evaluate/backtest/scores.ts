// Forecasts from many origins beside what happened: their mean scores, and the record of their value at risk.

import { plain } from '../../call/run.ts';
import type { Test } from '../../diagnostics/statistics.ts';
import type { Scored } from '../../inference/results.ts';
import { mean, present, range } from '../../math/vector.ts';
import { type BreachTests, breachTests, dieboldMariano } from './tests.ts';

type Values = (number | null)[];

/** Means over the forecasts of one step. One that does not exist is null. */
export interface Scores
  extends Readonly<Record<'mae' | 'rmse' | 'mase' | 'crps' | 'logScore' | 'coverage', number | null>> {
  readonly count: number;
  /** Bounds on the Monte Carlo errors of simulated scores, which hold however the origins' errors are correlated. */
  readonly mcse?: Readonly<Record<'mae' | 'rmse' | 'crps' | 'logScore', number | null>>;
}

/** A test for each loss. A negative statistic favours the model. */
export type Comparison = Readonly<Record<'absolute' | 'squared' | 'crps', Test | null>>;

export interface ValueAtRisk extends BreachTests {
  readonly tail: number;
  /** For each row of `oneStep`. A loss is positive. */
  readonly values: Values;
  readonly mcse?: Values;
}

export interface ExpectedShortfall extends Pick<ValueAtRisk, 'values' | 'mcse'> {
  /** In the rows with a breach: the mean of `values`, and the mean loss. */
  readonly predicted: number | null;
  readonly realised: number | null;
}

const orNull = (value: number): number | null => plain([value])[0];

const errorsOf = (laws: Scored, actual: Float64Array): Float64Array => actual.map((y, k) => y - laws.mean[k]);

/** `scale` is what MASE divides by. */
export function scoresOf(laws: Scored, actual: Float64Array, scale: number): Scores {
  const errors = errorsOf(laws, actual);
  const judged = range(errors.length).filter((k) => !Number.isNaN(errors[k]));
  const average = (value: (k: number) => number): number => mean(judged.map(value));
  const [lower, upper] = laws.quantiles;
  const mae = average((k) => Math.abs(errors[k]));
  const { errors: simulated, scoreErrors } = laws;
  const mcse = simulated &&
    scoreErrors && {
      mae: orNull(average((k) => simulated.mean[k])),
      rmse: orNull(Math.sqrt(average((k) => simulated.mean[k] ** 2))),
      crps: orNull(average((k) => scoreErrors.crps[k])),
      logScore: orNull(average((k) => scoreErrors.logDensity[k])),
    };
  return {
    count: judged.length,
    mae: orNull(mae),
    rmse: orNull(Math.sqrt(average((k) => errors[k] ** 2))),
    mase: orNull(mae / scale),
    crps: orNull(average((k) => laws.crps[k])),
    logScore: orNull(average((k) => laws.logDensity[k])),
    coverage: orNull(average((k) => Number(lower[k] <= actual[k] && actual[k] <= upper[k]) + 0 * lower[k])),
    ...(mcse && { mcse }),
  };
}

export function comparisonOf(laws: Scored, naive: Scored, actual: Float64Array, steps: number): Comparison {
  const own = errorsOf(laws, actual);
  const other = errorsOf(naive, actual);
  const test = (difference: (k: number) => number) =>
    dieboldMariano(
      actual.map((_, k) => difference(k)),
      steps,
    );
  return {
    absolute: test((k) => Math.abs(own[k]) - Math.abs(other[k])),
    squared: test((k) => own[k] ** 2 - other[k] ** 2),
    crps: test((k) => laws.crps[k] - naive.crps[k]),
  };
}

export function risksOf(
  { valueAtRisk, expectedShortfall, scoreErrors }: Scored,
  actual: Float64Array,
  tail: number,
): { valueAtRisk: ValueAtRisk; expectedShortfall: ExpectedShortfall } {
  const hits = actual.map((y, k) => Number(-y > valueAtRisk[k]) + 0 * (y + valueAtRisk[k]));
  const inBreaches = (values: Float64Array): number => mean(present(values.filter((_, k) => hits[k] === 1)));
  return {
    valueAtRisk: {
      tail,
      values: plain(valueAtRisk),
      ...(scoreErrors && { mcse: plain(scoreErrors.valueAtRisk) }),
      ...breachTests(hits, tail),
    },
    expectedShortfall: {
      values: plain(expectedShortfall),
      ...(scoreErrors && { mcse: plain(scoreErrors.expectedShortfall) }),
      predicted: orNull(inBreaches(expectedShortfall)),
      realised: orNull(-inBreaches(actual)),
    },
  };
}
