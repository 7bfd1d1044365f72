// The web page.

import type { Command } from '../command.ts';

export const web: readonly Command[] = [];
