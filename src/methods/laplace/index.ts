// `kalmont/laplace`: Jungbacker and Koopman's recursions for the signal of a non-Gaussian model, in covariance form.

import { exported } from '../../call/exported.ts';

export type {
  SignalDrawsOptions,
  SignalDrawsResult,
  SignalModeOptions,
  SignalModeResult,
  SignalMomentsOptions,
  SignalMomentsResult,
  SignalScoreOptions,
  SignalScoreResult,
} from './verbs.ts';

export const signalDraws = exported('signalDraws', () => import('./verbs.ts'));
export const signalMode = exported('signalMode', () => import('./verbs.ts'));
export const signalMoments = exported('signalMoments', () => import('./verbs.ts'));
export const signalScore = exported('signalScore', () => import('./verbs.ts'));
