// Factor models.

import type { Command } from '../command.ts';
import { countFactors } from './count-factors.ts';
import { ensemble } from './ensemble.ts';
import { factorModel } from './factor-model.ts';
import { trendCycle } from './trend-cycle.ts';

export const factors: readonly Command[] = [factorModel, countFactors, trendCycle, ensemble];
