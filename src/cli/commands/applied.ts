// Applied methods.

import type { Command } from '../command.ts';

export const applied: readonly Command[] = [];
