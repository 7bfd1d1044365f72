// `kalmont/laplace`: Jungbacker and Koopman's recursions for the signal of a non-Gaussian model, in covariance form.

export {
  type SignalDrawsOptions,
  type SignalModeOptions,
  type SignalModeResult,
  type SignalMomentsOptions,
  type SignalMomentsResult,
  signalDraws,
  signalMode,
  signalMoments,
  signalScore,
} from './verbs.ts';
