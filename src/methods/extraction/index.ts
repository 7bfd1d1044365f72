// `kalmont/extraction`: signal extraction with latent components in several series.

export { type ExtractOptions, type ExtractResult, extract } from './extract.ts';
export { momentEstimates } from './moments.ts';
export { type DifferencedStepsResult, differencedSteps } from './steps.ts';
