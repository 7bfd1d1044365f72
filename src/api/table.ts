// The table of operations. The command, its help, the page and the library's checks all come from it.

import type { Operation } from './operation.ts';
import { autoregression, varma } from './operations/autoregression.ts';
import { backtest } from './operations/backtest.ts';
import { compare } from './operations/compare.ts';
import { bench, devices } from './operations/devices.ts';
import { impact } from './operations/impact.ts';
import { kalman, liveFilter, matrices, properties, score } from './operations/kalman.ts';
import { signalDraws, signalMode, signalMoments, signalScore } from './operations/laplace.ts';
import { commonTrends, countFactors, ensemble, factors } from './operations/panels.ts';
import { posterior } from './operations/posterior.ts';
import { bootstrap, fitEach, lrTest, study } from './operations/refits.ts';
import { covariances, differencedSteps, emSteps, extract, interpolate, johansen, vecm } from './operations/several.ts';
import { simulate } from './operations/simulate.ts';
import { beveridgeNelson, markov, seasonalAdjustment, stability, yields } from './operations/special.ts';
import { update } from './operations/update.ts';
import { diagnose, filter, fit, forecast, loglik, smooth } from './operations/verbs.ts';

/** In the groups and the order of the help. */
export const groups: Readonly<Record<string, readonly Operation[]>> = {
  Verbs: [fit, posterior, loglik, smooth, filter, forecast, simulate, bootstrap, diagnose],
  'Judging and using a model': [backtest, compare, impact, update],
  'Devices and servers': [devices, bench],
  'Many refits': [lrTest, study, fitEach],
  'The Kalman recursions': [kalman, score, matrices, properties, liveFilter],
  'The signal of a non-Gaussian model': [signalMode, signalScore, signalDraws, signalMoments],
  'Several series': [covariances, interpolate, emSteps, extract, differencedSteps, johansen, vecm],
  'Large panels': [factors, countFactors, commonTrends, ensemble],
  'Special methods': [autoregression, varma, seasonalAdjustment, beveridgeNelson, stability, markov, yields],
};

export const operations: readonly Operation[] = Object.values(groups)
  .flat()
  .flatMap((one) => [one, ...Object.values(one.variants ?? {})]);
