// Monte Carlo studies: many data sets from known parameters, each fitted, and perhaps bootstrapped or tested.

import { plain, type Result, run } from '../../call/run.ts';
import { InputError } from '../../errors.ts';
import { parametersFor } from '../../estimate/estimate.ts';
import { type Account, accountOf, warnOfFailures } from '../../estimate/refit/refits.ts';
import { columnOf, type Dense } from '../../math/dense.ts';
import { bandWidth, chiSquareTail } from '../../math/special.ts';
import { mean, present, quantile, sum, variance } from '../../math/vector.ts';
import { byName } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { levelOf } from '../../options.ts';
import { inOrder } from '../../runtime/ahead.ts';
import type { Context, Progress } from '../../runtime/context.ts';
import { freeCoordinates, movedBy } from './nominal.ts';
import { expectRefits, journalOf, type ResamplingOptions, refitCount, refitsOf, resamplingOf } from './options.ts';
import { finite } from './quantities.ts';
import type { Round } from './resampler.ts';
import { type Hypothesis, nullOf } from './rivals.ts';
import { average, covarianceOf, histogramOf, rootOf, type Summary } from './summary.ts';
import { type Design, type Trials, trialsOf } from './trials.ts';

export interface StudyOptions extends ResamplingOptions, Hypothesis {
  /** Each is bootstrapped only if `replicates` is given. */
  readonly datasets?: number;
  readonly keep?: boolean;
}

/** How well one kind of interval did. */
interface Coverage {
  /** The mean standard error. */
  readonly se: number | null;
  /** The share of all data sets whose interval holds the truth, and its Monte Carlo error. */
  readonly coverage: number;
  readonly mcse: number;
  /** The data sets that have no interval, as on a boundary. They count as misses. */
  readonly missing: number;
}

interface Performance {
  readonly truth: number;
  readonly mean: number;
  readonly sd: number;
  readonly bias: number;
  readonly rmse: number;
  readonly mcse: { readonly mean: number; readonly sd: number; readonly bias: number; readonly rmse: number };
  readonly onBoundary: number;
  readonly histogram: Summary['histogram'];
  readonly nominal: Coverage;
  readonly percentile?: Coverage;
  readonly basic?: Coverage;
}

interface Rejection {
  readonly rate: number;
  readonly mcse: number;
}

export interface StudyResult extends Result, Account {
  readonly params: Record<string, number>;
  readonly datasets: number;
  readonly replicates: number;
  readonly level: number;
  readonly study: Record<string, Performance>;
  /** How often the null was rejected at 1 − `level`, by the chi-square law and by the bootstrap. */
  readonly rejections?: { readonly nominal: Rejection; readonly bootstrap: Rejection };
  /** With `keep`: the estimates from each data set. */
  readonly samples?: Record<string, (number | null)[]>;
}

// A data set's row of findings: its test, its bootstrap's account, and then these for each parameter.
const ACCOUNT = ['failed', 'refitted', 'checked', 'disagreed'] as const;
const HEAD = 2 + ACCOUNT.length;
const EACH = ['se', 'sd', 'lower', 'upper'] as const;

/** Each inner bootstrap checks this many of its refits in f64. */
const INNER_CHECKS = 4;

/** Progress is told by data sets, and not within their bootstraps. */
const INNER_STAGE = 'inner';

async function findingsOf(trials: Trials, i: number, level: number, round?: Round): Promise<Float64Array> {
  const { parameters } = trials.fits;
  const row = new Float64Array(HEAD + EACH.length * parameters).fill(Number.NaN).fill(0, 2, HEAD);
  if (trials.fits.theta(i).some(Number.isNaN)) return row;
  trials.errors(i).forEach((se, j) => {
    row[HEAD + EACH.length * j] = se;
  });
  if (!round) return row;
  const test = await trials.test?.(i, round);
  const refits = test?.refits ?? [await trials.bootstrap(i, round)];
  const account = accountOf(refits.map((one) => one.account));
  row.set([test?.statistic ?? Number.NaN, test?.p ?? Number.NaN, ...ACCOUNT.map((key) => account[key])]);
  for (let j = 0; j < parameters && !test; j++) {
    const sorted = present(refits[0].values(j)).sort();
    row.set(
      [Math.sqrt(variance(sorted)), quantile(sorted, (1 - level) / 2), quantile(sorted, (1 + level) / 2)],
      HEAD + EACH.length * j + 1,
    );
  }
  return row;
}

function share(holds: Float64Array): Rejection {
  const rate = mean(holds);
  return { rate, mcse: Math.sqrt((rate * (1 - rate)) / holds.length) };
}

