// `kalmont/autoregression`: AR and VAR models by least squares, with their orders chosen by minimum AIC.

export { type LocalAutoregressionOptions, type LocalAutoregressionResult, localAutoregression } from './local.ts';
export {
  type PeriodicAutoregressionOptions,
  type PeriodicAutoregressionResult,
  periodicAutoregression,
} from './periodic.ts';
export { type AutoregressionOptions, type AutoregressionResult, autoregression } from './stationary.ts';
export {
  type VaryingAutoregressionOptions,
  type VaryingAutoregressionResult,
  varyingAutoregression,
} from './varying.ts';
