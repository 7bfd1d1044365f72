// The stationary start in closed form, by elimination on expressions, so that it can be compiled and differentiated.

import { div, type Expr, evaluate, is, mul, ONE, sub, total, ZERO } from '../../src/compiler/graph.ts';
import type { Matrix } from '../../src/compiler/matrix.ts';
import { range } from '../../src/math/vector.ts';
import type { Symbolic } from './step.ts';

/** An equation Σ terms[j] xⱼ = right. */
interface Equation {
  readonly terms: Map<number, Expr>;
  right: Expr;
}

/** The values of the variables at a typical point, by which pivots are chosen. */
type Typical = (name: string) => number;

/** An equation and an unknown: one whose own coefficient is still 1 if there is one, or else the largest entry. */
function pivotOf(open: ReadonlyMap<number, Equation>, typical: Typical): [number, number] {
  const plain = [...open.keys()].findLast((i) => is(open.get(i)?.terms.get(i) ?? ZERO, 1));
  if (plain !== undefined) return [plain, plain];
  const cells = [...open].flatMap(([i, { terms }]) => [...terms].map(([j, value]) => ({ i, j, value })));
  const sizes = evaluate(
    cells.map(({ value }) => value),
    typical,
  ).map(Math.abs);
  const { i, j } = cells[sizes.reduce((best, size, at) => (size > sizes[best] ? at : best), 0)];
  return [i, j];
}

/** x with x = A x + b. `A(i)` lists the terms of row i, which add up. */
function fixedPoint(A: (i: number) => [number, Expr][], b: readonly Expr[], typical: Typical): Expr[] {
  const subtract = ({ terms }: Equation, j: number, value: Expr): void => {
    if (!is(value, 0)) terms.set(j, sub(terms.get(j) ?? 0, value));
  };
  const open = new Map(b.map((right, i): [number, Equation] => [i, { terms: new Map([[i, ONE]]), right }]));
  for (const [i, equation] of open) for (const [j, value] of A(i)) subtract(equation, j, value);
  const solved: [number, Expr, Equation][] = [];
  while (open.size > 0) {
    const [i, j] = pivotOf(open, typical);
    const pivot = open.get(i) as Equation;
    const size = pivot.terms.get(j) as Expr;
    open.delete(i);
    pivot.terms.delete(j);
    solved.push([j, size, pivot]);
    for (const other of open.values()) {
      const factor = div(other.terms.get(j) ?? 0, size);
      other.terms.delete(j);
      for (const [k, value] of pivot.terms) subtract(other, k, mul(factor, value));
      other.right = sub(other.right, mul(factor, pivot.right));
    }
  }
  const x = b.map(() => ZERO);
  for (const [j, size, { terms, right }] of solved.reverse()) {
    x[j] = div(sub(right, total([...terms].map(([k, value]) => mul(value, x[k])))), size);
  }
  return x;
}

/** The first state's mean and covariance, with the stationary ones for the states `own`. */
export function firstState(
  { T, V, d, a1, P1 }: Pick<Symbolic, 'T' | 'V' | 'd' | 'a1' | 'P1'>,
  own: readonly number[],
  typical: Typical,
): { a: Expr[]; P: Matrix } {
  const links = own.map((i) => own.map((j, b): [number, Expr] => [b, T[i][j]]).filter(([, value]) => !is(value, 0)));
  const pairs = own.flatMap((_, a) => range(a + 1).map((b) => [a, b]));
  const pair = (a: number, b: number): number => (a < b ? pair(b, a) : (a * (a + 1)) / 2 + b);
  const squared = (at: number): [number, Expr][] =>
    links[pairs[at][0]].flatMap(([a, x]) =>
      links[pairs[at][1]].map(([b, y]): [number, Expr] => [pair(a, b), mul(x, y)]),
    );
  const mean = fixedPoint(
    (a) => links[a],
    own.map((i) => d[i]),
    typical,
  );
  const covariance = fixedPoint(
    squared,
    pairs.map(([a, b]) => V[own[a]][own[b]]),
    typical,
  );
  const place = a1.map((_, i) => own.indexOf(i));
  return {
    a: a1.map((given, i) => mean[place[i]] ?? given),
    P: P1.map((row, i) =>
      row.map((given, j) => (place[i] < 0 || place[j] < 0 ? given : covariance[pair(place[i], place[j])])),
    ),
  };
}
