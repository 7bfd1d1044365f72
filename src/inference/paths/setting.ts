// A call of `simulate`, checked: which paths to draw, from which system, and given what.

import { type Label, rowAt } from '../../data/calendar.ts';
import type { Table } from '../../data/frame.ts';
import { InputError, wholeNumber } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { dense } from '../../math/dense.ts';
import { type Sparse, selection } from '../../math/sparse.ts';
import { type HorizonOptions, horizonOf } from '../../model/horizon.ts';
import type { Model } from '../../model/structure.ts';
import { type System, startingAs } from '../../model/system.ts';
import { startingAt } from './given.ts';
import { type PathPlan, planPaths, type Wanted } from './plan.ts';
import { type Quantity, quantitiesOf } from './quantities.ts';

export interface PathOptions extends HorizonOptions {
  /** The number of paths. They are independent. */
  readonly draws?: number;
  /** Whether the paths are given the data. By default they are if they go into the future, and otherwise not. */
  readonly conditional?: boolean;
  /** What to draw: series, components, states and shocks, as groups or by name. The default is the first two. */
  readonly of?: string | readonly string[];
  /** The first and the last time of the paths. By default those of the data, or with `steps` those of the future. */
  readonly from?: Label;
  readonly to?: Label;
  /** States' values at the first time. From the model alone, other diffuse states start at their smoothed values. */
  readonly start?: Readonly<Record<string, number>>;
  /** Disturbances to use in place of random ones: a column for a shock, or under a series' name for its noise. */
  readonly disturbances?: Table;
}

export interface Setting {
  /** With its rows for the future. */
  readonly model: Model;
  readonly draws: number;
  readonly conditional: boolean;
  readonly quantities: readonly Quantity[];
  /** The paths' rows run from `from` up to `to`. */
  readonly from: number;
  readonly to: number;
  readonly start: Readonly<Record<string, number>>;
  readonly disturbances?: Table;
  /** Whether the paths are one cluster of many, as at one draw of the parameters. A small pool then serves for each. */
  readonly isCluster?: boolean;
}

export function settingOf(past: Model, options: PathOptions, usualDraws: number): Setting {
  const ahead = options.steps !== undefined || options.future !== undefined;
  const { model, first, steps } = ahead
    ? horizonOf(past, options, true)
    : { model: past, first: 0, steps: past.y.rows };
  const { conditional = ahead, start = {}, disturbances } = options;
  const from = options.from === undefined ? first : rowAt(model.time, options.from);
  const to = options.to === undefined ? first + steps : rowAt(model.time, options.to) + 1;
  if (from >= to) {
    throw new InputError(
      `The paths would run from ${model.time[from]} back to ${model.time[to - 1]}. Correct from or to.`,
    );
  }
  if (typeof conditional !== 'boolean') throw new InputError(`conditional must be true or false, not ${conditional}.`);
  const quantities = quantitiesOf(model, options.of);
  if (disturbances && (conditional || quantities.some(({ group }) => group === 'shocks'))) {
    throw new InputError('With given disturbances, paths are not conditional and shocks are not drawn. Leave one out.');
  }
  const draws = wholeNumber('The number of draws', options.draws ?? usualDraws, 1, limits.draws);
  return { model, draws, conditional, quantities, from, to, start, disturbances };
}

/** The means of W α at the first time, given the data. */
type FirstMeans = (W: Sparse) => ArrayLike<number> | Promise<ArrayLike<number>>;

/** The plan of paths from the model alone. A diffuse state has no distribution, so it starts at its smoothed value. */
export async function planUnconditional(
  system: System,
  { start, to }: Setting,
  wanted: Wanted,
  firstMeans: FirstMeans,
  pause: () => Promise<void>,
): Promise<PathPlan> {
  const started = startingAt(system, start);
  const open = startingAs(started, 'diffuse');
  const means = open.length > 0 ? await firstMeans(selection(open, system.states.length)) : [];
  const proper = startingAt(started, Object.fromEntries(open.map((i, k) => [system.states[i].name, means[k]])));
  return planPaths(
    proper,
    dense(to, system.Z.rows, () => Number.NaN),
    wanted,
    pause,
  );
}
