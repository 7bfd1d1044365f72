// `kalmont/laplace`: Jungbacker and Koopman's recursions for the signal of a non-Gaussian model, in covariance form.

export {
  type SignalDraw,
  type SignalDrawOptions,
  type SignalMode,
  type SignalModeOptions,
  type SignalMomentOptions,
  type SignalMoments,
  signalDraws,
  signalMode,
  signalMoments,
  signalScore,
} from './verbs.ts';
