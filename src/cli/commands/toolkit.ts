// Forecasts.

import type { Command } from '../command.ts';

export const toolkit: readonly Command[] = [];
