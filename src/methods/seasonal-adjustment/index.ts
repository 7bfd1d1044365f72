// The public surface of `kalmont/seasonal-adjustment`.

export { type SeasonalAdjustmentOptions, type SeasonalAdjustmentResult, seasonalAdjustment } from './adjust.ts';
