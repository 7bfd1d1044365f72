// Applied methods.

import type { Command } from '../command.ts';
import { adjust } from './applied/adjust.ts';
import { autoregression } from './applied/autoregression.ts';
import { beveridgeNelson } from './applied/beveridge-nelson.ts';
import { markov } from './applied/markov.ts';
import { stability } from './applied/stability.ts';
import { varma } from './applied/varma.ts';
import { yields } from './applied/yields.ts';

export const applied: readonly Command[] = [autoregression, varma, adjust, beveridgeNelson, stability, markov, yields];
