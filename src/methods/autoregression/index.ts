// The public surface of `kalmont/autoregression`.

export { type LocalOptions, type LocalResult, localAutoregression } from './local.ts';
export { type PeriodicOptions, type PeriodicResult, periodicAutoregression } from './periodic.ts';
export { type AutoregressionOptions, type AutoregressionResult, autoregression } from './stationary.ts';
export { type VaryingOptions, type VaryingResult, varyingAutoregression } from './varying.ts';
