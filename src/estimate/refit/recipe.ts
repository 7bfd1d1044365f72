// How a replicate's series is drawn: the resampling schemes, as one recursion over per-step inputs.

import { type Recipe, rebuilder } from '../../../kernels/refit/rebuild.ts';
import { add, type Expr, mul, type Operand, select, total, variable } from '../../compiler/graph.ts';
import { linearise, named } from '../../compiler/program.ts';
import { InputError } from '../../errors.ts';
import { centred, type Frame, GAP } from '../../inference/kalman/compiled/centre.ts';
import { type Innovation, innovationsForm } from '../../inference/kalman/compiled/innovations.ts';
import { type Dense, dense, rowOf } from '../../math/dense.ts';
import { cellsOf, type Sparse } from '../../math/sparse.ts';
import { addScaled, mean, range, tabulate } from '../../math/vector.ts';
import type { System } from '../../model/system.ts';

export const SCHEMES = ['innovations', 'parametric', 'wild'] as const;

export interface Resampling {
  readonly scheme: (typeof SCHEMES)[number];
  /** The number of first innovations that stay in place. */
  readonly hold: number;
  readonly gaps: 'kept' | 'random';
}

export const PARAMETRIC: Resampling = { scheme: 'parametric', hold: 0, gaps: 'kept' };

const FEWEST = 5;

/** Mammen's two-point law, to the nearest 47th: mean 0, variance 1 and third moment 1. */
const WILD_WEIGHTS = range(47).map((i) => (i < 34 ? -Math.sqrt(13 / 34) : Math.sqrt(34 / 13)));

/** Rows of numbers to draw from, in stretches. */
class Pool {
  readonly rows: ArrayLike<number>[] = [];

  add(rows: readonly ArrayLike<number>[]): [first: number, count: number] {
    for (const row of rows) this.rows.push(row);
    return [this.rows.length - rows.length, rows.length];
  }
}

/**
 * For a set of series, the stretch of the pool that holds the innovations of the times at which all were seen. They
 * are centred: the filter would turn a mean into a trend in every replicate, which the model does not have.
 */
function donors(pool: Pool, drawn: readonly Innovation[]): (free: readonly number[]) => [number, number] {
  const stretches = new Map<string, [number, number]>();
  return (free) => {
    const key = free.join();
    if (!stretches.has(key)) {
      const rows = drawn.filter((other) => free.every((i) => other.free.includes(i))).map(({ e }) => e);
      if (rows.length < FEWEST) {
        throw new InputError(
          `Series ${free.map((i) => i + 1).join(', ')} are seen together at only ${rows.length} times, which is too few innovations to resample. Use scheme "wild" or "parametric".`,
        );
      }
      const centre = rows[0].map((_, i) => mean(rows.map((row) => row[i])));
      stretches.set(key, pool.add(rows.map((row) => addScaled(row, -1, centre))));
    }
    return stretches.get(key) as [number, number];
  };
}

/** The times whose innovations are drawn afresh. */
function drawnTimes(innovations: readonly Innovation[], { scheme, hold }: Resampling): number[] {
  const free = range(innovations.length).filter((t) => innovations[t].free.length > 0);
  const fewest = scheme === 'parametric' ? 1 : FEWEST;
  if (free.length - hold >= fewest) return free.slice(hold);
  throw new InputError(
    `There are too few innovations to resample: ${free.length} after the diffuse start, of which ${hold} are held, and at least ${fewest} must be left. ${hold > 0 ? 'Hold fewer, or give' : 'Give'} more rows.`,
  );
}

/** y with any value in each gap from time `from` on, so that the model's gains are those of complete data. */
function filled(y: Dense, { baseline }: Frame, from: number, { scheme }: Resampling): Dense {
  if (scheme === 'wild') {
    throw new InputError(
      'The wild scheme has no innovation for a gap, so it cannot draw gaps afresh. Keep the gaps, or use another scheme.',
    );
  }
  const data = y.data.map((value, i) => (Number.isNaN(value) && i >= from * y.cols ? baseline.data[i] : value));
  const open = data.findIndex((value, i) => Number.isNaN(value) && i >= from * y.cols);
  if (open < 0) return { ...y, data };
  throw new InputError(
    `A regressor has no value at step ${Math.floor(open / y.cols) + 1}, so the gap there cannot move. Keep the gaps, or fill it in.`,
  );
}

