// The verbs that load on their first call, with the shaders and the algebra that only they need.

import type { ModelRunOptions } from '../estimate/estimate.ts';
import type { BootstrapOptions, BootstrapResult } from '../evaluate/bootstrap/bootstrap.ts';
import type { StudyOptions, StudyResult } from '../evaluate/bootstrap/study.ts';
import type { PathOptions } from '../inference/paths/setting.ts';
import type { Model } from '../model/structure.ts';
import type { DiagnoseOptions, DiagnoseResult } from '../verbs/diagnose.ts';
import type { FilterOptions, FilterResult } from '../verbs/filter.ts';
import type { ForecastOptions, ForecastResult } from '../verbs/forecast.ts';
import type { SimulatedBatch, SimulateOptions, SimulateResult } from '../verbs/simulate.ts';
import type { SmoothOptions, SmoothResult } from '../verbs/smooth.ts';

/** Each component at each time, given all the data. */
export async function smooth(model: Model, options?: SmoothOptions): Promise<SmoothResult> {
  return (await import('../verbs/smooth.ts')).smooth(model, options);
}

/** The distribution of a model's estimates, from refits to resampled series. */
export async function bootstrap(model: Model, options?: BootstrapOptions): Promise<BootstrapResult> {
  return (await import('../evaluate/bootstrap/bootstrap.ts')).bootstrap(model, options);
}

/** The bias, the error and the coverage of a model's estimates, over data sets drawn from known parameters. */
export async function study(model: Model, options?: StudyOptions): Promise<StudyResult> {
  return (await import('../evaluate/bootstrap/study.ts')).study(model, options);
}

/** Paths drawn from a model, or given its data. */
export async function simulate(model: Model, options?: SimulateOptions): Promise<SimulateResult> {
  return (await import('../verbs/simulate.ts')).simulate(model, options);
}

/** The paths of `simulate`, batch by batch in typed arrays, for more draws than a result can hold. */
export async function* simulateInBatches(
  model: Model,
  options?: ModelRunOptions & PathOptions,
): AsyncGenerator<SimulatedBatch> {
  yield* (await import('../verbs/simulate.ts')).simulateInBatches(model, options);
}

/** The residuals of a model, with their tests, outliers and breaks. */
export async function diagnose(model: Model, options?: DiagnoseOptions): Promise<DiagnoseResult> {
  return (await import('../verbs/diagnose.ts')).diagnose(model, options);
}

/** Each component at each time, given the data up to that time. */
export async function filter(model: Model, options?: FilterOptions): Promise<FilterResult> {
  return (await import('../verbs/filter.ts')).filter(model, options);
}

/** The distribution of the series beyond its last row. */
export async function forecast(model: Model, options?: ForecastOptions): Promise<ForecastResult> {
  return (await import('../verbs/forecast.ts')).forecast(model, options);
}
