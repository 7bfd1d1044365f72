// `kalmont/seasonal-adjustment`: Bayesian seasonal adjustment.

export { type SeasonalAdjustmentOptions, type SeasonalAdjustmentResult, seasonalAdjustment } from './adjust.ts';
