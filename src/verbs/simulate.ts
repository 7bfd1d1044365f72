// Paths of a model's series, components, states and shocks: from the model alone, or given the data.

import type { Band } from '../call/bands.ts';
import { bandOf, type Errors, type Marginals } from '../call/bands.ts';
import { plain, type Result, run } from '../call/run.ts';
import type { Label } from '../data/calendar.ts';
import { checkCorrelation } from '../diagnostics/summary.ts';
import { InputError, oneOf } from '../errors.ts';
import type { ModelRunOptions } from '../estimate/estimate.ts';
import { warnOfErrors } from '../inference/monte-carlo.ts';
import type { Group, Quantity } from '../inference/paths/quantities.ts';
import {
  type Drawn,
  marginalOver,
  REDUCTIONS,
  type Reduced,
  type Reduction,
  type Request,
  reduceBatches,
} from '../inference/paths/reduce.ts';
import { type PathOptions, type Setting, settingOf } from '../inference/paths/setting.ts';
import type { PathBatch } from '../inference/results.ts';
import { range, tabulate } from '../math/vector.ts';
import type { Model } from '../model/structure.ts';
import { probabilitiesOf } from '../options.ts';
import type { Context } from '../runtime/context.ts';
import { type Averaged, type AveragingOptions, prepareOrAverage } from './query.ts';
import type { BandOptions } from './smooth.ts';

/** By default, `probabilities` is the median alone. */
export interface SimulateOptions extends BandOptions, PathOptions {
  /** Return these in place of the paths. */
  readonly reduce?: Reduction | readonly Reduction[];
  /** What the values of a run exceed. */
  readonly threshold?: number;
}

/** The distribution of a number that sums up a path. `mcse` is the Monte Carlo error of `mean`. */
export type PathStatistic = Readonly<Record<keyof Band, number | null>> &
  Errors<number | null> & {
    readonly quantiles: Record<string, number | null>;
  };

/** One quantity: its `paths`, or what `reduce` asked for. */
export interface Simulated extends Partial<Marginals> {
  /** One array for each draw. */
  readonly paths?: (number | null)[][];
  readonly sum?: PathStatistic;
  readonly maximum?: PathStatistic;
  /** `shares[k]` of the paths have a longest run of k. */
  readonly run?: PathStatistic & { readonly shares: number[] };
}

/** Values by name, in those groups from which anything was drawn. */
export type Grouped<Value> = { readonly [Key in Group]?: Record<string, Value> };

export interface SimulateResult extends Result, Averaged, Grouped<Simulated> {
  readonly params: Record<string, number>;
  readonly draws: number;
  readonly conditional: boolean;
  readonly time: Label[];
}

/** `count` draws: draw `first + i` at time t is at `t * count + i`. The arrays hold until the next batch is asked for. */
export interface SimulatedBatch extends Grouped<Float64Array>, Pick<Result, 'device' | 'warnings'> {
  readonly first: number;
  readonly count: number;
  readonly time: readonly Label[];
}

/** The most numbers in a result of paths, and the most times × quantities with a histogram each. */
const MOST = { values: 30_000_000, histograms: 100_000 };

function grouped<Value>(quantities: readonly Quantity[], values: readonly Value[]): Grouped<Value> {
  const groups = [...new Set(quantities.map(({ group }) => group))];
  const of = (own: Group) => quantities.flatMap(({ group, name }, k) => (group === own ? [[name, values[k]]] : []));
  return Object.fromEntries(groups.map((group) => [group, Object.fromEntries(of(group))]));
}

function requestOf({ reduce = [], threshold }: SimulateOptions): Request | undefined {
  const asked = [...new Set([reduce].flat())].map((name) => oneOf('reduction', name, REDUCTIONS));
  if (asked.includes('run') ? !Number.isFinite(threshold) : threshold !== undefined) {
    throw new InputError('The reduction "run" and a threshold, which is a number, go together. Give both, or neither.');
  }
  const statistics = asked.filter((name) => name !== 'quantiles');
  return asked.length > 0
    ? { pointwise: asked.includes('quantiles'), statistics, threshold: threshold ?? 0 }
    : undefined;
}

