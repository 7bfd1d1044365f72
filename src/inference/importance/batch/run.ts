// Runs a batch of models, and reads what its islands have weighed.

import { NO_VALUE } from '../../../../kernels/kalman/likelihood.ts';
import {
  compiled,
  type ModelKernel,
  type ModelResults,
  type ModelsPlan,
  modelsTask,
  modelsWork,
} from '../../../../kernels/models/task.ts';
import { lengthOf } from '../../../compiler/scan.ts';
import { zeros } from '../../../math/dense.ts';
import { sum } from '../../../math/vector.ts';
import type { Model } from '../../../model/structure.ts';
import { batches } from '../../../runtime/batches.ts';
import type { Context } from '../../../runtime/context.ts';
import { COMPILE_SECONDS } from '../../../runtime/tuning.ts';
import { cpuSlots } from '../../../runtime/workers.ts';

/** Beyond these a model is not compiled, as its code would be slower than the general passes. */
export const COMPILED = { states: 56, signals: 4 } as const;

/** What one GPU thread can hold, and what a driver compiles in seconds. */
const THREAD = { instructions: 24_000, times: 30_000 } as const;

/** Fewer items leave lanes idle, even on a processor. */
const GPU_GRAIN = 256;

export const isCompiled = ({ structure: { states, densities } }: Model): boolean =>
  states.length > 0 &&
  states.length <= COMPILED.states &&
  densities.every(({ signals }) => signals.length <= COMPILED.signals);

/** Settles the call's device, for work that would take one core so many seconds, and says whether it is a GPU. */
export async function takesGpu(kernel: ModelKernel, seconds: number, context: Context): Promise<boolean> {
  const sizes = Object.values(compiled(kernel).scans).map(({ body }) => lengthOf(body));
  const { states, inputs } = kernel.program;
  if (Math.max(...sizes) <= THREAD.instructions && inputs.rows <= THREAD.times) {
    // While a driver compiles, all the cores could be at work.
    return Boolean(await context.adapter(seconds - cpuSlots() * COMPILE_SECONDS * sum(sizes)));
  }
  if (await context.adapter(seconds)) {
    context.warn(
      `With ${states} states and ${inputs.rows} times the model is too large for one GPU thread, so it ran on the CPU.`,
    );
  }
  return false;
}

export interface Where {
  readonly onGpu: boolean;
  /** About the items of all the batches like this one. */
  readonly inAll?: number;
  /** Is told the share of the items that is done. */
  readonly progress?: (share: number) => void;
}

/** The results of all of a plan's items. */
export async function runModels(
  plan: ModelsPlan,
  count: number,
  context: Context,
  { onGpu, inAll, progress }: Where,
): Promise<ModelResults> {
  const own = modelsWork(plan, count);
  const grain = onGpu ? Math.min(GPU_GRAIN, 4 * Math.ceil((own.most as number) / 4)) : 4;
  const work = { ...own, inAll, quiet: true, grain, cpuOnly: !onGpu };
  let all: ModelResults | undefined;
  for await (const { first, result } of batches(context, modelsTask, work)) {
    all ??= { settled: zeros(count, result.settled.cols), weighed: zeros(count, result.weighed.cols) };
    for (const key of ['settled', 'weighed'] as const)
      all[key].data.set(result[key].data, (first - plan.from) * result[key].cols);
    progress?.((first - plan.from + result.settled.rows) / count);
  }
  return all ?? { settled: zeros(0), weighed: zeros(0) };
}

export const hasValue = (value: number): boolean => value > NO_VALUE / 2 && value < -NO_VALUE / 2;
