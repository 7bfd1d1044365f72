// The verbs that load on their first call, with the shaders and the algebra that only they need.

import type { BootstrapOptions, BootstrapResult } from './bootstrap/bootstrap.ts';
import type { StudyOptions, StudyResult } from './bootstrap/study.ts';
import type { Model } from './model/structure.ts';
import type { PathOptions } from './simulation/setting.ts';
import type { ModelRunOptions } from './verbs/estimate.ts';
import type { SimulatedBatch, SimulateOptions, SimulateResult } from './verbs/simulate.ts';

/** The distribution of a model's estimates, from refits to resampled series. */
export async function bootstrap(model: Model, options?: BootstrapOptions): Promise<BootstrapResult> {
  return (await import('./bootstrap/bootstrap.ts')).bootstrap(model, options);
}

/** The bias, the error and the coverage of a model's estimates, over data sets drawn from known parameters. */
export async function study(model: Model, options?: StudyOptions): Promise<StudyResult> {
  return (await import('./bootstrap/study.ts')).study(model, options);
}

/** Paths drawn from a model, or given its data. */
export async function simulate(model: Model, options?: SimulateOptions): Promise<SimulateResult> {
  return (await import('./verbs/simulate.ts')).simulate(model, options);
}

/** The paths of `simulate`, batch by batch in typed arrays, for more draws than a result can hold. */
export async function* simulateInBatches(
  model: Model,
  options?: ModelRunOptions & PathOptions,
): AsyncGenerator<SimulatedBatch> {
  yield* (await import('./verbs/simulate.ts')).simulateInBatches(model, options);
}
