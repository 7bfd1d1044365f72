// `kalmont/em`: plain EM steps, and the interpolation of gaps.

import { exported } from '../../call/exported.ts';

export type { InterpolateOptions, InterpolateResult } from './interpolate.ts';
export type { EmStepsOptions, EmStepsResult } from './steps.ts';

export const interpolate = exported('interpolate', () => import('./interpolate.ts'));
export const emSteps = exported('emSteps', () => import('./steps.ts'));