function performanceOf(
  { fits }: Trials,
  findings: Dense,
  j: number,
  values: Float64Array,
  truth: number,
  level: number,
): Performance {
  const estimates = fits.values(j);
  const [se, sds, lower, upper] = EACH.map((_, k) => columnOf(findings, HEAD + EACH.length * j + k));
  const coverageOf = (errors: Float64Array, interval: (estimate: number, i: number) => [number, number]): Coverage => {
    const { rate, mcse } = share(
      estimates.map((estimate, i) => {
        const [from, to] = interval(estimate, i);
        return Number(from <= truth && truth <= to);
      }),
    );
    return {
      se: plain([mean(present(errors))])[0],
      coverage: rate,
      mcse,
      missing: errors.length - present(errors).length,
    };
  };
  const centre = average(values);
  const sd = rootOf(covarianceOf(values, values));
  const rmse = rootOf(average(values.map((value) => (value - truth) ** 2)));
  const z = bandWidth(level);
  return {
    truth,
    mean: centre.value,
    sd: sd.value,
    bias: centre.value - truth,
    rmse: rmse.value,
    mcse: { mean: centre.mcse, sd: sd.mcse, bias: centre.mcse, rmse: rmse.mcse },
    onBoundary: sum(fits.boundary(j)),
    histogram: histogramOf(values),
    nominal: coverageOf(se, (estimate, i) => [estimate - z * se[i], estimate + z * se[i]]),
    ...(present(sds).length > 0 && {
      percentile: coverageOf(sds, (_, i) => [lower[i], upper[i]]),
      basic: coverageOf(sds, (estimate, i) => [2 * estimate - upper[i], 2 * estimate - lower[i]]),
    }),
  };
}

function rejectionsOf(findings: Dense, df: number, level: number): StudyResult['rejections'] {
  // 1 − level is not exact in binary, and a p-value may equal it.
  const rejects = (p: number): number => Number(p <= 1 - level + 1e-12);
  return {
    nominal: share(columnOf(findings, 0).map((statistic) => rejects(chiSquareTail(statistic, df)))),
    bootstrap: share(columnOf(findings, 1).map(rejects)),
  };
}

/** The null of a test, with the truth wherever it has the same parameters. */
function smallerOf(
  model: Model,
  coordinates: Design['coordinates'],
  truth: Float64Array,
  options: StudyOptions,
): Design['smaller'] {
  if (!options.restrict && !options.against) return undefined;
  if (options.replicates === undefined)
    throw new InputError('A test in each data set needs replicates. Give their number, such as 199.');
  const smaller = nullOf(model, coordinates, options);
  const known = new Map(Object.entries({ ...byName(model.structure, truth), ...smaller.coordinates.fixed }));
  return {
    ...smaller,
    theta: Float64Array.from(smaller.model.structure.parameters, ({ name, start }) => known.get(name) ?? start),
  };
}

async function conduct(
  model: Model,
  options: StudyOptions,
  context: Context,
): Promise<Omit<StudyResult, keyof Result>> {
  const resampling = resamplingOf(model, options);
  const level = levelOf(options);
  const datasets = refitCount('data sets', options.datasets ?? refitsOf(model).count);
  const replicates = options.replicates === undefined ? 0 : refitCount('replicates', options.replicates);
  const coordinates = freeCoordinates(model, options.fix);
  expectRefits(model, datasets * (1 + replicates), context);
  const truth = await parametersFor(model, options, context);
  const smaller = smallerOf(model, coordinates, truth, options);
  const refits = datasets * (1 + replicates * (smaller ? 2 : 1));
  const settled = { truth, resampling, datasets, replicates, level, held: smaller?.coordinates.fixed };
  const open = (): ReturnType<Design['journal']> =>
    journalOf('study', [model, smaller?.model ?? model], options, context, settled);
  const { trials, journal } = await trialsOf(
    { model, coordinates, truth, datasets, hold: resampling.hold, refits, smaller, sampling: options, journal: open },
    context,
  );
  const examine = async (i: number): Promise<Float64Array> => {
    await context.pause();
    const round = { resampling, count: replicates, purpose: i + 1, checks: INNER_CHECKS, stage: INNER_STAGE };
    return findingsOf(trials, i, level, replicates > 0 ? round : undefined);
  };
  const findings = await journal.table(datasets, HEAD + EACH.length * truth.length, async function* (first) {
    let done = first;
    for await (const row of inOrder(first, datasets, context.ahead, examine)) {
      yield row;
      context.progress(replicates > 0 ? 'bootstraps' : 'standard errors', ++done, datasets);
    }
  });
  const inner = Object.fromEntries(ACCOUNT.map((key, k) => [key, sum(columnOf(findings, 2 + k))]));
  const account = accountOf([trials.fits.account, { ...inner, onBoundary: 0 } as Account]);
  warnOfFailures(context, account.failed, refits);
  const each = <Value>(value: (j: number, name: string) => Value): Record<string, Value> =>
    Object.fromEntries(
      movedBy(coordinates).map((j) => [
        model.structure.parameters[j].name,
        value(j, model.structure.parameters[j].name),
      ]),
    );
  return {
    params: byName(model.structure, truth),
    datasets,
    replicates,
    level,
    ...account,
    study: each((j, name) =>
      performanceOf(trials, findings, j, finite(name, trials.fits.values(j), context), truth[j], level),
    ),
    ...(smaller && { rejections: rejectionsOf(findings, coordinates.size - smaller.coordinates.size, level) }),
    ...(options.keep && { samples: each((j) => plain(trials.fits.values(j))) }),
  };
}

export function study(model: Model, options: StudyOptions = {}): Promise<StudyResult> {
  const onProgress = (progress: Progress): unknown => progress.stage === INNER_STAGE || options.onProgress?.(progress);
  return run(model, { ...options, onProgress }, (context) => conduct(model, options, context));
}
