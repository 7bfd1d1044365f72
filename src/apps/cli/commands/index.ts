// The commands, in the groups and the order of the help. Each is named after its function, with hyphens.

import type { Command } from '../command.ts';
import { autoregression } from './autoregression.ts';
import { bench } from './bench.ts';
import { beveridgeNelson } from './beveridge-nelson.ts';
import { bootstrap } from './bootstrap.ts';
import { johansen, vecm } from './cointegration.ts';
import { commonTrends } from './common-trends.ts';
import { countFactors } from './count-factors.ts';
import { covariances } from './covariances.ts';
import { devices } from './devices.ts';
import { diagnose } from './diagnose.ts';
import { ensemble } from './ensemble.ts';
import { extract } from './extract.ts';
import { factors } from './factors.ts';
import { filter } from './filter.ts';
import { fit } from './fit.ts';
import { fitEach } from './fit-each.ts';
import { forecast } from './forecast.ts';
import { interpolate } from './interpolate.ts';
import { kalman, matrices, properties, score } from './kalman.ts';
import { loglik } from './loglik.ts';
import { lrTest } from './lr-test.ts';
import { markov } from './markov.ts';
import { seasonalAdjustment } from './seasonal-adjustment.ts';
import { simulate } from './simulate.ts';
import { smooth } from './smooth.ts';
import { stability } from './stability.ts';
import { study } from './study.ts';
import { varma } from './varma.ts';
import { web } from './web.ts';
import { worker } from './worker.ts';
import { yields } from './yields.ts';

export const groups: Readonly<Record<string, readonly Command[]>> = {
  Verbs: [fit, loglik, smooth, filter, forecast, simulate, bootstrap, diagnose],
  'Devices and servers': [devices, bench, web, worker],
  'Many refits': [lrTest, study, fitEach],
  'The Kalman recursions': [kalman, score, matrices, properties],
  'Several series': [covariances, interpolate, extract, johansen, vecm],
  'Large panels': [factors, countFactors, commonTrends, ensemble],
  'Special methods': [autoregression, varma, seasonalAdjustment, beveridgeNelson, stability, markov, yields],
};

export const commands: readonly Command[] = Object.values(groups).flat();
