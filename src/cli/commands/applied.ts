// Applied methods.

import type { Command } from '../command.ts';
import { adjust } from './applied/adjust.ts';
import { autoregression } from './applied/autoregression.ts';
import { markov } from './applied/markov.ts';
import { stability } from './applied/stability.ts';
import { trendCycle } from './applied/trend-cycle.ts';
import { varma } from './applied/varma.ts';
import { yields } from './applied/yields.ts';

export const applied: readonly Command[] = [autoregression, varma, adjust, trendCycle, stability, markov, yields];
