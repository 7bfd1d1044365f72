// A model with its regressors made orthogonal, by modified Gram-Schmidt. It has the same likelihood in other
// coefficients, and no trace of a regressor's offset or scale: Unix times and powers of the year are as easy as any.
//
// Each regressor is cleared of those before it, and of the paths that diffuse states take with no shocks, such as a
// level's constant. The change of basis is unit triangular, so a flat prior keeps its density.

import { type Expr, is, mul, substitute, variable } from '../compiler/graph.ts';
import { type Dense, dense } from '../math/dense.ts';
import { at, multiply, type Sparse } from '../math/sparse.ts';
import { dot, mean, range } from '../math/vector.ts';
import { Binder } from '../model/binder.ts';
import { type Block, column, type Entry, entry } from '../model/block.ts';
import { contains, type Parameter } from '../model/parameters.ts';
import type { Model } from '../model/structure.ts';
import { type Coefficient, isUnbounded, namesIn } from './coefficients.ts';

export interface Basis {
  readonly model: Model;
  /** With the scales that suit what is left of their regressors. */
  readonly parameters: readonly Parameter[];
  /** The parameters as written, from the model's. */
  readonly toParameters: Dense;
  /** The first states as written, from the model's parameters and then its first states. */
  readonly toStates: Dense;
}

/** A regressor is collinear if it keeps less than this share of its variation, or of its length. */
const COLLINEAR = { variation: 1e-7, length: 1e-12 };

/** The filters take a regressor of the state as it is, unless it keeps less than this share of its length. */
const ILL_CONDITIONED = 1e-3;

/** A column of the design. Its rows are the signals and then the states, each with a value for each time, or absent. */
type Values = Map<number, Float64Array>;

interface Regressor {
  /** Its unknown: the parameters are counted first, and then the first states. */
  readonly unknown: number;
  readonly values: Values;
  /** When it is replaced by what is left of it. */
  readonly replace: 'always' | 'if ill-conditioned' | 'never';
  /** A coefficient with a range must stay itself, so no other is cleared of its regressor. */
  readonly bounded?: boolean;
}

/** A combination of the regressors, with the weight of each unknown. */
interface Combination {
  readonly values: Values;
  readonly weights: Float64Array;
}

const product = (a: Values, b: Values): number =>
  [...a].reduce((total, [row, x]) => total + (b.has(row) ? dot(x, b.get(row) as Float64Array) : 0), 0);

const lengthOf = (values: Values): number => Math.sqrt(product(values, values));

/** The rows of the design, and the times at which each counts. */
class Design {
  private readonly counts: readonly boolean[][];

  constructor(private readonly model: Model) {
    const { structure, y } = model;
    const times = range(y.rows);
    const seen = range(structure.signals).map((row) => {
      const series = range(y.cols).filter((i) => (structure.densities[i]?.signals ?? [i]).includes(row));
      return times.map((t) => series.some((i) => !Number.isNaN(y.data[t * y.cols + i])));
    });
    const moves = times.map((t) => t < y.rows - 1);
    this.counts = [...seen, ...structure.states.map(() => moves)];
  }

  private bound(entries: readonly Entry[], rows: number, cols: number): Sparse {
    const { structure } = this.model;
    return new Binder(structure, entries, rows, cols).bind(new Float64Array(structure.parameters.length));
  }

  /** A column from its rows' values at each time in turn. It is zero at the times that do not count. */
  private gathered(next: (t: number) => Float64Array): Values {
    const { rows: n } = this.model.y;
    const values: Values = new Map();
    for (let t = 0; t < n; t++) {
      next(t).forEach((value, row) => {
        if (value === 0 || !this.counts[row][t]) return;
        if (!values.has(row)) values.set(row, new Float64Array(n));
        (values.get(row) as Float64Array)[t] = value;
      });
    }
    return values;
  }

