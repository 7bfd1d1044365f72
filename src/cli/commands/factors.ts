// Factor models.

import type { Command } from '../command.ts';
import { commonTrends } from './common-trends.ts';
import { countFactors } from './count-factors.ts';
import { factorModel } from './factor-model.ts';

export const factors: readonly Command[] = [factorModel, countFactors, commonTrends];
