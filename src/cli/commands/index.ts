// The commands, in the order of the help.

import type { Command } from '../command.ts';
import { applied } from './applied.ts';
import { devices } from './devices.ts';
import { factors } from './factors.ts';
import { fit } from './fit.ts';
import { kalman } from './kalman.ts';
import { loglik } from './loglik.ts';
import { multivariate } from './multivariate.ts';
import { resampling } from './resampling.ts';
import { simulation } from './simulation.ts';
import { smooth } from './smooth.ts';
import { toolkit } from './toolkit.ts';
import { web } from './web.ts';
import { worker } from './worker.ts';

export const commands: readonly Command[] = [
  fit,
  loglik,
  smooth,
  ...toolkit,
  ...kalman,
  ...simulation,
  ...resampling,
  ...multivariate,
  ...factors,
  ...applied,
  ...web,
  devices,
  worker,
];
