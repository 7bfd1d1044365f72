// `kalmont/factors`: factor models of large panels.

import { exported } from '../../call/exported.ts';

export type { CommonTrendsOptions, CommonTrendsResult } from './common-trends.ts';
export type { CountFactorsOptions, CountFactorsResult } from './count.ts';
export type { EnsembleOptions, EnsembleResult } from './ensemble.ts';
export type { FactorsOptions, FactorsResult } from './factors.ts';
export { type BlockMaximaOptions, blockMaxima } from './maxima.ts';
export type { FactorParams } from './params.ts';
export { compareFactors, simulatePanel } from './simulate.ts';

export const commonTrends = exported('commonTrends', () => import('./common-trends.ts'));
export const countFactors = exported('countFactors', () => import('./count.ts'));
export const ensemble = exported('ensemble', () => import('./ensemble.ts'));
export const factors = exported('factors', () => import('./factors.ts'));
