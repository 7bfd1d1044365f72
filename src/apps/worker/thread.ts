// The script of one of the CPU engine's workers.

import { serve } from '#platform';
import type { Order } from '../../runtime/workers.ts';
import { tasks } from './tasks.ts';

let plan: unknown;

serve((order: Order) => {
  plan = order.plan ?? plan;
  try {
    return tasks.get(order.task)?.cpu({ ...order, plan });
  } catch {
    // The caller runs the job again itself, and so meets the error with its class and its stack.
    return undefined;
  }
});
