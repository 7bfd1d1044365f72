// The plans of tasks.ts as they arrive from another machine. Their numbers are compiled into JavaScript, WGSL and
// WebAssembly, so each plan is rebuilt here from checked parts: nothing else of it reaches a task.

import { BINS } from '../../../kernels/draws/histogram.ts';
import { emitsOf, GRAIN, type Recursion, type Resampling, type Sink } from '../../../kernels/draws/recursion.ts';
import { drawWork } from '../../../kernels/draws/task.ts';
import { type PointsPlan, pointsWork } from '../../../kernels/kalman/batch.ts';
import type { FilterProgram } from '../../../kernels/kalman/likelihood.ts';
import type { Recipe } from '../../../kernels/refit/rebuild.ts';
import { type RefitPlan, refitWork, type Source } from '../../../kernels/refit/task.ts';
import { type WindowsPlan, windowsWork } from '../../../kernels/windows/task.ts';
import type { ReplayPlan } from '../../inference/importance/genealogy.ts';
import { columnOf, toRows } from '../../math/dense.ts';
import { range, sum } from '../../math/vector.ts';
import { BATCH_WORDS, type Work } from '../../runtime/batches.ts';
import { filtering } from './checked-legs.ts';
import { bfgsIn, modelling } from './checked-models.ts';
import { Field } from './untrusted.ts';

/** Bounds on one job. Its `words` are numbers in memory, and its `seconds` those of one core. */
const MOST = {
  variables: 2 ** 16,
  steps: 2 ** 24,
  times: 60_000,
  words: 2 ** 27,
  seconds: 600,
} as const;

/** The items that a job asks for. */
export interface Items {
  readonly first: number;
  readonly count: number;
}

function resamplingOf(field: Field, { registers, kept }: Recursion, { count }: Items): Resampling {
  const every = field.at('every').whole(1, MOST.steps);
  const island = field.at('island').whole(4, GRAIN);
  field.must(GRAIN % island === 0 && count % island === 0, 'have an island that is a power of two and divides the job');
  field.must(kept >= 2 && (registers - kept) % 2 === 0, 'be of a recursion of pairs');
  return { every, island };
}

function recursionOf(field: Field, items: Items): Recursion {
  const size = (key: string): number => field.at(key).whole(0, MOST.variables);
  const [registers, startNormals, stepNormals] = ['registers', 'startNormals', 'stepNormals'].map(size);
  const steps = field.at('steps').whole(1, MOST.steps);
  const width = field.at('width').whole(0, 2 ** 20);
  const constants = field.at('constants').floats();
  const recursion = {
    start: field.at('start').program([registers, startNormals, 0, constants.length], registers),
    step: field.at('step').program([registers, stepNormals, width, constants.length], registers, MOST.variables),
    startNormals,
    stepNormals,
    registers,
    kept: field.at('kept').whole(0, registers),
    steps,
    width,
    inputs: field.at('inputs').floats(steps * width),
    constants,
  };
  return { ...recursion, resampling: field.at('resampling').optional((own) => resamplingOf(own, recursion, items)) };
}

function sumsOf(field: Field, recursion: Recursion, members: number): Sink & { kind: 'sums' } {
  const from = field.at('from').optional((own) => own.whole(0, recursion.steps));
  const histogram = field.at('histogram').flag();
  const rows = ((recursion.steps - (from ?? 0)) * emitsOf(recursion)) / members;
  field.must(emitsOf(recursion) % members === 0, 'have members that divide the values emitted');
  field.must(!histogram || rows * BINS <= MOST.words / 4, 'have histograms that fit in memory');
  return { kind: 'sums', from, members, histogram };
}

function sinkOf(field: Field, recursion: Recursion): Sink {
  const kind = field.at('kind').oneOf(['none', 'paths', 'sums']);
  if (kind === 'none') return { kind };
  if (kind === 'paths') return { kind, from: field.at('from').whole(0, recursion.steps) };
  field.must(field.at('weights').value === undefined, 'have no weights');
  return sumsOf(field, recursion, field.at('members').whole(1, 2));
}

function drawing(field: Field, items: Items): Work<unknown> {
  const recursion = recursionOf(field.at('recursion'), items);
  return drawWork(recursion, sinkOf(field.at('sink'), recursion), items.count, 'draws');
}

function replaying(field: Field, items: Items): Work<ReplayPlan> {
  const recursion = recursionOf(field.at('recursion'), items);
  const sink = sumsOf(field, recursion, 2);
  field.must(recursion.kept >= 2, 'keep the two weights of a pair');
  const plan = { recursion, histogram: sink.histogram, offset: field.at('offset').number(), from: sink.from };
  return { ...drawWork(recursion, sink, items.count, 'replay'), plan };
}

