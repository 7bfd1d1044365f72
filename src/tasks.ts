// The tasks that another thread, or another machine, can be asked to run by name. src/plans.ts checks their plans.

import { refitTask } from './bootstrap/task.ts';
import type { Task } from './engine/batches.ts';
import { walking } from './engine/walk/task.ts';
import { replaying } from './sampling/genealogy.ts';

export const tasks: ReadonlyMap<string, Task<unknown, unknown>> = new Map(
  [walking, replaying, refitTask].map((task) => [task.name, task]),
);
