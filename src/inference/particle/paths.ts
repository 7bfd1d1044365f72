// Paths of the states and the series. Given the data they are traced back from the last observed row, and drawn on from it.

import { roundedParticles } from '../../../kernels/particles/plan.ts';
import { variable, variablesOf } from '../../compiler/graph.ts';
import { InputError, quoted } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import { column } from '../../model/block.ts';
import { latest } from '../../model/dynamics.ts';
import { feedbackOf } from '../../model/feedback.ts';
import { observedRows } from '../../model/horizon.ts';
import type { Model } from '../../model/structure.ts';
import type { Floats } from '../../runtime/machine.ts';
import type { Query } from '../inference.ts';
import { indicesOf } from '../paths/quantities.ts';
import type { Setting } from '../paths/setting.ts';
import type { PathBatch } from '../results.ts';
import { countsOf, effectivePaths, rowsBack, type Trace, Tracer } from './backward.ts';
import { cloudsOf, columnsOf, type Filters, faultIn, legRowsOf, RECORDED, runFilters } from './filters.ts';
import { dynamicsOf } from './inputs.ts';
import { evaluatorOf, lawsOf, type Row, type Snapshot, snapshotsAt } from './records.ts';
import { chosenSize, FILTERS, recordedSize, settle } from './sizes.ts';
import { Tally } from './tally.ts';

/** Paths go forward in clouds of so many, and so many clouds at a time. */
const CLOUD_PATHS = 1024;
const CLOUDS = 64;

/** The draws behind paths that are given the data, unless the paths are more. */
const USUAL_DRAWS = 2 ** 16;

/** Throws if so many rows of a path would read the table's own values of a series, in place of those that it drew. */
export function checkFeedback(model: Model, rows: number): void {
  const { columns, lagged, simultaneous } = feedbackOf(model);
  const isDrawn = (name: string): boolean =>
    lagged.get(name)?.source !== undefined && (lagged.get(name)?.lag ?? 0) < rows;
  const fed = [...columns].filter(([, value]) => variablesOf([value]).some(isDrawn));
  const names = [...simultaneous, ...fed.map(([name]) => name.slice(column('').length))];
  if (names.length === 0) return;
  throw new InputError(
    `Paths of these dynamics cannot feed ${quoted(names)} back from the series that they draw. Let the step depend on states alone, or forecast no further than the lag.`,
  );
}

function checkSetting({ model, conditional, start, disturbances, to }: Setting): void {
  if (Object.keys(start).length > 0 || disturbances) {
    throw new InputError(
      'These dynamics start from initial and draw their own noise. Leave out start and disturbances.',
    );
  }
  const rows = to - (conditional ? observedRows(model) : 0);
  if (rows > 0) checkFeedback(model, rows);
}

/** Gives room for a batch of paths, and the function that enters a snapshot of some of them. */
function batchOf(query: Query, { quantities, conditional, from, to }: Setting, first: number, count: number) {
  const { y } = query.model;
  const { components, states } = dynamicsOf(query.model);
  const series = indicesOf(quantities, 'series');
  const evaluate = evaluatorOf(query, [
    ...indicesOf(quantities, 'components').map((k) => components[k]),
    ...indicesOf(quantities, 'states').map((j) => variable(latest(states[j]))),
  ]);
  const laws = series.map((i) => lawsOf(query, i));
  const room = (): Float64Array => new Float64Array((to - from) * count);
  const batch = { first, count, values: quantities.map(room), moments: series.map(() => [room(), room()]) };
  const targets = [...batch.values, ...batch.moments.flat()];
  function write(snapshot: Snapshot, row: number, path: number): void {
    if (row < from || row >= to) return;
    const own = laws.map((lawsIn) => lawsIn(snapshot, row));
    const drawn = series.map((i, k) => {
      const seen = conditional ? y.data[row * y.cols + i] : Number.NaN;
      const values = snapshot[columnsOf(query.model).emitted + i];
      // A column with a gap leaves the row no law.
      const isKept = !Number.isNaN(seen) || own[k].args.some((arg) => Number.isNaN(arg[0]));
      return isKept ? values.slice().fill(seen) : values;
    });
    const sources = [
      ...evaluate(snapshot, row),
      ...drawn,
      ...own.flatMap(({ means, variances }) => [means, variances]),
    ];
    for (const [k, values] of sources.entries())
      targets[k].set(values.subarray(0, count - path), (row - from) * count + path);
  }
  return { batch, write };
}

/** The particles that a trace is at, as one snapshot. */
function gathered(trace: Trace, snapshots: readonly Snapshot[], count: number): Snapshot {
  return snapshots[0].map((_, j) => {
    const values = new Float64Array(count);
    let path = 0;
    for (const [f, own] of trace.entries())
      for (let p = 0; p < own.length; p++) values[path++] = snapshots[f][j][own[p]];
    return values;
  });
}

type Batch = ReturnType<typeof batchOf>;

