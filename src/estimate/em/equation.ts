// One equation of a symbolic model as a regression, response = B(θ) x + e with e ~ N(0, Σ(θ)), where B and Σ do not
// change with time: data that multiplies a parameter becomes part of x.

import { derivatives } from '../../compiler/derivative.ts';
import { call, type Expr, fold, substitute, variable, variablesOf } from '../../compiler/graph.ts';
import { range } from '../../math/vector.ts';
import { Binder, merged } from '../../model/binder.ts';
import { type Block, type Entry, entry } from '../../model/block.ts';
import type { Regressor } from './expectations.ts';

/** Rows whose errors are independent of those of all other rows. */
export interface Group {
  readonly rows: readonly number[];
  /** The parameters in these rows of B and Σ. */
  readonly names: readonly string[];
  /** Whether they are a regression at all: Σ is constant, and each entry is linear in the data. */
  readonly regular: boolean;
}

export interface Equation {
  /** The first is a constant. */
  readonly regressors: readonly Regressor[];
  /** The entries of B that depend on parameters. */
  readonly B: Binder;
  readonly covariance: Binder;
  readonly groups: readonly Group[];
}

/** The expression with a variable for each largest part that is made of data alone; `parts` gains what they stand for. */
function withDataNamed(expr: Expr, { columns }: Block, parts: Map<string, Expr>): Expr {
  const named = (data: Expr): Expr => {
    const name = data.op === 'variable' ? data.name : `data ${parts.size}`;
    parts.set(name, data);
    return variable(name);
  };
  const [found] = fold<{ expr: Expr; kind: 'number' | 'data' | 'free' }>([expr], (node, args) => {
    if (node.op === 'constant') return { expr: node, kind: 'number' };
    if (node.op === 'variable') return { expr: node, kind: columns.has(node.name) ? 'data' : 'free' };
    if (args.every(({ kind }) => kind !== 'free')) return { expr: node, kind: 'data' };
    return {
      expr: call(node.op, ...args.map((arg) => (arg.kind === 'data' ? named(arg.expr) : arg.expr))),
      kind: 'free',
    };
  });
  return found.expr;
}

/** The connected parts of a symmetric pattern. */
function connected(size: number, entries: readonly Entry[]): number[][] {
  let labels = range(size);
  for (const { row, col } of entries) {
    const from = labels[row];
    const to = labels[col];
    if (from !== to) labels = labels.map((label) => (label === from ? to : label));
  }
  return [...new Set(labels)].map((label) => range(size).filter((i) => labels[i] === label));
}

/** The equation with these entries for the coefficients of the state, the intercept, and the errors' covariance. */
export function equationOf(
  structure: Block,
  size: number,
  slopes: readonly Entry[],
  intercepts: readonly Entry[],
  covariance: Binder,
): Equation {
  const isData = (name: string): boolean => structure.columns.has(name);
  const namesIn = (entries: readonly Entry[]): string[] => variablesOf(entries.map(({ value }) => value));
  const isFree = (one: Entry): boolean => !namesIn([one]).every(isData);
  const free = [...merged(slopes), ...merged(intercepts).map((one) => ({ ...one, col: -1 }))].filter(isFree);
  const parts = new Map<string, Expr>();
  const places = new Map<string, number>();
  const regressors: Regressor[] = [];
  const placeOf = (col: number, data = ''): number => {
    if (!places.has(`${col} ${data}`)) {
      const expr = parts.get(data);
      const values = expr && new Binder(structure, [entry(0, 0, expr)], 1, 1).bind(new Float64Array(0)).track;
      places.set(`${col} ${data}`, regressors.push({ state: col < 0 ? undefined : col, data: values }) - 1);
    }
    return places.get(`${col} ${data}`) as number;
  };
  placeOf(-1);
  const curved = new Set<number>();
  const cells = free.flatMap(({ row, col, value }) => {
    const expr = withDataNamed(value, structure, parts);
    const data = variablesOf([expr]).filter((name) => parts.has(name));
    const factors = data.map((name) => derivatives([expr], name)[0]);
    if (variablesOf(factors).some((name) => parts.has(name))) {
      curved.add(row);
      return [];
    }
    const [steady] = substitute([expr], (name) => (parts.has(name) ? 0 : undefined));
    return [steady, ...factors].flatMap((factor, k) =>
      factor.op === 'constant' ? [] : [entry(row, placeOf(col, data[k - 1]), factor)],
    );
  });
  const groups = connected(size, covariance.entries).map((rows) => {
    const own = (entries: readonly Entry[]): string[] => namesIn(entries.filter(({ row }) => rows.includes(row)));
    const regular = !own(covariance.entries).some(isData) && !rows.some((row) => curved.has(row));
    return { rows, regular, names: own([...free, ...covariance.entries]).filter((name) => !isData(name)) };
  });
  return {
    regressors,
    B: new Binder(structure, cells, size, regressors.length),
    covariance,
    groups: groups.filter(({ names }) => names.length > 0),
  };
}
