// Paths of a model that is not Gaussian. The device draws the states, and the CPU each series from its law.

import { InputError } from '../../errors.ts';
import { Stream } from '../../math/random.ts';
import { rowsOf, stacked } from '../../math/rows.ts';
import { type Sparse, sparse } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import type { Query } from '../inference.ts';
import { pathBatches } from '../paths/paths.ts';
import { indicesOf, wantedOf } from '../paths/quantities.ts';
import { planUnconditional, type Setting } from '../paths/setting.ts';
import type { PathBatch } from '../results.ts';
import type { Approximation } from './approximation.ts';
import { compileLaw, drawerOn } from './laws.ts';
import { weighPaths, weighWhole } from './likelihood.ts';
import { mixturePlanOf } from './mixture/filter.ts';
import { checkSampling } from './options.ts';
import { posteriorPaths } from './paths.ts';
import { posteriorOf } from './posterior.ts';
import { combinationsOf } from './quantities.ts';
import { outliersIn } from './reach.ts';
import { approximationFor } from './sampler.ts';
import { targetOf } from './target.ts';
import { recentPart } from './windows/recent.ts';
import { during } from './windows/stretch.ts';

/** The streams of the series are parted from those of the states, and from one another, by this purpose and the next. */
const FIRST_PURPOSE = 2 ** 31;

/** The draws that find the mean weight for a cluster of paths. */
const CLUSTER_DRAWS = 256;

/** Gives the function that draws series i, and its law's moments, from a batch of all the signals. What is given stays. */
function seriesDrawer({ model, theta, context }: Query, { conditional, from, to }: Setting, i: number) {
  const { signals } = model.structure.densities[i];
  const { kind, argsAt } = compileLaw(model, theta, model.structure.densities[i]);
  const now = new Float64Array(signals.length);
  return ({ first, count, values }: PathBatch): Float64Array[] => {
    const [series, means, variances] = range(3).map(() => new Float64Array((to - from) * count));
    let stream: Stream;
    const draw = drawerOn({ uniform: () => stream.uniform(), normal: () => stream.normal() });
    for (let item = 0; item < count; item++) {
      stream = new Stream(context.seed, first + item, FIRST_PURPOSE + i);
      for (let t = from, at = item; t < to; t++, at += count) {
        const seen = conditional ? model.y.data[t * model.y.cols + i] : Number.NaN;
        for (let k = 0; k < now.length; k++) now[k] = values[signals[k]][at];
        const args = argsAt(now, t);
        series[at] = Number.isNaN(seen) ? draw(kind, args) : seen;
        means[at] = args[args.length - 2];
        variances[at] = args[args.length - 1];
      }
    }
    return [series, means, variances];
  };
}

function checkSetting({ model, conditional, quantities, start, disturbances = {} }: Setting): void {
  if (conditional && (Object.keys(start).length > 0 || indicesOf(quantities, 'shocks').length > 0)) {
    throw new InputError('Given the data, only a Gaussian model takes a start or draws its shocks. Leave those out.');
  }
  const noise = model.series.find((name) => name in disturbances);
  if (noise) throw new InputError(`"${noise}" is not Gaussian, so it has no noise to give. Give shocks alone.`);
}

export async function* sampledPaths(query: Query, setting: Setting): AsyncGenerator<PathBatch> {
  checkSetting(setting);
  const { model, theta, context, options } = query;
  const { conditional, draws, quantities, from, to, isCluster } = setting;
  const system = bind(model, theta);
  const { series = [], shocks, ...linear } = wantedOf(system, quantities);
  const drawers = series.map((i) => seriesDrawer(query, setting, i));
  const signals = range(series.length > 0 ? system.Z.rows : 0);
  const W = stacked(linear.W, rowsOf(system.Z, signals));
  const w = stacked(linear.w as Sparse, rowsOf(system.c, signals));
  const sampling = { ...options, draws: isCluster ? CLUSTER_DRAWS : undefined };
  const planned = (): Approximation => {
    checkSampling(sampling);
    return approximationFor(targetOf(model, theta), sampling);
  };
  const firstMeans = async (states: Sparse) => {
    const weighed = await weighWhole(planned(), context, sampling);
    const marginals = await posteriorOf(weighed, combinationsOf(states, sparse(states.rows, 1, [])), [], context);
    return marginals.map(({ mean }) => mean[0]);
  };
  async function givenData(): Promise<AsyncGenerator<PathBatch>> {
    const whole = planned();
    // At a break, the draws of whole paths are held against the sum over all modes.
    const hasBreak = mixturePlanOf(whole.target)?.hasBreak || outliersIn(whole);
    const { approximation, dropped } = recentPart(whole, hasBreak ? 0 : from);
    await context.gpu((from > 0 ? 3e-8 : 1e-7) * draws * approximation.target.n);
    const weighed = await (dropped > 0 ? weighPaths : weighWhole)(approximation, context, sampling);
    const own = combinationsOf(during(W, dropped, model.y.rows), during(w, dropped, model.y.rows));
    return posteriorPaths(weighed, own, draws, context, from - dropped, isCluster);
  }
  if (!conditional) await context.gpu(1e-7 * draws * model.y.rows);
  const drawn = conditional
    ? await givenData()
    : pathBatches(
        await planUnconditional(system, setting, { W, w, shocks, from }, firstMeans, context.pause),
        draws,
        context,
      );
  for await (const { first, count, values } of drawn) {
    const within = values.map((own) => own.subarray(0, (to - from) * count));
    const own = drawers.map((draw) => draw({ first, count, values: within.slice(linear.W.rows, W.rows) }));
    within.splice(linear.W.rows, signals.length, ...own.map(([series]) => series));
    yield { first, count, values: within, moments: own.map((one) => one.slice(1)) };
  }
}
