// `kalmont/resampling`: further uses of the bootstrap's many fits at once.

import { exported } from '../../call/exported.ts';

export type { FitEachOptions, FitEachResult } from '../../evaluate/bootstrap/each.ts';
export type { LrTestOptions, LrTestResult } from '../../evaluate/bootstrap/ratio.ts';

export const fitEach = exported('fitEach', () => import('../../evaluate/bootstrap/each.ts'));
export const lrTest = exported('lrTest', () => import('../../evaluate/bootstrap/ratio.ts'));
