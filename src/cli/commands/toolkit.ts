// Forecasts.

import type { Command } from '../command.ts';
import { forecast } from './forecast.ts';

export const toolkit: readonly Command[] = [forecast];
