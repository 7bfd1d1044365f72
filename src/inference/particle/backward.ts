// Paths of the states given all the data, traced back through the filters' rows.
//
// Ancestries merge, so that few are left at early times. Where the transition has a density, each step back is followed by
// a Metropolis move to another particle of that row (Bunch and Godsill, 2013; Dau and Chopin, 2023), which keeps them apart.

import { compile } from '../../compiler/emit/javascript.ts';
import { variablesOf } from '../../compiler/graph.ts';
import { ComputationError, checkLimit } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { Stream } from '../../math/random.ts';
import { sum } from '../../math/vector.ts';
import type { Context } from '../../runtime/context.ts';
import type { Floats } from '../../runtime/machine.ts';
import type { Query } from '../inference.ts';
import { cloudsOf, columnsOf, type Filters, legRowsOf, type Passed, runFilters, USES } from './filters.ts';
import { dynamicsOf, readerOf } from './inputs.ts';
import { incrementsAt, type Row, RowReader, type Snapshot, standingsPast, weightsIn } from './records.ts';
import type { Tally } from './tally.ts';
import { transitionOf } from './transition.ts';

export interface PastRow extends Row {
  /** The effective size of all the filters. */
  readonly ess: number;
  /** The weight of each filter, by its likelihood of this row and of those nearby on both sides. */
  readonly shares: readonly number[];
}

/** The rows from `to` − 1 back to `from`. Only each leg's first clouds are kept, and the leg is run again in its turn. */
export async function* rowsBack(filters: Filters, from: number, to: number, tally: Tally, context: Context) {
  const { model, count, particles } = filters;
  const rows = legRowsOf(filters, count * particles);
  const bytes = (8 * count * particles * columnsOf(model).weight * (to - from)) / rows;
  checkLimit(bytes, limits.workingBytes, 'bytes to smooth', 'Use fewer draws or rows');
  let end = to;
  const last = from + rows * Math.floor((to - from - 1) / rows);
  const reader = new RowReader(particles);
  const kept = new Map<number, { clouds?: readonly Floats[]; standings?: readonly number[] }>();
  const keep = (passed: Passed, at: number): void => {
    tally.add(filters, passed);
    tally.checkAlive();
    reader.pass(passed);
    kept.set(at, { clouds: cloudsOf(passed.found), standings: reader.standings });
  };
  for await (const passed of runFilters(filters, { from: 0, to: from, keeps: 'last' }, context)) keep(passed, from);
  const stretch = { from, to: last, clouds: kept.get(from)?.clouds, keeps: 'last' } as const;
  for await (const passed of runFilters(filters, stretch, context, rows)) keep(passed, passed.to);
  let ahead: readonly number[] = [];
  for (let start = last; start >= from; end = start, start -= rows) {
    const leg = { from: start, to: end, clouds: kept.get(start)?.clouds, keeps: 'all' } as const;
    for await (const passed of runFilters(filters, leg, context, rows)) {
      if (start === last) tally.add(filters, passed);
      tally.checkAlive();
      const isSame = (cloud: Floats, f: number): boolean =>
        cloud.every((value, i) => Object.is(value, passed.found[f].cloud?.[i]));
      if (start < last && !kept.get(end)?.clouds?.every(isSame)) {
        throw new ComputationError(
          'The device changed between two passes of the smoother. Run it again, on one device.',
        );
      }
      kept.delete(end);
      for (const now of new RowReader(particles, kept.get(start)?.standings).rowsIn(passed).reverse()) {
        await context.pause();
        const increments = incrementsAt(passed.found, now.row - start);
        const logs = increments.map((own, f) => own + (now.standings[f] ?? 0) + (ahead[f] ?? 0));
        const shares = logs.map((log) => Math.exp(log - Math.max(...logs)));
        ahead = standingsPast(ahead, increments);
        yield { ...now, shares, ess: sum(passed.found.map(({ ess }) => ess[now.row - start])) } satisfies PastRow;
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

  private samplerIn(snapshot: Snapshot): () => number {
    return samplerOf(weightsIn({ snapshots: [snapshot], standings: [] }, this.columns.weight)[0], this.stream);
  }

  /** So many paths of each filter, which end in this row. */
  start({ snapshots }: Row, counts: readonly number[]): Trace {
    return snapshots.map((snapshot, f) => new Int32Array(counts[f]).map(this.samplerIn(snapshot)));
  }

  /** So many paths in all, shared systematically among the filters by their weights. */
  allot({ shares }: PastRow, count: number): number[] {
    const offset = this.stream.uniform();
    const upTo = (f: number): number => Math.floor((count * sum(shares.slice(0, f))) / sum(shares) + offset);
    return shares.map((_, f) => upTo(f + 1) - upTo(f));
  }

  /** The same paths in the row before. */
  back(trace: Trace, later: Row, earlier: Row): Trace {
    return trace.map((paths, f) => {
      const parents = later.snapshots[f][this.columns.parent];
      const next = new Int32Array(paths.length);
      for (let p = 0; p < paths.length; p++) next[p] = parents[paths[p]];
      if (!this.density || paths.length === 0) return next;
      const logDensity = this.density(earlier.snapshots[f], later.snapshots[f], later.row);
      const propose = this.samplerIn(earlier.snapshots[f]);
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

/** The number of paths at each particle, times its filter's share. */
export function countsOf(trace: Trace, particles: number, shares: readonly number[] = []): Float64Array[] {
  return trace.map((paths, f) => {
    const share = shares[f] ?? 1;
    const counts = new Float64Array(particles);
    for (let p = 0; p < paths.length; p++) counts[paths[p]] += share;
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
