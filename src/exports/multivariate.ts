export { type CovarianceReport, type CovariancesResult, covariances } from '../verbs/covariances.ts';
export { type EmStepsOptions, emSteps } from '../verbs/em-steps.ts';
export { type InterpolateOptions, type InterpolateResult, interpolate } from '../verbs/interpolate.ts';