function checkSize({ from, to, quantities, draws }: Setting, request?: Request): void {
  const size = (to - from) * quantities.length;
  const fewer = `for ${to - from} times of ${quantities.length} quantities. Ask for fewer with of, from and to`;
  if (!request && size * draws > MOST.values) {
    throw new InputError(`${draws} paths are too many to hold ${fewer}, or reduce them, or use simulateInBatches.`);
  }
  if (request?.pointwise && size > MOST.histograms) throw new InputError(`There is no room for quantiles ${fewer}.`);
}

/** The one value of each array in a band of one time. */
const single = (values: object): unknown =>
  Array.isArray(values)
    ? values[0]
    : Object.fromEntries(Object.entries(values).map(([key, own]) => [key, single(own)]));

/** Gives the function that writes out the reductions of quantity k. */
function presenter(
  request: Request,
  options: SimulateOptions,
  { model, quantities, from, draws }: Setting,
  context: Context,
) {
  const probabilities = probabilitiesOf({ ...options, probabilities: options.probabilities ?? [0.5] });
  const bandOver = (numbers: readonly Drawn[], place: (t: number) => string): Marginals => {
    const marginal = marginalOver(numbers, probabilities, draws);
    warnOfErrors(marginal.sd, marginal.errors.sd, place, context);
    return { quantiles: {}, ...bandOf(marginal, probabilities) };
  };
  return ({ pointwise, statistics, runs }: Reduced, k: number): Simulated => {
    const name = `"${quantities[k].name}"`;
    const own = request.statistics.map((key, j) => {
      const shares = key === 'run' && { shares: runs.map((count) => count / draws) };
      return [
        key,
        { ...(single(bandOver([statistics[j]], () => `the ${key} of ${name}`)) as PathStatistic), ...shares },
      ];
    });
    const band = request.pointwise && bandOver(pointwise, (t) => `${name} at ${model.time[from + t]}`);
    return { ...band, ...Object.fromEntries(own) };
  };
}

/** `draws` counts the paths that are asked for, so a fit that comes first chooses its own. */
async function drawingOf(
  model: Model,
  setting: Setting,
  options: ModelRunOptions & AveragingOptions,
  context: Context,
) {
  const { inference, query, stated } = await prepareOrAverage(model, { ...options, draws: undefined }, context);
  await checkCorrelation(model, query.theta, context);
  return { inference, query: { ...query, model: setting.model }, setting, stated };
}

async function collected(batches: AsyncIterable<PathBatch>, quantities: readonly Quantity[]): Promise<Simulated[]> {
  const paths = quantities.map((): (number | null)[][] => []);
  for await (const { count, values } of batches) {
    for (const [k, own] of values.entries()) {
      for (const i of range(count)) paths[k].push(plain(tabulate(own.length / count, (t) => own[t * count + i])));
    }
  }
  return paths.map((own) => ({ paths: own }));
}

export function simulate(model: Model, options: SimulateOptions = {}): Promise<SimulateResult> {
  return run(model, options, async (context) => {
    const request = requestOf(options);
    const setting = settingOf(model, options, request ? 10_000 : 1);
    const { draws, conditional, quantities, from, to } = setting;
    const present = request && presenter(request, options, setting, context);
    checkSize(setting, request);
    const { inference, query, stated } = await drawingOf(model, setting, options, context);
    const paths = inference.paths(query, setting);
    const reduced = (asked: Request) =>
      inference.reduce?.(query, setting, asked) ?? reduceBatches(paths, quantities.length, to - from, asked);
    const values = present ? (await reduced(request)).map(present) : await collected(paths, quantities);
    const time = setting.model.time.slice(from, to);
    return { ...stated, draws, conditional, time, ...grouped(quantities, values) };
  });
}

/** The paths of `simulate`, batch by batch in typed arrays, for more draws than a result can hold. */
export async function* simulateInBatches(
  model: Model,
  options: ModelRunOptions & AveragingOptions & PathOptions = {},
): AsyncGenerator<SimulatedBatch> {
  const { inference, query, setting } = await run(model, options, (context) =>
    drawingOf(model, settingOf(model, options, 1), options, context),
  );
  const time = setting.model.time.slice(setting.from, setting.to);
  for await (const { first, count, values } of inference.paths(query, setting)) {
    const { device, warnings } = query.context;
    yield { first, count, time, ...grouped(setting.quantities, values), device, warnings };
  }
}
