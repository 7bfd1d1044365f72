// The public surface of `kalmont/trend-cycle`.

export { type TrendCycleResult, trendCycle } from './decompose.ts';
