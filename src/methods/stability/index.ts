// `kalmont/stability`: recursive least squares, and the CUSUM test.

import { exported } from '../../call/exported.ts';

export type { StabilityOptions, StabilityResult } from './recursive.ts';

export const stability = exported('stability', () => import('./recursive.ts'));
