// EM and interpolation.

export { type EmStepsOptions, emSteps } from '../verbs/em-steps.ts';
export { type InterpolateOptions, type InterpolateResult, interpolate } from '../verbs/interpolate.ts';
