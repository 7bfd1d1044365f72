// The commands that refit one model many times.

import type { Command } from '../command.ts';
import { bootstrap } from './bootstrap.ts';
import { fitEach } from './fit-each.ts';
import { lrtest } from './lrtest.ts';
import { study } from './study.ts';

export const resampling: readonly Command[] = [bootstrap, lrtest, study, fitEach];
