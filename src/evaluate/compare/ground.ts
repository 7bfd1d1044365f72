// The ground on which models are compared: the rows that all of them predict, in units that are the data's own.

import type { Label } from '../../data/calendar.ts';
import { InputError } from '../../errors.ts';
import { dot, present, range, sum } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import { firstRows, observedRows } from './criterion.ts';
import { type Side, sidesOf } from './sides.ts';

export interface Ground {
  /** For each model: the rows that it is conditioned on, */
  readonly given: readonly ReadonlySet<number>[];
  /** and what makes its log-likelihood of the others that of the common series, in units of their typical step. */
  readonly adjustments: readonly number[];
  /** The values in those other rows. */
  readonly observations: number;
}

/** The root mean square of the steps, or 1 if there are none. */
function typicalStep(y: Float64Array): number {
  const seen = present(y);
  const steps = seen.subarray(1).map((value, t) => value - seen[t]);
  return Math.sqrt(dot(steps, steps) / steps.length) || 1;
}

function checkSameData(models: readonly Model[], sides: readonly Side[][], shared: readonly number[][]): void {
  const ends = models.map((one) => one.time[observedRows(one).at(-1) ?? 0]);
  if (ends.some((end) => end !== ends[0]))
    throw new InputError(`The models end at different times: ${ends.join(', ')}. Give them the same rows.`);
  for (const [first, ...others] of sides) {
    for (const [k, { common }] of others.entries()) {
      const at = shared[0].findIndex((t, j) => !Object.is(first.common[t] + 0, common[shared[k + 1][j]] + 0));
      if (at < 0) continue;
      throw new InputError(
        `Models 1 and ${k + 2} have different data in ${models[0].place(shared[0][at])}. Give them the same table.`,
      );
    }
  }
}

/** `conditioning` gives the rows on which one model must be conditioned. */
export function groundOf(models: readonly Model[], conditioning = firstRows): Ground {
  const sides = sidesOf(models);
  const rowsByTime = models.map((one) => new Map(observedRows(one).map((t) => [one.time[t], t])));
  const times = [...rowsByTime[0].keys()].filter((time) => rowsByTime.every((rows) => rows.has(time)));
  const rowsAt = (some: readonly Label[]): number[][] =>
    rowsByTime.map((rows) => some.map((time) => rows.get(time) as number));
  checkSameData(models, sides, rowsAt(times));

  const first = new Set(models.flatMap((one) => conditioning(one).map((t) => one.time[t])));
  const scored = rowsAt(times.filter((time) => !first.has(time)));
  const cells = (side: Side, k: number): number[] => scored[k].filter((t) => !Number.isNaN(side.common[t]));
  const units = sides.map(([{ common }]) =>
    Math.log(typicalStep(Float64Array.from(rowsAt(times)[0], (t) => common[t]))),
  );
  return {
    given: models.map((one, k) => {
      const own = new Set(scored[k]);
      return new Set(observedRows(one).filter((t) => !own.has(t)));
    }),
    adjustments: range(models.length).map((k) =>
      sum(sides.flatMap((all, i) => cells(all[k], k).map((t) => all[k].logSlopes[t] + units[i]))),
    ),
    observations: sum(sides.map(([side]) => cells(side, 0).length)),
  };
}
