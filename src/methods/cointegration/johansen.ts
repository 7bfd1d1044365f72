// Johansen's trace test and estimator.

import type { Result } from '../../call/run.ts';
import type { Table } from '../../data/frame.ts';
import { InputError } from '../../errors.ts';
import { cholesky, type Dense, diagonalOf } from '../../math/dense.ts';
import { chiSquareTail, LOG_2PI } from '../../math/special.ts';
import { dot, range, sum } from '../../math/vector.ts';
import type { Context, RunOptions } from '../../runtime/context.ts';
import { runOn } from '../sample.ts';
import { type Matrices, matricesOf, type Shape, shapeOf } from './coefficients.ts';
import type { Deterministic, DeterministicOptions } from './deterministic.ts';
import { bootstrapTrace } from './rank-check.ts';
import { canonicalCorrelations, givenRelations, normalised } from './reduced-rank.ts';
import { lowFrequency, type MixedOptions, type Observed, observedIn } from './series.ts';

export interface JohansenOptions extends MixedOptions, DeterministicOptions, RunOptions {
  /** The order of the autoregression in levels. The default is 2. */
  readonly order?: number;
  /** The number of cointegrating relations. The default is the least that the trace test does not reject at 5%. */
  readonly rank?: number;
}

/** The test of at most `rank` relations. */
export interface TraceTest {
  readonly rank: number;
  readonly eigenvalue: number;
  readonly statistic: number;
  readonly p: number;
}

export interface JohansenResult extends Result, Matrices {
  readonly series: string[];
  readonly rank: number;
  readonly order: number;
  readonly deterministic: Deterministic;
  /** Given the first `order` rows. */
  readonly loglik: number;
  readonly trace: TraceTest[];
}

/** Doornik's (1998) response surfaces for the limit's mean and variance, in k², k, 1, k = 1, k = 2 and √k. */
// biome-ignore format: one line for each case
const MOMENTS: Record<Deterministic, readonly [mean: number[], variance: number[]]> = {
  none: [[2, -1, 0.07, 0.07], [3, -0.33, -0.55]],
  'restricted-constant': [[2, 2.01, 0, 0.06, 0.05], [3, 3.6, 0.75, -0.4, -0.3]],
  constant: [[2, 1.05, -1.55, -0.5, -0.23], [3, 1.8, 0, -2.8, -1.1]],
  'restricted-trend': [[2, 4.05, 0.5, -0.23, -0.07], [3, 5.7, 3.2, -1.3, -0.5]],
  trend: [[2, 2.85, -5.1, -0.1, -0.06, 1.35], [3, 4, 0.8, -5.8, -2.66]],
};

/** The statistic's limit with k common trends is close to the gamma distribution with its moments. */
export function traceTail(statistic: number, k: number, deterministic: Deterministic): number {
  const regressors = [k * k, k, 1, Number(k === 1), Number(k === 2), Math.sqrt(k)];
  const [mean, variance] = MOMENTS[deterministic].map((coefficients) => dot(coefficients, regressors));
  return chiSquareTail((2 * mean * statistic) / variance, (2 * mean * mean) / variance);
}

function limitingTests(z: Dense, shape: Shape): TraceTest[] {
  const { values } = canonicalCorrelations(z, shape);
  return range(z.cols).map((rank) => {
    const statistic =
      -(z.rows - shape.order) * sum(values.subarray(rank, z.cols).map((value) => Math.log1p(-Math.max(value, 0))));
    return { rank, eigenvalue: values[rank], statistic, p: traceTail(statistic, z.cols - rank, shape.deterministic) };
  });
}

/** The least rank that stands at the 5% level. */
export const rankBy = (tests: readonly TraceTest[]): number => tests.find(({ p }) => p > 0.05)?.rank ?? tests.length;

/** A rejection with a smaller p than this is not checked. */
const DECISIVE = 1e-8;

/** The test of each rank, with a warning if the bootstrap does not bear out the last rejection. */
export async function traceTests(z: Dense, shape: Shape, context: Context): Promise<TraceTest[]> {
  const tests = limitingTests(z, shape);
  const rank = rankBy(tests) - 1;
  if (rank < 0 || tests[rank].p < DECISIVE) return tests;
  const statisticOf = (drawn: Dense): number => limitingTests(drawn, shape)[rank].statistic;
  const { p, mcse } = await bootstrapTrace(z, { ...shape, rank }, statisticOf, context);
  if (p > 0.05) {
    context.warn(
      `The trace test rejects rank ${rank} (p = ${tests[rank].p.toPrecision(2)}), but its bootstrap does not (p = ${p.toPrecision(2)} ± ${mcse.toPrecision(1)}). The first p is too small in a short or persistent sample, or one with no drift. Consider --rank ${rank}.`,
    );
  }
  return tests;
}

/** The rows in which all series are seen must be evenly spaced, or lags would mean nothing. */
function checkSpacing({ sample: { y, place } }: Observed): void {
  const times = range(y.rows).filter((t) => !y.data.subarray(t * y.cols, (t + 1) * y.cols).some(Number.isNaN));
  const odd = times.findIndex((t, k) => k > 1 && t - times[k - 1] !== times[1] - times[0]);
  if (odd < 0) return;
  throw new InputError(
    `The rows that have every series are unevenly spaced at ${place(times[odd])}. Use vecm, which allows any gaps.`,
  );
}

/** Series of several frequencies are taken at the lowest. */
export async function johansen(table: Table, options: JohansenOptions): Promise<JohansenResult> {
  const observed = observedIn(table, options);
  const { series, notes } = observed.sample;
  const z = lowFrequency(observed);
  return runOn({ y: z, notes }, options, async (context) => {
    checkSpacing(observed);
    const given = shapeOf(series, options.rank ?? 0, options.order ?? 2, options);
    const trace = await traceTests(z, given, context);
    const shape = { ...given, rank: options.rank ?? rankBy(trace) };
    const found = givenRelations(z, shape, normalised(canonicalCorrelations(z, shape), shape));
    const logRoot = sum(diagonalOf(cholesky(found.covariance) as Dense).map(Math.log));
    const loglik = -(z.rows - shape.order) * ((z.cols * (LOG_2PI + 1)) / 2 + logRoot);
    return {
      series: [...series],
      rank: shape.rank,
      order: shape.order,
      deterministic: shape.deterministic,
      ...matricesOf(shape, found),
      loglik,
      trace,
    };
  });
}
