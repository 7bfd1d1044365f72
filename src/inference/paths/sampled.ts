// Paths of a model that is not Gaussian. The walk draws the states, and each series is then drawn from its law.

import { compile } from '../../compiler/emit/javascript.ts';
import { InputError } from '../../errors.ts';
import { Stream } from '../../math/random.ts';
import { stacked } from '../../math/rows.ts';
import { type Sparse, selection, sparse } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import { signal } from '../../model/density.ts';
import type { Context } from '../../runtime/context.ts';
import { drawerOn, lawOf } from '../importance/laws.ts';
import { weighModel } from '../importance/likelihood.ts';
import type { SamplingOptions } from '../importance/options.ts';
import { type PathBatch, posteriorPaths } from '../importance/paths.ts';
import { posteriorOf } from '../importance/posterior.ts';
import { combinationsOf } from '../importance/quantities.ts';
import { pathBatches } from './paths.ts';
import { indicesOf, wantedOf } from './quantities.ts';
import { type FirstMeans, type Setting, unconditional, unseen } from './setting.ts';
import { tapeOf } from './tape.ts';

/** The streams of the series are parted from those of the states, and from one another, by this purpose and the next. */
const FIRST_PURPOSE = 2 ** 31;

/** Gives the function that draws series i, from a batch of all the signals. Given the data, what was seen stays. */
function seriesDrawer(
  setting: Setting,
  i: number,
  theta: Float64Array,
  seed: number,
): (signals: PathBatch) => Float64Array {
  const { model, conditional, from, to } = setting;
  const { densities, parameters, columns } = model.structure;
  const { kind, args } = lawOf(densities[i], 'Drawing a series');
  const own = densities[i].signals;
  const run = compile(args, [own.map((_, k) => signal(k)), parameters.map(({ name }) => name), [...columns.keys()]]);
  const rows = range(to - from).map((t) => Array.from(columns.values(), (column) => column[from + t]));
  const now = new Float64Array(own.length);
  const out = new Float64Array(args.length);
  return ({ first, count, values }) => {
    const series = new Float64Array(rows.length * count);
    for (let item = 0; item < count; item++) {
      const draw = drawerOn(new Stream(seed, first + item, FIRST_PURPOSE + i));
      for (let t = 0; t < rows.length; t++) {
        const seen = conditional ? model.y.data[(from + t) * model.y.cols + i] : Number.NaN;
        for (let k = 0; k < own.length; k++) now[k] = values[own[k]][t * count + item];
        const exists = Number.isNaN(seen) && run(out, now, theta, rows[t]).every(Number.isFinite);
        series[t * count + item] = exists ? draw(kind, out) : seen;
      }
    }
    return series;
  };
}

function checkSetting({ model, conditional, quantities, start, disturbances = {} }: Setting): void {
  if (conditional && (Object.keys(start).length > 0 || indicesOf(quantities, 'shocks').length > 0)) {
    throw new InputError('Given the data, only a Gaussian model takes a start or draws its shocks. Leave those out.');
  }
  const noise = model.series.find((name) => name in disturbances);
  if (noise) throw new InputError(`"${noise}" is not Gaussian, so it has no noise to give. Give shocks alone.`);
}

export async function* sampledBatches(
  setting: Setting,
  theta: Float64Array,
  context: Context,
  options: SamplingOptions,
): AsyncGenerator<PathBatch> {
  checkSetting(setting);
  const { model, conditional, draws, quantities, from, to } = setting;
  const system = bind(model, theta);
  const { series = [], shocks, ...linear } = wantedOf(system, quantities);
  const drawers = series.map((i) => seriesDrawer(setting, i, theta, context.seed));
  const [W, w] =
    series.length > 0
      ? [stacked(linear.W, system.Z), stacked(linear.w as Sparse, system.c)]
      : [linear.W, linear.w as Sparse];
  await context.gpu(1e-7 * draws * model.y.rows);
  const weighed = () => weighModel(model, theta, context, { ...options, draws: undefined });
  const firstMeans: FirstMeans = async (states) => {
    const wanted = combinationsOf(selection(states, W.cols), sparse(states.length, 1, []));
    return (await posteriorOf(await weighed(), wanted, [], context)).map(({ mean }) => mean[0]);
  };
  const fromModel = async (): Promise<AsyncGenerator<PathBatch>> => {
    const started = await unconditional(system, setting, firstMeans);
    return pathBatches(
      await tapeOf(started, unseen(to, system.Z.rows), { W, w, shocks, from }, context.pause),
      draws,
      context,
    );
  };
  const drawn = conditional
    ? posteriorPaths(await weighed(), combinationsOf(W, w), draws, context, from)
    : await fromModel();
  for await (const { first, count, values } of drawn) {
    const within = values.map((own) => own.subarray(0, (to - from) * count));
    const signals = { first, count, values: within.slice(linear.W.rows, W.rows) };
    yield {
      first,
      count,
      values: within.toSpliced(linear.W.rows, signals.values.length, ...drawers.map((draw) => draw(signals))),
    };
  }
}