function inWindows(field: Field, items: Items): Work<WindowsPlan> {
  const recursion = recursionOf(field.at('recursion'), items);
  const { registers, steps, step } = recursion;
  const windows = field.at('windows').dense(MOST.variables, 4);
  const roots = field.at('roots').dense(MOST.words, MOST.variables);
  field.must(
    registers > 2 && step.outputs.length === registers && roots.cols === registers - 2,
    'carry two weights and a state',
  );
  const rows = toRows(windows);
  const isWithin = ([length, normals, from, to]: number[]): boolean =>
    [length, normals, from, to - from, length - to].every((n) => Number.isInteger(n) && n >= 0);
  const fits = rows.every(isWithin) && sum(columnOf(windows, 0)) === steps && sum(columnOf(windows, 1)) <= roots.rows;
  field.at('windows').must(fits, 'lie within the recursion and its roots');
  return windowsWork({ recursion, windows, roots }, items.count);
}

function filterOf(field: Field, coordinates: number, slopes = coordinates): FilterProgram {
  const inputs = field.at('inputs').dense(MOST.times, MOST.variables);
  const series = field.at('series').whole(1, MOST.variables);
  const listed = field.at('phases').list(1, 8);
  const carried = listed[0].at('program').at('outputs').list(1, MOST.variables).length;
  const phases = listed.map((phase) => {
    const from = phase.at('from').whole(0, inputs.rows);
    const program = phase.at('program').program([coordinates, carried, inputs.cols, series], 1, carried);
    return { program, from, to: phase.at('to').whole(from, inputs.rows) };
  });
  return { phases, end: field.at('end').program([carried], slopes + 2), inputs, series };
}

function recipeOf(field: Field, filter: FilterProgram): Recipe {
  const states = field.at('states').whole(0, MOST.variables);
  const series = field.at('series').whole(filter.series, filter.series);
  const inputs = field.at('inputs').dense(MOST.times, MOST.variables);
  const pool = field.at('pool').floats();
  field
    .at('inputs')
    .must(inputs.rows === filter.inputs.rows && inputs.cols >= 4, "have the filter's rows, and four columns");
  const within = (at: number): boolean => {
    const [first, rows] = inputs.data.subarray(at, at + 2);
    return [first, rows - 1].every((n) => Number.isInteger(n) && n >= 0) && (first + rows) * series <= pool.length;
  };
  const inside = range(inputs.rows).every((t) => within(t * inputs.cols) && within(t * inputs.cols + 2));
  field.at('inputs').must(inside, 'draw from within the pool');
  return {
    step: field.at('step').program([states, series, series, inputs.cols], states + series),
    states,
    series,
    inputs,
    pool,
    normal: field.at('normal').flag(),
    drawsGaps: field.at('drawsGaps').flag(),
    purpose: field.at('purpose').whole(0, 2 ** 32 - 1),
  };
}

function sourceOf(field: Field, filter: FilterProgram, { first, count }: Items): Source {
  const recipe = field.at('recipe').optional((own) => recipeOf(own, filter));
  if (recipe) return { recipe };
  const given = field.at('given').dense(MOST.words, MOST.words);
  field.must(given.rows >= first + count && given.cols === filter.inputs.rows * filter.series, 'hold every series');
  return { given };
}

function refitting(field: Field, items: Items): Work<RefitPlan> {
  const starts = field.at('starts').dense(MOST.words, MOST.variables);
  const startsAll = starts.rows === 1 || starts.rows >= items.first + items.count;
  field.at('starts').must(startsAll, 'hold the start of every search');
  const bfgs = bfgsIn(field.at('bfgs'), starts.cols);
  const filter = filterOf(field.at('filter'), bfgs.coordinates);
  return refitWork({ filter, bfgs, source: sourceOf(field.at('source'), filter, items), starts }, items.count);
}

function atPoints(field: Field, { first, count }: Items): Work<PointsPlan> {
  const points = field.at('points').dense(MOST.words, MOST.variables);
  const filter = filterOf(field.at('filter'), points.cols, 0);
  const series = field.at('series').dense(MOST.times, MOST.variables);
  field.at('points').must(points.rows >= first + count, 'hold every point');
  field
    .at('series')
    .must(series.rows === filter.inputs.rows && series.cols === filter.series, "have the filter's shape");
  return pointsWork({ filter, series, points }, count);
}

const READERS = {
  draws: drawing,
  replay: replaying,
  windows: inWindows,
  refit: refitting,
  likelihoods: atPoints,
  particles: filtering,
  models: modelling,
};

export const TASK_NAMES = Object.keys(READERS) as (keyof typeof READERS)[];

/** The work of some items of a plan. It throws an InputError at the first part that is not as it must be. */
export function checkedWork(task: keyof typeof READERS, plan: unknown, items: Items): Work<unknown> {
  const work = READERS[task](new Field(plan, 'plan'), items);
  const { cost, most = Infinity } = work;
  const job = new Field(items, 'The job');
  job.must((items.count * BATCH_WORDS) / most <= MOST.words, "fit in a worker's memory");
  job.must(cost * items.count <= MOST.seconds, `take one core at most ${MOST.seconds} s`);
  return { ...work, first: items.first };
}
