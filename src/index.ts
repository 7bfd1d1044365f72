// The public surface of `kalmont`.

export {
  backtest,
  bootstrap,
  compare,
  devices,
  diagnose,
  filter,
  fit,
  forecast,
  impact,
  loglik,
  model,
  posterior,
  simulate,
  simulateInBatches,
  smooth,
  study,
  update,
} from './api/verbs.ts';
export type { Band, Forecast, Marginals } from './call/bands.ts';
export type { Result } from './call/run.ts';
export type { Grouped, GroupedModel } from './call/selection.ts';
export type { Table } from './data/frame.ts';
export type { Diagnostics } from './diagnostics/summary.ts';
export { ComputationError, InputError } from './errors.ts';
export type { ModelRunOptions } from './estimate/estimate.ts';
export type { CheckpointStore } from './estimate/refit/checkpoint.ts';
export type { BacktestOptions, BacktestResult } from './evaluate/backtest/backtest.ts';
export type { BootstrapOptions, BootstrapResult } from './evaluate/bootstrap/bootstrap.ts';
export type { StudyOptions, StudyResult } from './evaluate/bootstrap/study.ts';
export type { CompareResult } from './evaluate/compare/compare.ts';
export type { CompareOptions } from './evaluate/compare/entrants.ts';
export type { ImpactOptions, ImpactResult } from './evaluate/impact/impact.ts';
export { addModels, stackModels } from './model/combine.ts';
export type { Definition } from './model/file/schema.ts';
export type { ModelOptions } from './model/model.ts';
export type { Params } from './model/parameters.ts';
export type { SavedFit, SavedPosterior } from './model/saved.ts';
export type { Model } from './model/structure.ts';
export type { Progress, RunOptions } from './runtime/context.ts';
export type { Device } from './runtime/gpu.ts';
export type { DevicesResult } from './verbs/devices.ts';
export type { DiagnoseOptions, DiagnoseResult } from './verbs/diagnose.ts';
export type { FilterOptions, FilterResult } from './verbs/filter.ts';
export type { FitOptions, FitResult } from './verbs/fit.ts';
export type { ForecastOptions, ForecastResult } from './verbs/forecast.ts';
export type { LoglikOptions, LoglikResult } from './verbs/loglik.ts';
export type { PosteriorOptions, PosteriorResult } from './verbs/posterior.ts';
export { saveFit, savePosterior } from './verbs/save.ts';
export type { SimulatedBatch, SimulateOptions, SimulateResult } from './verbs/simulate.ts';
export type { SmoothOptions, SmoothResult } from './verbs/smooth.ts';
export type { SavedState } from './verbs/update/state.ts';
export type { UpdateOptions, UpdateResult } from './verbs/update/update.ts';
