// `kalmont/factors`: factor models of large panels.

export { type CommonTrendsOptions, type CommonTrendsResult, commonTrends } from './common-trends.ts';
export { type CountFactorsOptions, type CountFactorsResult, countFactors } from './count.ts';
export { type EnsembleOptions, type EnsembleResult, ensemble } from './ensemble.ts';
export { type FactorsOptions, type FactorsResult, factors } from './factors.ts';
export { type BlockMaximaOptions, blockMaxima } from './maxima.ts';
export type { FactorParams } from './params.ts';
export { compareFactors, simulatePanel } from './simulate.ts';
