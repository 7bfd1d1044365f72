// The tasks that another thread, or another machine, can be asked to run by name. checked-plans.ts checks their plans.

import { drawing } from '../../../kernels/draws/task.ts';
import { pointsTask } from '../../../kernels/kalman/batch.ts';
import { modelsTask } from '../../../kernels/models/task.ts';
import { filtering } from '../../../kernels/particles/task.ts';
import { refitTask } from '../../../kernels/refit/task.ts';
import { windowsTask } from '../../../kernels/windows/task.ts';
import { replaying } from '../../inference/importance/genealogy.ts';
import type { Task } from '../../runtime/batches.ts';

export const tasks: ReadonlyMap<string, Task<unknown, unknown>> = new Map(
  [drawing, replaying, windowsTask, refitTask, pointsTask, modelsTask, filtering].map((task) => [task.name, task]),
);
