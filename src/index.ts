// The public surface of `kalmont`.

export type { BootstrapOptions, BootstrapResult } from './bootstrap/bootstrap.ts';
export type { CheckpointStore } from './bootstrap/checkpoint.ts';
export type { StudyOptions, StudyResult } from './bootstrap/study.ts';
export type { Diagnostics } from './diagnostics/summary.ts';
export type { Progress, RunOptions } from './engine/context.ts';
export type { Device } from './engine/gpu.ts';
export { ComputationError, InputError } from './errors.ts';
export { bootstrap, diagnose, filter, forecast, simulate, simulateInBatches, smooth, study } from './lazy.ts';
export { addModels, stackModels } from './model/combine.ts';
export type { Definition } from './model/file/schema.ts';
export type { Table } from './model/frame.ts';
export { type ModelOptions, model } from './model/model.ts';
export type { Params } from './model/parameters.ts';
export type { SavedFit } from './model/saved.ts';
export type { Model } from './model/structure.ts';
export { type DevicesResult, devices } from './verbs/devices.ts';
export type { DiagnoseOptions, DiagnoseResult } from './verbs/diagnose.ts';
export type { ModelRunOptions } from './verbs/estimate.ts';
export type { FilterOptions, FilterResult } from './verbs/filter.ts';
export { type FitOptions, type FitResult, fit } from './verbs/fit.ts';
export type { Forecast, ForecastOptions, ForecastResult } from './verbs/forecast.ts';
export { type LoglikOptions, type LoglikResult, loglik } from './verbs/loglik.ts';
export type { Result } from './verbs/run.ts';
export { saveFit } from './verbs/save.ts';
export type { SimulatedBatch, SimulateOptions, SimulateResult } from './verbs/simulate.ts';
export type { Band, Marginals, SmoothOptions, SmoothResult } from './verbs/smooth.ts';
