// Gauss-Hermite quadrature: expectations under independent standard normals.

import { range } from './vector.ts';

export interface Rule {
  /** One point after another. */
  readonly nodes: Float64Array;
  readonly weights: Float64Array;
}

/** The Hermite polynomials Heₙ(x) and Heₙ₋₁(x). */
function hermite(n: number, x: number): [number, number] {
  let value = 1;
  let before = 0;
  for (let k = 0; k < n; k++) [value, before] = [x * value - k * before, value];
  return [value, before];
}

/** The roots of Heₙ. From above them all, Newton's method meets the largest that has not been divided out. */
function rootsOf(n: number): number[] {
  const roots: number[] = [];
  while (roots.length < n) {
    let x = 2 * Math.sqrt(n);
    for (let turn = 0; turn < 60; turn++) {
      const [value, before] = hermite(n, x);
      x -= value / (n * before - value * roots.reduce((total, root) => total + 1 / (x - root), 0));
    }
    roots.push(x);
  }
  return roots;
}

/** The product rule with `order` nodes along each dimension. It is exact up to the degree 2 · order − 1 in each. */
export function gaussHermite(order: number, dimensions: number): Rule {
  const roots = rootsOf(order);
  const factorial = range(order).reduce((product, k) => product * (k + 1), 1);
  const weights = roots.map((x) => factorial / (order * hermite(order, x)[1]) ** 2);
  const points = range(order ** dimensions).map((i) =>
    range(dimensions).map((j) => Math.floor(i / order ** j) % order),
  );
  return {
    nodes: Float64Array.from(points.flat(), (k) => roots[k]),
    weights: Float64Array.from(points, (point) => point.reduce((product, k) => product * weights[k], 1)),
  };
}