  ofCoefficient({ c, d }: Coefficient): Values {
    const { signals } = this.model.structure;
    const slopes = this.bound([...c, ...d.map((e) => ({ ...e, row: signals + e.row }))], this.counts.length, 1);
    const one = Float64Array.of(1);
    const out = new Float64Array(slopes.rows);
    return this.gathered((t) => multiply(at(slopes, t), one, 1, out));
  }

  /** Z Tᵗ eⱼ for each diffuse state j; undefined where that depends on a parameter. */
  paths(): (Values | undefined)[] {
    const { states, signals, T, Z, columns } = this.model.structure;
    const isGiven = (e: Entry): boolean => namesIn([e]).every((name) => columns.has(name));
    const free = new Set([...T, ...Z].filter((e) => !isGiven(e)).map(({ col }) => col));
    for (const row of free) for (const e of T) if (e.row === row) free.add(e.col);
    const isKnown = ({ col }: Entry): boolean => !free.has(col);
    const transition = this.bound(T.filter(isKnown), states.length, states.length);
    const loadings = this.bound(Z.filter(isKnown), signals, states.length);
    const out = new Float64Array(signals);
    return states.map(({ start }, j) => {
      if (start !== 'diffuse' || free.has(j)) return undefined;
      let state: Float64Array = new Float64Array(states.length).with(j, 1);
      let spare: Float64Array = new Float64Array(states.length);
      return this.gathered((t) => {
        multiply(at(loadings, t), state, 1, out);
        [state, spare] = [multiply(at(transition, t), state, 1, spare), state];
        return out;
      });
    });
  }

  /** The length of a column less each row's mean. */
  variation(values: Values): number {
    let squares = 0;
    for (const [row, x] of values) {
      const counted = x.filter((_, t) => this.counts[row][t]);
      const centre = mean(counted);
      for (const value of counted) squares += (value - centre) ** 2;
    }
    return Math.sqrt(squares);
  }
}

/** Whether state j is a constant that multiplies a column. */
function isHeldCoefficient({ T, R, d, Z }: Block, j: number): boolean {
  const own = T.filter(({ row, col }) => row === j || col === j);
  const stays = own.length === 1 && own[0].row === own[0].col && is(own[0].value, 1);
  const hasColumn = namesIn(Z.filter(({ col }) => col === j)).length > 0;
  return stays && hasColumn && ![...R, ...d].some(({ row }) => row === j);
}

/** The regressors in the order in which they are cleared. Those that are all but constant follow those that span one. */
function regressorsOf({ structure }: Model, design: Design, coefficients: readonly Coefficient[]): Regressor[] {
  const { parameters } = structure;
  const states = design.paths().flatMap((values, j): Regressor[] => {
    const replace = isHeldCoefficient(structure, j) ? 'if ill-conditioned' : 'never';
    return values ? [{ unknown: parameters.length + j, values, replace }] : [];
  });
  const own = coefficients.map(
    (one): Regressor => ({
      unknown: one.index,
      values: design.ofCoefficient(one),
      replace: namesIn([...one.c, ...one.d]).length > 0 ? 'always' : 'never',
      bounded: !isUnbounded(parameters[one.index].range),
    }),
  );
  const rank = ({ values, replace, bounded }: Regressor): number => {
    const share = design.variation(values) / lengthOf(values);
    if (bounded) return 3;
    return replace === 'never' || share < COLLINEAR.length ? 0 : share > ILL_CONDITIONED ? 1 : 2 - share;
  };
  const ordered = (some: Regressor[]): Regressor[] => {
    const ranks = new Map(some.map((one) => [one, rank(one)]));
    return some.sort((a, b) => (ranks.get(a) as number) - (ranks.get(b) as number));
  };
  return [...ordered(states), ...ordered(own)];
}