/** Enters the paths in the observed rows, and gives them in the last of those. Neighbours come from the same filter. */
async function tracePast(query: Query, setting: Setting, { batch: { first, count }, write }: Batch): Promise<Snapshot> {
  const { model, theta, options, context } = query;
  const end = observedRows(model);
  const usual = recordedSize({ ...query, options: { particles: options.particles } }, USUAL_DRAWS);
  const size = Math.max(usual.count * usual.particles, count) / FILTERS.most;
  const filters: Filters = {
    ...{ model, theta, first },
    count: Math.min(FILTERS.most, count),
    particles: options.particles === undefined ? chosenSize(model, Math.max(size, usual.particles)) : usual.particles,
    use: 'filter',
    emits: indicesOf(setting.quantities, 'series').length > 0,
  };
  await settle({ ...query, options: { particles: options.particles } }, filters.count * filters.particles);
  const tracer = new Tracer(query, first);
  const tally = new Tally(model);
  let later: Row | undefined;
  let trace: Trace = [];
  let last: Snapshot | undefined;
  for await (const now of rowsBack(filters, Math.min(setting.from, end - 1), end, tally, context)) {
    trace = later ? tracer.back(trace, later, now) : tracer.start(now, tracer.allot(now, count));
    const snapshot = gathered(trace, now.snapshots, count);
    write(snapshot, now.row, 0);
    last ??= snapshot;
    later = now;
  }
  if (filters.count > 1) tally.likelihood(context);
  const effective = effectivePaths(countsOf(trace, filters.particles));
  if (setting.from < end && effective < count / 4) {
    context.warn(
      `The paths share ancestors: at ${model.time[setting.from]} they are worth about ${Math.round(effective)} independent ones, fewer than their errors assume. For the states at each time, use smooth.`,
    );
  }
  return last as Snapshot;
}

/** Clouds of equal weights with the states of some paths. The last path fills any room that is left. */
function cloudsFrom(model: Model, snapshot: Snapshot, from: number, count: number, particles: number): Floats[] {
  const { states, weight } = columnsOf(model);
  return range(count).map((f) => {
    const cloud = new Float64Array(weight * particles);
    for (let j = states; j < weight; j++) {
      cloud.fill(snapshot[j].at(-1) as number, j * particles, (j + 1) * particles);
      cloud.set(snapshot[j].subarray(from + f * particles, from + (f + 1) * particles), j * particles);
    }
    return cloud;
  });
}

/** Enters the paths from the model alone, or from the states in the last observed row. */
async function drawOn(query: Query, setting: Setting, { batch, write }: Batch, last?: Snapshot): Promise<void> {
  const { model, theta, context } = query;
  const start = last ? observedRows(model) : 0;
  const from = Math.max(setting.from, start);
  const particles = Math.min(CLOUD_PATHS, roundedParticles(setting.draws));
  const emits = indicesOf(setting.quantities, 'series').length > 0;
  await context.gpu(setting.draws * (setting.to - start) * 1e-7);
  for (let done = 0; done < batch.count && from < setting.to; done += CLOUDS * particles) {
    const count = Math.min(CLOUDS, Math.ceil((batch.count - done) / particles));
    const first = (batch.first + done) / CLOUD_PATHS;
    const filters: Filters = { model, theta, first, count, particles, use: 'forward', emits, ignores: true };
    // The same legs for any number of paths, so that more paths leave the first ones as they were.
    const rows = legRowsOf({ ...filters, particles: CLOUD_PATHS }, CLOUDS * CLOUD_PATHS);
    let clouds = last && cloudsFrom(model, last, done, count, particles);
    for (const stretch of [
      { from: start, to: from, keeps: 'last' },
      { from, to: setting.to, keeps: 'all' },
    ] as const) {
      for await (const passed of runFilters(filters, { ...stretch, clouds }, context, rows)) {
        const fault = faultIn(filters, passed);
        if (fault) throw fault;
        clouds = cloudsOf(passed.found);
        for (const k of range(passed.found[0].records.length)) {
          for (const [f, snapshot] of snapshotsAt(passed, particles, k).entries())
            write(snapshot, passed.from + k, done + f * particles);
        }
      }
    }
  }
}

export async function* pathsOf(query: Query, setting: Setting): AsyncGenerator<PathBatch> {
  checkSetting(setting);
  const { draws, quantities, conditional, from, to } = setting;
  const numbers = (to - from) * (quantities.length + 2 * query.model.series.length) + 8 * columnsOf(query.model).width;
  const most = CLOUD_PATHS * Math.max(Math.floor(RECORDED / numbers / CLOUD_PATHS), 1);
  for (let first = 0; first < draws; first += most) {
    const own = batchOf(query, setting, first, Math.min(most, draws - first));
    const last = conditional && observedRows(query.model) > 0 ? await tracePast(query, setting, own) : undefined;
    await drawOn(query, setting, own, last);
    yield own.batch;
  }
}
