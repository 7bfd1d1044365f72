// The bootstrap and studies.

import type { Command } from '../command.ts';

export const resampling: readonly Command[] = [];
