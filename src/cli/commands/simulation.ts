// Simulation.

import type { Command } from '../command.ts';

export const simulation: readonly Command[] = [];
