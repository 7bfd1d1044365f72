// Affine term structure models. The short rate is a sum of factors, each with dx = κ (θ − x) dt + σ dW (Vasicek) or
// σ √x dW (Cox, Ingersoll and Ross), and a bond of maturity τ costs exp(Σ log A(τ) − B(τ) x).

import { add, div, type Expr, mul, neg, sub, total, variable } from '../../compiler/graph.ts';
import { expression } from '../../compiler/parse.ts';
import { range } from '../../math/vector.ts';
import { type Block, block, diagonal, entry, matrix } from '../../model/block.ts';
import { between, type Parameter, POSITIVE, parameter, REAL } from '../../model/parameters.ts';

export const PROCESSES = ['vasicek', 'cir'] as const;

export type ProcessName = (typeof PROCESSES)[number];

/** The integral of exp(−rate · s) from 0 to tau. */
const decayed = (rate: string): string => `(-expm1(-(${rate}) * tau) / (${rate}))`;

const GAMMA = 'sqrt((kappa + lambda)^2 + 2 * sigma^2)';
const DIVISOR = `(1 + (kappa + lambda - ${GAMMA}) / 2 * ${decayed(GAMMA)})`;

/** B, and log A but for the Gaussian factors' convexity; the variance over tau, and its slope in x, at x = theta. */
const FORMULAS = {
  vasicek: {
    B: decayed('kappa'),
    logA: `(theta + sigma * lambda / kappa) * (${decayed('kappa')} - tau)`,
    variance: `sigma^2 * ${decayed('2 * kappa')}`,
    slope: '0',
  },
  cir: {
    B: `${decayed(GAMMA)} / ${DIVISOR}`,
    logA: `2 * kappa * theta / sigma^2 * ((kappa + lambda - ${GAMMA}) * tau / 2 - log${DIVISOR})`,
    variance: `theta * sigma^2 * ${decayed('2 * kappa')}`,
    slope: `sigma^2 * exp(-kappa * tau) * ${decayed('kappa')}`,
  },
} as const;

/** For two Gaussian factors whose shocks have a covariance of 1: what they add to log A, and their covariance over tau. */
const PAIR = {
  logA: `(tau - ${decayed('a')} - ${decayed('b')} + ${decayed('a + b')}) / (2 * a * b)`,
  covariance: decayed('a + b'),
} as const;

export interface YieldFactor {
  readonly name: string;
  readonly process: ProcessName;
  readonly parameters: Parameter[];
  readonly values: Readonly<Record<'kappa' | 'theta' | 'sigma' | 'lambda', Expr>>;
}

/** The typical yield, and the standard deviation of its change over a year, as fractions. */
export interface Size {
  readonly level: number;
  readonly volatility: number;
}

/** Only the sum of the Gaussian factors' means can be told, so all but the first have a mean of zero. */
export function factorsOf(processes: readonly ProcessName[], { level, volatility }: Size): YieldFactor[] {
  const share = Math.max(level, volatility) / processes.length;
  return processes.map((process, i) => {
    const [name, suffix] = processes.length > 1 ? [`factor${i + 1}`, `[${i + 1}]`] : ['rate', ''];
    const gaussian = process === 'vasicek';
    const centred = gaussian && processes.indexOf(process) < i;
    const parameters = [
      parameter(`kappa${suffix}`, POSITIVE, 0.1 * 4 ** i),
      ...(centred ? [] : [parameter(`theta${suffix}`, gaussian ? REAL : POSITIVE, share)]),
      parameter(`sigma${suffix}`, POSITIVE, gaussian ? volatility : volatility / Math.sqrt(share)),
      parameter(`lambda${suffix}`, REAL, 0, { scale: gaussian ? 0.5 : 0.1 }),
    ];
    const [kappa, theta, sigma, lambda] = ['kappa', 'theta', 'sigma', 'lambda'].map((key) => variable(key + suffix));
    return { name, process, parameters, values: { kappa, theta: centred ? total([]) : theta, sigma, lambda } };
  });
}

export const formulaOf = ({ process, values }: YieldFactor, key: keyof typeof FORMULAS.cir, tau: number): Expr =>
  expression(FORMULAS[process][key], { ...values, tau });

export interface Curve {
  /** In years, as `step` is. */
  readonly maturities: readonly number[];
  readonly step: number;
  /** 100 if the yields are in per cent, and otherwise 1. */
  readonly unit: number;
  readonly correlated: boolean;
}

/** The yields without their errors. A square-root factor's shock has its average variance. */
export function curveBlock(factors: readonly YieldFactor[], { maturities, step, unit, correlated }: Curve): Block {
  const gaussian = range(factors.length).filter((i) => factors[i].process === 'vasicek');
  const pairs = gaussian.flatMap((i) => gaussian.filter((j) => i === j || correlated).map((j) => [i, j]));
  const correlation = (i: number, j: number): string => `cor[${Math.min(i, j) + 1},${Math.max(i, j) + 1}]`;
  const ofPair = ([i, j]: number[], key: keyof typeof PAIR, tau: number): Expr => {
    const a = factors[i].values;
    const b = factors[j].values;
    const covariance = mul(mul(a.sigma, b.sigma), i === j ? 1 : variable(correlation(i, j)));
    return mul(covariance, expression(PAIR[key], { a: a.kappa, b: b.kappa, tau }));
  };
  const logA = (tau: number): Expr =>
    add(
      total(factors.map((one) => formulaOf(one, 'logA', tau))),
      total(pairs.map((pair) => ofPair(pair, 'logA', tau))),
    );
  const persistence = factors.map(({ values }) => expression('exp(-kappa * step)', { ...values, step }));
  const names = factors.map(({ name }) => name);
  const several = factors.length > 1;
  return block({
    parameters: [
      ...factors.flatMap(({ parameters }) => parameters),
      ...pairs.filter(([i, j]) => i < j).map(([i, j]) => parameter(correlation(i, j), between(-1, 1), 0)),
    ],
    states: names.map((name) => ({ name, start: 'stationary' })),
    shocks: names,
    signals: maturities.length,
    components: several ? [...names, 'rate'] : names,
    T: diagonal(persistence),
    d: matrix(factors.map(({ values }, i) => [mul(values.theta, sub(1, persistence[i]))])),
    R: diagonal(names.map(() => 1)),
    Q: [
      ...diagonal(factors.map((one) => formulaOf(one, 'variance', step))),
      ...pairs.filter(([i, j]) => i !== j).map((pair) => entry(pair[0], pair[1], ofPair(pair, 'covariance', step))),
    ],
    Z: matrix(maturities.map((tau) => factors.map((one) => mul(formulaOf(one, 'B', tau), unit / tau)))),
    c: matrix(maturities.map((tau) => [neg(div(logA(tau), tau / unit))])),
    W: names.flatMap((_, i) => [entry(i, i, unit), ...(several ? [entry(names.length, i, unit)] : [])]),
  });
}
