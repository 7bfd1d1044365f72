// `kalmont/em`: plain EM steps, and the interpolation of gaps.

export { type EmStepsOptions, emSteps } from '../../verbs/em-steps.ts';
export { type InterpolateOptions, type InterpolateResult, interpolate } from '../../verbs/interpolate.ts';
