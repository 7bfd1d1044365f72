// The script of a thread that takes whole groups of a call with `by`.

import { serve } from '#platform';
import { diagnose, filter, fit, forecast, loglik, model, smooth } from '../../api/verbs.ts';
import type { Call } from '../../call/call.ts';
import type { GroupOrder, Parcel, Reply } from '../../call/farm.ts';
import { runEach } from '../../call/groups.ts';
import type { Result } from '../../call/run.ts';
import { readings, type Table } from '../../data/table.ts';
import { keepToThisThread } from '../../runtime/workers.ts';

const VERBS = { diagnose, filter, fit, forecast, loglik, smooth };

function tableOf({ table, reading }: Parcel): Table {
  if (reading) readings.set(table, reading);
  return table;
}

async function answer({ operation, description, options, callOptions, groups }: GroupOrder): Promise<Reply> {
  const verb = VERBS[operation as keyof typeof VERBS] as (model: unknown, options: object) => Promise<Result>;
  const makers = groups.map(
    ({ data, future }) =>
      (): Call => ({
        data: model(description as string, tableOf(data), options),
        options: { ...callOptions, future: future && tableOf(future) },
      }),
  );
  const reply: Reply[number][] = [];
  await runEach({ operation, run: (call) => verb(call.data, call.options) }, makers, callOptions, (i, outcome) => {
    reply[i] = outcome instanceof Error ? { failure: { name: outcome.name, message: outcome.message } } : outcome;
  });
  return reply;
}

keepToThisThread();

// After a failure the caller runs the groups itself, and so meets the error with its class and its stack.
serve((order: GroupOrder) => answer(order).catch(() => undefined));
