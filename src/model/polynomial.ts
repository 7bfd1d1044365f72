// Lag polynomials, and the constraints that keep their roots outside the unit circle.

import { call, type Expr, lift, mul, neg, type Operand, sub, total } from '../compiler/graph.ts';
import { range } from '../math/vector.ts';
import type { Constraint } from './parameters.ts';

/** The coefficients of 1, L, L², … */
export type Polynomial = readonly Operand[];

export function product(...factors: readonly Polynomial[]): Expr[] {
  return factors.reduce<Expr[]>(
    (a, b) => range(a.length + b.length - 1).map((k) => total(a.map((ai, i) => mul(ai, b[k - i] ?? 0)))),
    [lift(1)],
  );
}

/** 1 + c₁ Lˢ + c₂ L²ˢ + … */
export function lagPolynomial(coefficients: readonly Operand[], spacing = 1): Polynomial {
  return [1, ...coefficients.flatMap((c) => [...range(spacing - 1).fill(0), c])];
}

/** (1 − Lˢ)ᵈ. */
export const differences = (order: number, spacing = 1): Expr[] =>
  product(...range(order).map(() => lagPolynomial([-1], spacing)));

/** Autoregressive coefficients from partial autocorrelations, by the Durbin-Levinson recursion. */
function fromPartials(partials: readonly Expr[]): Expr[] {
  return partials.reduce<Expr[]>((phi, r) => [...phi.map((p, j) => sub(p, mul(r, phi[phi.length - 1 - j]))), r], []);
}

/** The inverse of `fromPartials`; undefined unless all but the first lie strictly between −1 and 1. */
function toPartials(coefficients: readonly number[]): number[] | undefined {
  if (coefficients.length <= 1) return [...coefficients];
  const phi = coefficients.slice(0, -1);
  const r = coefficients[phi.length];
  const earlier = Math.abs(r) < 1 && toPartials(phi.map((p, j) => (p + r * phi[phi.length - 1 - j]) / (1 - r * r)));
  return earlier ? [...earlier, r] : undefined;
}

/** Keeps 1 − φ₁L − φ₂L² − … stationary. */
export const stationary = (names: readonly string[]): Constraint => ({
  names,
  demand: 'be those of a stationary autoregression. For a unit root use level or arima(p, 1, q)',
  binding: true,
  natural: (free) => fromPartials(free.map((u) => call('tanh', u))),
  free(values) {
    const free = toPartials(values)?.map(Math.atanh);
    return free?.every(Number.isFinite) ? free : undefined;
  },
});

/** Keeps the roots of 1 + θ₁L + θ₂L² + … on or outside the unit circle. */
export const invertible = (names: readonly string[]): Constraint => ({
  names,
  demand: 'be those of an invertible moving average',
  binding: false,
  natural: (free) => fromPartials(free.map((u) => call('sin', u))).map(neg),
  free(values) {
    const free = toPartials(values.map((theta) => -theta))?.map(Math.asin);
    return free?.every(Number.isFinite) ? free : undefined;
  },
  edge: (free) => (Math.sin(free) < 0 ? -Math.PI / 2 : Math.PI / 2),
});
