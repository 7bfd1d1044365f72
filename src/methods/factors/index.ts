// kalmont/factors: factor models of large panels.

export { type CountOptions, type CountResult, countFactors } from './count.ts';
export { type EnsembleOptions, type EnsembleResult, ensembleForecast } from './ensemble.ts';
export { type FactorsOptions, type FactorsResult, factors } from './factors.ts';
export { blockMaxima } from './maxima.ts';
export type { FactorParams } from './params.ts';
export { compareFactors, simulatePanel } from './simulate.ts';
export { type TrendCycleOptions, type TrendCycleResult, trendCycle } from './trend-cycle.ts';
