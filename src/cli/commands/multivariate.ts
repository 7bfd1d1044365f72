// Methods for several series.

import type { Command } from '../command.ts';

export const multivariate: readonly Command[] = [];
