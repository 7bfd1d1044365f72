// A Gaussian model's likelihood at many parameters. Its filter is compiled about the query's own, and some values of
// every batch are checked against the general filter. One that fails moves the work from f32 to f64, or from the
// compiled filter to the general one.

import { MOST_GPU_TIMES, type PointsPlan, pointsTask, pointsWork } from '../../../kernels/kalman/batch.ts';
import { NO_VALUE, secondsOf } from '../../../kernels/kalman/likelihood.ts';
import { orNothing } from '../../errors.ts';
import { type Dense, fromRows, rowOf } from '../../math/dense.ts';
import { range, tabulate } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import type { Model } from '../../model/structure.ts';
import { batches } from '../../runtime/batches.ts';
import type { Context } from '../../runtime/context.ts';
import { COMPILE_SECONDS } from '../../runtime/tuning.ts';
import { chartAbout } from '../deviations.ts';
import type { Likelihoods, Query } from '../inference.ts';
import { centred, centreOf } from './compiled/centre.ts';
import { filterProgram } from './compiled/filter.ts';
import { innovationsForm } from './compiled/innovations.ts';
import { symbolicOf } from './compiled/symbolic.ts';
import { accurateFilter } from './root-filter.ts';

/** A larger filter takes longer to compile than it saves. One with more than `gpuInstructions` stays on the CPU. */
const MOST = { states: 64, numbers: 4500, gpuInstructions: 16_000 } as const;

/** The values of a batch that are checked: the highest, and others within `reach` of it. */
const CHECKS = { count: 4, reach: 12, tolerance: 0.01 } as const;

function exactAt(model: Model, theta: Float64Array): number {
  const loglik = orNothing(() => accurateFilter(bind(model, theta), model.y).loglik) ?? -Infinity;
  return Number.isFinite(loglik) ? loglik : -Infinity;
}

async function oneByOne(model: Model, thetas: Dense, context: Context): Promise<Float64Array> {
  const values = new Float64Array(thetas.rows);
  for (let i = 0; i < thetas.rows; i++) {
    await context.pause();
    values[i] = exactAt(model, rowOf(thetas, i));
  }
  return values;
}

interface Compiled {
  planOf(thetas: Dense): PointsPlan;
  /** What the filter's values lack. */
  readonly offset: number;
  readonly cost: number;
  readonly instructions: number;
}

const inDouble = (plan: PointsPlan): Float64Array =>
  pointsTask.cpu({ plan, seed: 0, first: 0, count: plan.points.rows });

function compiledAt({ model, theta }: Query): Compiled | undefined {
  const { structure, y } = model;
  if (structure.states.length + structure.signals > MOST.states) return undefined;
  const { chart, pointsOf } = chartAbout(structure, theta);
  const points = fromRows([chart.point]);
  const system = bind(model, theta);
  const centre = centreOf(system, y, innovationsForm(system, y));
  const subject = {
    symbolic: symbolicOf(structure, chart, chart.point, centre),
    system,
    y,
    unit: centre.unit,
    valueOnly: true,
    point: new Map(chart.variables.map((name, j) => [name, chart.point[j]])),
    gaps: y.data.some(Number.isNaN),
  };
  const filter = filterProgram(subject, MOST.numbers);
  if (!filter) return undefined;
  const series = { ...y, data: centred(centre, y) };
  const instructions = filter.phases.reduce((sum, { program }) => sum + program.code.length, 0);
  return {
    planOf: (thetas) => ({ filter, series, points: pointsOf(thetas) }),
    offset: exactAt(model, theta) - inDouble({ filter, series, points })[0],
    cost: secondsOf(filter),
    instructions,
  };
}

async function inBatches(compiled: Compiled, thetas: Dense, context: Context, cpuOnly: boolean): Promise<Float64Array> {
  const values = new Float64Array(thetas.rows);
  const work = { ...pointsWork(compiled.planOf(thetas), thetas.rows), cpuOnly };
  for await (const { first, result } of batches(context, pointsTask, work)) values.set(result, first);
  const exists = (value: number): boolean => value > NO_VALUE / 2 && value < Infinity;
  // f32 can overflow, or round a small variance to zero, where f64 has a value.
  const failed = context.device.backend === 'cpu' ? [] : range(thetas.rows).filter((i) => !exists(values[i]));
  if (failed.length > 0) {
    const again = inDouble(compiled.planOf(fromRows(failed.map((i) => rowOf(thetas, i)))));
    for (const [k, i] of failed.entries()) values[i] = again[k];
  }
  return tabulate(values.length, (i) => (exists(values[i]) ? values[i] + compiled.offset : -Infinity));
}

/** Puts the exact value in place of each checked one that is off. One such may be at the edge of a range; more fail. */
function passesCheck(model: Model, thetas: Dense, values: Float64Array): boolean {
  const isRight = (i: number): boolean => {
    const exact = exactAt(model, rowOf(thetas, i));
    const agrees = exact === values[i] || Math.abs(exact - values[i]) < CHECKS.tolerance;
    if (!agrees) values[i] = exact;
    return agrees;
  };
  const highest = (): number => values.reduce((best, value, i) => (value > values[best] ? i : best), 0);
  let wrong = 0;
  while (wrong < CHECKS.count && !isRight(highest())) wrong++;
  const least = values[highest()] - CHECKS.reach;
  for (let i = 0, checked = 1; i < values.length && checked < CHECKS.count; i++) {
    if (!(values[i] > least)) continue;
    checked++;
    if (!isRight(i)) wrong++;
  }
  return wrong < 2;
}

export async function likelihoodsOf(query: Query, expected = 0): Promise<Likelihoods> {
  const { model, context } = query;
  let compiled = compiledAt(query);
  const { cost = 0, instructions = Infinity } = compiled ?? {};
  let cpuOnly = instructions > MOST.gpuInstructions || model.y.rows > MOST_GPU_TIMES;
  if (!cpuOnly) await context.gpu(Math.max(cost * expected - COMPILE_SECONDS * instructions, 0));
  else if (context.queue || (await context.demanded())) {
    context.warn('The model is too large for one GPU thread, so its likelihoods were found on the CPU.');
  }
  return async (thetas) => {
    while (compiled && thetas.rows > 0) {
      const values = await inBatches(compiled, thetas, context, cpuOnly);
      if (passesCheck(model, thetas, values)) return values;
      if (cpuOnly || context.device.backend === 'cpu') compiled = undefined;
      else context.warn('Single precision is not enough for this likelihood. The job went on with the CPU.');
      cpuOnly = true;
    }
    return oneByOne(model, thetas, context);
  };
}