/** The recursion of innovations.ts. `entry` puts a value for each time among the inputs, and returns its variable. */
function recursion(
  system: System,
  form: readonly Innovation[],
  weight: (t: number, i: number) => number,
  entry: (value: (t: number) => number) => Operand,
): { next: Expr[]; change: Expr[] } {
  const [a, e] = [named('a', system.T.rows), named('e', system.Z.rows)].map((names) => names.map(variable));
  const product = (A: Sparse, x: readonly Expr[]): Expr[] => {
    const rows = range(A.rows).map((): Expr[] => []);
    for (const { row, col, value } of cellsOf(A)) {
      const factor =
        typeof value !== 'number' ? entry((t) => value[t]) : Math.abs(value) === 1 ? value : entry(() => value);
      rows[row].push(mul(factor, x[col]));
    }
    return rows.map(total);
  };
  const driven = (name: 'gain' | 'response', i: number): Expr =>
    total(
      e.map((draw, j) =>
        mul(
          entry((t) => form[t][name].data[i * e.length + j] * weight(t, j)),
          draw,
        ),
      ),
    );
  return {
    next: product(
      system.T,
      a.map((value, i) => add(value, driven('gain', i))),
    ),
    change: product(system.Z, a).map((value, i) => add(value, driven('response', i))),
  };
}

/** The recipe for series like y under `system`, in the units of `centre`. */
export function recipeOf(system: System, y: Dense, centre: Frame, resampling: Resampling, purpose = 0): Recipe {
  const { scheme } = resampling;
  const n = y.rows;
  const p = y.cols;
  const own = innovationsForm(system, y);
  const times = drawnTimes(own, resampling);
  // Gaps move only after the diffuse start and the held innovations.
  const head = Math.max(own.findLastIndex(({ spent }) => spent.length > 0) + 1, resampling.hold > 0 ? times[0] : 0);
  const drawsGaps = resampling.gaps === 'random' && y.data.subarray(head * p).some(Number.isNaN);
  const target = drawsGaps ? filled(y, centre, head, resampling) : y;
  const form = drawsGaps ? innovationsForm(system, target) : own;
  const drawn = new Set(drawsGaps ? [...times, ...range(n).slice(head)] : times);

  const pool = new Pool();
  const none = pool.add([new Float64Array(p)]);
  const wild = scheme === 'wild' && pool.add(WILD_WEIGHTS.map((weight) => tabulate(p, () => weight)));
  const donorsOf = donors(
    pool,
    times.map((t) => own[t]),
  );
  const gaps =
    drawsGaps &&
    pool.add(
      range(n)
        .slice(head)
        .map((t) => rowOf(y, t).map((value) => Number(Number.isNaN(value)))),
    );
  const stretches = range(n).map((t) => [
    ...(drawn.has(t) && scheme !== 'parametric' ? wild || donorsOf(form[t].free) : none),
    ...((t >= head && gaps) || none),
  ]);

  const columns = range(4 + p).map((j) => tabulate(n, (t) => stretches[t][j] ?? 0));
  const entry = (value: (t: number) => number): Expr =>
    variable(`input ${columns.push(tabulate(n, (t) => value(t) || 0)) - 1}`);
  const weight = (t: number, i: number): number => (drawn.has(t) ? (wild ? form[t].e[i] : 1) / centre.unit : 0);
  const { next, change } = recursion(system, form, weight, entry);
  const series = change.map((value, i) => select(variable(`gap ${i}`), GAP, add(variable(`input ${4 + i}`), value)));
  const groups = [named('a', next.length), named('e', p), named('gap', p), named('input', columns.length)];
  const recipe: Recipe = {
    step: linearise([...next, ...series], groups),
    states: next.length,
    series: p,
    inputs: dense(n, columns.length, (t, j) => columns[j][t]),
    pool: dense(pool.rows.length, p, (row, i) => pool.rows[row][i]).data,
    normal: scheme === 'parametric',
    drawsGaps,
    purpose,
  };
  // The series is linear in the draws. What the data's own innovations leave of it is its part at draws of zero.
  const explained = seriesOf(
    recipe,
    dense(n, p, (t, i) => (wild ? 1 : form[t].e[i])),
  );
  centred(centre, target).forEach((value, at) => {
    recipe.inputs.data[Math.floor(at / p) * columns.length + 4 + (at % p)] = value - explained[at];
  });
  return recipe;
}

/** The series that a recipe gives for these innovations, one row for each time. */
function seriesOf(recipe: Recipe, innovations: Dense): Float64Array {
  const { rows, cols, data } = recipe.inputs;
  const inputs = dense(rows, cols, (t, j) => [t, 1][j] ?? data[t * cols + j]);
  return rebuilder({ ...recipe, inputs, pool: innovations.data, normal: false, drawsGaps: false }, 0)(0);
}
