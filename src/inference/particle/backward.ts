// Paths of the states given all the data, traced back through the filters' rows.
//
// Ancestries merge, so that few are left at early times. Where the transition has a density, each step back is followed by
// a Metropolis move to another particle of that row (Bunch and Godsill, 2013; Dau and Chopin, 2023), which keeps them apart.

import { compile } from '../../compiler/emit/javascript.ts';
import { variablesOf } from '../../compiler/graph.ts';
import { ComputationError, checkLimit } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { Stream } from '../../math/random.ts';
import type { Context } from '../../runtime/context.ts';
import type { Floats } from '../../runtime/machine.ts';
import type { Query } from '../inference.ts';
import { cloudsOf, columnsOf, type Filters, legRowsOf, runFilters, USES } from './filters.ts';
import { dynamicsOf, readerOf } from './inputs.ts';
import { type Snapshot, snapshotsIn, weightsIn } from './records.ts';
import type { Tally } from './tally.ts';
import { transitionOf } from './transition.ts';

export interface Row {
  readonly row: number;
  readonly snapshots: readonly Snapshot[];
  /** The effective size of all the filters. */
  readonly ess: number;
}

/** The rows from `to` − 1 back to `from`. Only each leg's first clouds are kept, and the leg is run again in its turn. */
export async function* rowsBack(filters: Filters, from: number, to: number, tally: Tally, context: Context) {
  const { model, count, particles } = filters;
  const rows = legRowsOf(filters, count * particles);
  const bytes = (8 * count * particles * columnsOf(model).weight * (to - from)) / rows;
  checkLimit(bytes, limits.workingBytes, 'bytes to smooth', 'Use fewer draws or rows');
  let end = to;
  const last = from + rows * Math.floor((to - from - 1) / rows);
  const kept = new Map<number, readonly Floats[] | undefined>([[0, undefined]]);
  for await (const passed of runFilters(filters, { from: 0, to: from, keeps: 'last' }, context)) {
    tally.add(filters, passed);
    kept.set(from, cloudsOf(passed.found));
  }
  const stretch = { from, to: last, clouds: kept.get(from), keeps: 'last' } as const;
  for await (const passed of runFilters(filters, stretch, context, rows)) {
    tally.add(filters, passed);
    tally.checkAlive();
    kept.set(passed.to, cloudsOf(passed.found));
  }
  for (let start = last; start >= from; end = start, start -= rows) {
    const leg = { from: start, to: end, clouds: kept.get(start), keeps: 'all' } as const;
    for await (const passed of runFilters(filters, leg, context, rows)) {
      if (start === last) tally.add(filters, passed);
      tally.checkAlive();
      const isSame = (cloud: Floats, f: number): boolean =>
        cloud.every((value, i) => Object.is(value, passed.found[f].cloud?.[i]));
      if (start < last && !kept.get(end)?.every(isSame)) {
        throw new ComputationError(
          'The device changed between two passes of the smoother. Run it again, on one device.',
        );
      }
      kept.delete(end);
      for (const { row, snapshots } of snapshotsIn(passed, particles, true)) {
        await context.pause();
        yield { row, snapshots, ess: passed.found.reduce((sum, { ess }) => sum + ess[row - start], 0) } satisfies Row;
      }
    }
  }
}

/** For each filter, the particle that each of its paths is at. A filter that died has none. */
export type Trace = readonly Int32Array[];

/** Gives independent draws of a particle, in proportion to the weights. */
function samplerOf(weights: Float64Array, stream: Stream): () => number {
  const { length } = weights;
  const running = weights.slice();
  for (let i = 1; i < length; i++) running[i] += running[i - 1];
  const total = running[length - 1];
  // A guide table (Chen and Asau, 1974): where the search starts for each of so many equal parts of the total.
  const guide = new Int32Array(length);
  for (let part = 0, i = 0; part < length; guide[part++] = i) while (running[i] < (part / length) * total) i++;
  return () => {
    const u = (stream.word() + 0.5) / 2 ** 32;
    let i = guide[Math.floor(u * length)];
    while (running[i] < u * total) i++;
    return i;
  };
}

export class Tracer {
  readonly hasDensity: boolean;
  private readonly columns;
  private readonly stream: Stream;
  private readonly density?: (before: Snapshot, after: Snapshot, row: number) => (i: number, k: number) => number;

  constructor({ model, theta, context }: Query, number = 0) {
    this.columns = columnsOf(model);
    this.stream = new Stream(context.seed, number, USES.backward * 2 ** 24);
    const transition = transitionOf(dynamicsOf(model));
    this.hasDensity = transition !== undefined;
    if (!transition) return;
    const { before, after, logDensity } = transition;
    const others = variablesOf([logDensity]).filter((name) => !before.includes(name) && !after.includes(name));
    const evaluate = compile([logDensity], [before, after, others]);
    const read = readerOf(model, theta, others);
    const [x, y, out] = [before.length, after.length, 1].map((length) => new Float64Array(length));
    this.density = (earlier, later, row) => {
      const known = read(row, 0);
      return (i, k) => {
        for (let j = 0; j < x.length; j++) {
          x[j] = earlier[this.columns.states + j][i];
          y[j] = later[this.columns.states + j][k];
        }
        return evaluate(out, x, y, known)[0];
      };
    };
  }

  /** Paths that end in this row: `share(f, alive)` of them from the f-th of the filters that are alive. */
  start({ snapshots }: Row, share: (f: number, alive: number) => number): Trace {
    const weights = snapshots.map((snapshot) => weightsIn([snapshot], this.columns.weight)[0]);
    const alive = weights.filter((own) => own.some(Boolean));
    return weights.map((own) => {
      const f = alive.indexOf(own);
      return f < 0 ? new Int32Array(0) : new Int32Array(share(f, alive.length)).map(samplerOf(own, this.stream));
    });
  }

  /** The same paths in the row before. */
  back(trace: Trace, later: Row, earlier: Row): Trace {
    return trace.map((paths, f) => {
      const parents = later.snapshots[f][this.columns.parent];
      const next = new Int32Array(paths.length);
      for (let p = 0; p < paths.length; p++) next[p] = parents[paths[p]];
      if (!this.density || paths.length === 0) return next;
      const logDensity = this.density(earlier.snapshots[f], later.snapshots[f], later.row);
      const propose = samplerOf(weightsIn([earlier.snapshots[f]], this.columns.weight)[0], this.stream);
      for (let p = 0; p < paths.length; p++) {
        const proposed = propose();
        const own = logDensity(next[p], paths[p]);
        // A parent of no density shows that the law has none at these parameters, as with an sd of 0.
        if (own > -Infinity && this.stream.uniform() < Math.exp(logDensity(proposed, paths[p]) - own))
          next[p] = proposed;
      }
      return next;
    });
  }
}

/** The number of paths at each particle. */
export function countsOf(trace: Trace, particles: number): Float64Array[] {
  return trace.map((paths) => {
    const counts = new Float64Array(particles);
    for (let p = 0; p < paths.length; p++) counts[paths[p]]++;
    return counts;
  });
}

/** The independent paths that so many at each particle are worth, at most. */
export function effectivePaths(counts: readonly Float64Array[]): number {
  let paths = 0;
  let squares = 0;
  for (const own of counts) {
    for (let i = 0; i < own.length; i++) {
      paths += own[i];
      squares += own[i] * own[i];
    }
  }
  return paths ** 2 / squares;
}
