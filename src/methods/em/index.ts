// `kalmont/em`: plain EM steps, and the interpolation of gaps.

export { type InterpolateOptions, type InterpolateResult, interpolate } from './interpolate.ts';
export { type EmStepsOptions, type EmStepsResult, emSteps } from './steps.ts';
