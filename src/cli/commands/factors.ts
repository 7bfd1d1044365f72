// Factor models.

import type { Command } from '../command.ts';

export const factors: readonly Command[] = [];
