// Autoregressions and seasonal ARIMA models.

import { type Expr, neg, type Operand, variable } from '../../compiler/graph.ts';
import { InputError } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { mean, present, range, variance } from '../../math/vector.ts';
import { type Block, block, diagonal, entry, matrix, withComponent } from '../block.ts';
import { type Constraint, type Parameter, parameter, REAL } from '../parameters.ts';
import { differences, invertible, lagPolynomial, type Polynomial, product, stationary } from '../polynomial.ts';
import { shock, type Term } from './term.ts';

export interface Polynomials {
  readonly ar: Polynomial;
  readonly ma?: Polynomial;
  readonly differencing?: Polynomial;
}

/**
 * The signal u with ar(L) differencing(L) u = ma(L) η. The ARMA part starts stationary. Past values of u follow it in
 * the state and start diffuse, so the likelihood is that of the differenced series.
 */
export function arimaBlock(name: string, { ar, ma = [1], differencing = [1] }: Polynomials, variance: Operand): Block {
  const size = Math.max(ar.length - 1, ma.length);
  const lags = differencing.slice(1).map(neg);
  const Z = matrix([[1, ...range(size - 1).fill(0), ...lags]]);
  return block({
    states: [
      ...range(size).map((i) => ({ name: i === 0 ? name : `${name}.state${i + 1}`, start: 'stationary' as const })),
      ...lags.map((_, k) => ({ name: `${name}.lag${k + 1}`, start: 'diffuse' as const })),
    ],
    shocks: [name],
    T: [
      ...matrix(ar.slice(1).map((c) => [neg(c)])),
      ...range(size - 1).map((i) => entry(i, i + 1, 1)),
      ...(lags.length > 0 ? Z.map((e) => ({ ...e, row: size })) : []),
      ...lags.slice(1).map((_, k) => entry(size + k + 1, size + k, 1)),
    ],
    R: matrix(ma.map((c) => [c])),
    Q: diagonal([variance]),
    Z,
  });
}

interface Factor {
  readonly parameters: Parameter[];
  readonly constraints: Constraint[];
  readonly polynomial: Polynomial;
}

/** The parameters `prefix.1` … `prefix.order` of one autoregressive or moving average factor. */
export function factor(
  kind: 'ar' | 'ma',
  prefix: string,
  order: number,
  spacing = 1,
  first?: Partial<Parameter>,
): Factor {
  const names = range(order).map((i) => `${prefix}.${i + 1}`);
  const signed = (name: string): Expr => (kind === 'ar' ? neg(variable(name)) : variable(name));
  return {
    parameters: names.map((name, i) => parameter(name, REAL, 0, i === 0 ? first : undefined)),
    constraints: order > 0 ? [(kind === 'ar' ? stationary : invertible)(names)] : [],
    polynomial: lagPolynomial(names.map(signed), spacing),
  };
}

/** One coefficient at lag 1, and one that all further lags share. The stationary start refuses unstable values. */
function tiedFactor(prefix: string, order: number): Factor {
  const parameters = [
    parameter(`${prefix}.1`, REAL, 0.5, { alternatives: [-0.5] }),
    parameter(`${prefix}.2`, REAL, 0, { scale: 1 / order }),
  ];
  const coefficients = range(order).map((lag) => neg(variable(parameters[Math.min(lag, 1)].name)));
  return { parameters, constraints: [], polynomial: lagPolynomial(coefficients) };
}

export const ar: Term = (args, { guess }) => {
  const name = args.name() ?? 'ar';
  const tied = args.flag('tied');
  const order = tied ? args.whole('order', 2, 200) : args.whole('order', 1, 200, 1);
  const { parameters, constraints, polynomial } = tied
    ? tiedFactor(name, order)
    : factor('ar', name, order, 1, { start: 0.5, alternatives: [0.95, -0.5] });
  const { sd, variance } = shock(name, guess.shock * 0.7);
  const states = arimaBlock(name, { ar: polynomial }, variance);
  return withComponent({ ...states, parameters: [...parameters, sd], constraints }, name);
};

/** The root mean square of a series after differencing. */
function differencedSize(values: Float64Array, spacings: readonly number[]): number {
  const left = present(spacings.reduce((x, s) => x.subarray(s).map((value, t) => value - x[t]), values));
  return Math.sqrt(variance(left)) || Math.abs(mean(left));
}

export const arima: Term = (args, { guess }) => {
  const given = args.name();
  const [p, d, q] = ['p', 'd', 'q'].map((key) => args.whole(key, 0, 200));
  const [P, D, Q] = ['P', 'D', 'Q'].map((key) => args.whole(key, 0, 20, 0));
  const s = args.whole('period', 2, limits.states, P + D + Q > 0 ? undefined : 2);
  if (Math.max(p + P * s, q + Q * s + 1) + d + D * s > limits.states) {
    throw new InputError(`${args.text} needs more than ${limits.states} states. Lower its orders.`);
  }
  const [name, prefix] = given ? [given, `${given}.`] : ['arima', ''];
  // With both kinds of factor, near-cancelling roots on either side of zero each hold a peak.
  const first = { alternatives: p > 0 && q > 0 ? [0.8, -0.8] : undefined };
  const factors = [
    factor('ar', `${prefix}ar`, p, 1, first),
    factor('ma', `${prefix}ma`, q, 1, first),
    factor('ar', `${prefix}sar`, P, s),
    factor('ma', `${prefix}sma`, Q, s),
  ];
  const size = differencedSize(guess.values, [...range(d).fill(1), ...range(D).fill(s)]);
  const { sd, variance } = shock(name, size || guess.shock);
  const polynomials = {
    ar: product(factors[0].polynomial, factors[2].polynomial),
    ma: product(factors[1].polynomial, factors[3].polynomial),
    differencing: product(differences(d), differences(D, s)),
  };
  const parameters = [...factors.flatMap((one) => one.parameters), sd];
  const constraints = factors.flatMap((one) => one.constraints);
  return withComponent({ ...arimaBlock(name, polynomials, variance), parameters, constraints }, name);
};
arima.bringsNoise = true;
