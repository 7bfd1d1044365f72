// The public surface of `kalmont`.

export type { Progress, RunOptions } from './engine/context.ts';
export type { Device } from './engine/gpu.ts';
export { ComputationError, InputError } from './errors.ts';
export * from './exports/kalman.ts';
export * from './exports/multivariate.ts';
export * from './exports/resampling.ts';
export * from './exports/simulation.ts';
export * from './exports/toolkit.ts';
export * from './exports/web.ts';
export type { Table } from './model/frame.ts';
export { type ModelOptions, model } from './model/model.ts';
export type { Params } from './model/parameters.ts';
export type { Model } from './model/structure.ts';
export { type DevicesResult, devices } from './verbs/devices.ts';
export type { ModelRunOptions } from './verbs/estimate.ts';
export { type FitResult, fit } from './verbs/fit.ts';
export { type LoglikOptions, type LoglikResult, loglik } from './verbs/loglik.ts';
export type { Result } from './verbs/run.ts';
export { type Band, type Marginals, type SmoothOptions, type SmoothResult, smooth } from './verbs/smooth.ts';
