// The job of refitting many series, as plain data that either engine runs.

import { compileProgram } from '../../src/compiler/emit/javascript.ts';
import { type Dense, rowOf } from '../../src/math/dense.ts';
import { BATCH_WORDS, type Job, type Task, type Work } from '../../src/runtime/batches.ts';
import { type Climber, PHASE, STATE } from './bfgs.ts';
import { refitOnGpu } from '../../src/estimate/refit/gpu.ts';
import { compileFilter, type Likelihood, type PrintedFilter, secondsOf } from '../../src/estimate/refit/filter.ts';
import { type Recipe, rebuilder } from '../../src/estimate/refit/recipe.ts';

/** Centred series: drawn by a recipe, or given, one in each row. */
export type Source = { readonly recipe: Recipe } | { readonly given: Dense };

export interface RefitPlan {
  readonly filter: PrintedFilter;
  readonly climber: Climber;
  readonly source: Source;
  /** The first state of a climb: one row for all series, or one for each. */
  readonly starts: Dense;
}

export const seriesFrom = (source: Source, seed: number): ((i: number) => Float64Array) =>
  'recipe' in source ? rebuilder(source.recipe, seed) : (i) => rowOf(source.given, i);

export const startOf = (starts: Dense, i: number): Float64Array => rowOf(starts, starts.rows > 1 ? i : 0);

/** Climbs in f64. The result is the last state, which the next call overwrites. */
export function climbing(
  climber: Climber,
  likelihood: Likelihood,
): (start: Float64Array, series: Float64Array) => Float64Array {
  const turn = compileProgram(climber.turn);
  const state = new Float64Array(climber.turn.outputs.length);
  const trial = state.subarray(STATE.x + climber.coordinates);
  return (start, series) => {
    state.set(start);
    for (let left = climber.mostTurns; left > 0 && state[STATE.phase] < PHASE.done; left--)
      turn(state, state, likelihood(trial, series));
    return state;
  };
}

function refitOnCpu({ plan, seed, first, count }: Job<RefitPlan>): Float64Array {
  const climb = climbing(plan.climber, compileFilter(plan.filter));
  const series = seriesFrom(plan.source, seed);
  const width = STATE.x + plan.climber.coordinates;
  const records = new Float64Array(count * width);
  for (let i = 0; i < count; i++) {
    const state = climb(startOf(plan.starts, first + i), series(first + i));
    for (let j = 0; j < width; j++) records[i * width + j] = state[j];
  }
  return records;
}

/** The evaluations in a typical refit. */
export const TYPICAL_TURNS = 16;

/** The work of `count` refits. */
export function refitWork(plan: RefitPlan, count: number): Work<RefitPlan> {
  const { filter, starts } = plan;
  const most = BATCH_WORDS / (filter.tape.rows * filter.series + starts.cols);
  return { plan, count, stage: 'refit', cost: TYPICAL_TURNS * secondsOf(filter), most };
}

/** Its result is the record of each climb, one after another. */
export const refitTask: Task<RefitPlan, Float32Array | Float64Array> = {
  name: 'refit',
  portable: true,
  cpu: refitOnCpu,
  gpu: refitOnGpu,
};
