// `kalmont/bench`: the speed of each device.

import { exported } from '../../call/exported.ts';

export type { BenchOptions, BenchResult } from './bench.ts';

export const bench = exported('bench', () => import('./bench.ts'));
