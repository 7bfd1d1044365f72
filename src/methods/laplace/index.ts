// `kalmont/laplace`: Jungbacker and Koopman's recursions for the signal of a non-Gaussian model, in covariance form.

export {
  type SignalDrawsOptions,
  type SignalDrawsResult,
  type SignalModeOptions,
  type SignalModeResult,
  type SignalMomentsOptions,
  type SignalMomentsResult,
  type SignalScoreOptions,
  type SignalScoreResult,
  signalDraws,
  signalMode,
  signalMoments,
  signalScore,
} from './verbs.ts';
