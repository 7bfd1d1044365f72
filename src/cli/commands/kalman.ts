// Filter output and diagnostics.

import type { Command } from '../command.ts';

export const kalman: readonly Command[] = [];