/** What is left of a regressor once an orthogonal basis is taken out. The second pass removes the first's rounding. */
function cleared({ values: given, unknown }: Regressor, basis: readonly Combination[], size: number): Combination {
  const values: Values = new Map([...given].map(([row, x]) => [row, x.slice()]));
  const weights = new Float64Array(size).with(unknown, 1);
  for (const other of [...basis, ...basis]) {
    const shared = product(values, other.values);
    if (shared === 0) continue;
    const share = shared / product(other.values, other.values);
    for (const [row, q] of other.values) {
      const x = values.get(row) ?? new Float64Array(q.length);
      for (let t = 0; t < q.length; t++) x[t] -= share * q[t];
      values.set(row, x);
    }
    for (let i = 0; i < size; i++) weights[i] -= share * other.weights[i];
  }
  return { values, weights };
}

/** The block with these columns in place of the regressors of these unknowns. */
function rewritten(part: Block, replaced: ReadonlyMap<number, Combination>): Block {
  const { parameters, signals } = part;
  const names = new Set(parameters.filter((_, i) => replaced.has(i)).map(({ name }) => name));
  const without = (value: Expr): Expr => substitute([value], (name) => (names.has(name) ? 0 : undefined))[0];
  const [c, d] = [part.c, part.d].map((entries) => entries.map((e) => ({ ...e, value: without(e.value) })));
  const Z = part.Z.filter(({ col }) => !replaced.has(parameters.length + col));
  const columns = new Map(part.columns);
  for (const [unknown, { values }] of replaced) {
    for (const [row, x] of values) {
      const name = column(`orthogonal ${unknown} ${row}`);
      columns.set(name, x);
      if (unknown >= parameters.length) {
        Z.push(entry(row, unknown - parameters.length, variable(name)));
        continue;
      }
      const effect = mul(variable(parameters[unknown].name), variable(name));
      if (row < signals) c.push(entry(row, 0, effect));
      else d.push(entry(row - signals, 0, effect));
    }
  }
  // The components are not rewritten, and a fit has no use for them.
  return { ...part, c, d, Z, columns, components: [], W: [], w: [] };
}

/** A start that is a distance from an end of the range at 0 grows with the scale. */
function stretched(one: Parameter, factor: number): Parameter {
  const isDistance = !isUnbounded(one.range) && contains(one.range, one.start * factor);
  return { ...one, scale: one.scale * factor, start: isDistance ? one.start * factor : one.start };
}

/** The model in an orthogonal basis; undefined if it needs none, or is collinear, which the filters then report. */
export function orthogonalised(model: Model, coefficients: readonly Coefficient[]): Basis | undefined {
  const { parameters, states } = model.structure;
  if (coefficients.length === 0 && !states.some((_, j) => isHeldCoefficient(model.structure, j))) return undefined;
  const count = parameters.length;
  const size = count + states.length;
  const design = new Design(model);
  const basis: Combination[] = [];
  const replaced = new Map<number, Combination>();
  const stretch = parameters.map(() => 1);
  for (const regressor of regressorsOf(model, design, coefficients)) {
    const { unknown, values, replace, bounded } = regressor;
    const rest = cleared(regressor, basis, size);
    const left = lengthOf(rest.values);
    const kept = left / lengthOf(values);
    if (!(kept > COLLINEAR.length && left > COLLINEAR.variation * design.variation(values))) {
      if (replace === 'never') continue;
      return undefined;
    }
    if (!bounded) basis.push(rest);
    if (replace === 'never' || kept >= (replace === 'always' ? 1 : ILL_CONDITIONED)) continue;
    replaced.set(unknown, rest);
    if (unknown < count) stretch[unknown] = 1 / kept;
  }
  if (replaced.size === 0) return undefined;
  const weight = (i: number, j: number): number => replaced.get(j)?.weights[i] ?? Number(i === j);
  return {
    model: { ...model, structure: rewritten(model.structure, replaced) },
    parameters: parameters.map((one, i) => stretched(one, stretch[i])),
    toParameters: dense(count, count, weight),
    toStates: dense(states.length, size, (i, j) => weight(count + i, j)),
  };
}
