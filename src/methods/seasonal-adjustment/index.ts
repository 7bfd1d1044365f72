// `kalmont/seasonal-adjustment`: Bayesian seasonal adjustment.

import { exported } from '../../call/exported.ts';

export type { SeasonalAdjustmentOptions, SeasonalAdjustmentResult } from './adjust.ts';

export const seasonalAdjustment = exported('seasonalAdjustment', () => import('./adjust.ts'));
