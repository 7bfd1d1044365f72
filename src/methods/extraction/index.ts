// `kalmont/extraction`: signal extraction with latent components in several series.

import { exported } from '../../call/exported.ts';

export type { ExtractOptions, ExtractResult } from './extract.ts';
export { momentEstimates } from './moments.ts';
export type { DifferencedStepsResult } from './steps.ts';

export const extract = exported('extract', () => import('./extract.ts'));
export const differencedSteps = exported('differencedSteps', () => import('./steps.ts'));
