// `kalmont/stability`: recursive least squares, and the CUSUM test.

export { type StabilityOptions, type StabilityResult, stability } from './recursive.ts';
