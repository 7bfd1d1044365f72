// The Kalman filter's log-likelihood of one series at many points of the parameters. An item is a point.

import { ScanBuilder } from '../../src/compiler/builder.ts';
import type { Scan } from '../../src/compiler/scan.ts';
import type { Dense } from '../../src/math/dense.ts';
import { BATCH_WORDS, type Job, type Task, type Work } from '../../src/runtime/batches.ts';
import { runOnCpu } from '../../src/runtime/cpu-machine.ts';
import { runOnGpu } from '../../src/runtime/gpu-machine.ts';
import type { Kernel } from '../../src/runtime/machine.ts';
import { type FilterProgram, runFilter, secondsOf } from './likelihood.ts';

export interface PointsPlan {
  /** It gives no gradient. */
  readonly filter: FilterProgram;
  /** The centred series, with one row for each time. */
  readonly series: Dense;
  /** One row for each item. */
  readonly points: Dense;
}

/** A driver may end a thread's loops after 65,535 turns in all. */
export const MOST_GPU_TIMES = 60_000;

function pointsScan({ filter, series, points }: PointsPlan): Scan {
  const scan = new ScanBuilder('likelihoods');
  const inputs = scan.table({ kind: 'shared', width: filter.inputs.cols, rows: filter.inputs.rows });
  const observed = scan.table({ kind: 'shared', width: series.cols, rows: series.rows });
  const point = scan.values(scan.table({ kind: 'input', width: points.cols })(0));
  const [value] = runFilter(scan, filter, point, inputs, observed);
  scan.assign(scan.table({ kind: 'output', width: 1 })(0), [value]);
  return scan.build();
}

const compiled = new WeakMap<FilterProgram, Scan>();

function pointsKernel({ plan, seed, first, count }: Job<PointsPlan>): Kernel {
  const { filter, series, points } = plan;
  const scan = compiled.get(filter) ?? pointsScan(plan);
  compiled.set(filter, scan);
  return {
    scans: [scan],
    items: { seed, first, count },
    run(machine) {
      const { stride } = machine;
      const own = new Float64Array(points.cols * stride);
      for (let i = 0; i < count; i++) {
        for (let j = 0; j < points.cols; j++) own[j * stride + i] = points.data[(first + i) * points.cols + j];
      }
      const values = machine.own(1);
      machine.launch(scan, [machine.shared(filter.inputs), machine.shared(series), machine.own(own), values]);
      return [values];
    },
  };
}

export function pointsWork(plan: PointsPlan, count: number): Work<PointsPlan> {
  const most = BATCH_WORDS / (plan.points.cols + 1);
  return { plan, count, stage: 'likelihoods', cost: secondsOf(plan.filter), grain: 4, most };
}

/** The result is each point's log-likelihood up to a constant, or `NO_VALUE`. */
export const pointsTask: Task<PointsPlan, Float64Array> = {
  name: 'likelihoods',
  portable: true,
  cpu: (job) => runOnCpu(pointsKernel(job))[0].slice(0, job.count),
  gpu: async (gpu, job) => Float64Array.from((await runOnGpu(gpu, pointsKernel(job)))[0].subarray(0, job.count)),
};
