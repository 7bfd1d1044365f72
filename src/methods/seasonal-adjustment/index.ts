// The public surface of `kalmont/seasonal-adjustment`.

export { type AdjustmentOptions, type AdjustmentResult, seasonalAdjustment } from './adjust.ts';
