// The families: how an observation depends on its signal.

import { type Expr, type Operand, variable } from '../compiler/graph.ts';
import { expression } from '../compiler/parse.ts';
import { InputError } from '../errors.ts';
import { limits } from '../limits.ts';
import { type Density, type FamilyKind, OBSERVED, type Support, signal } from './density.ts';
import { between, type Parameter, POSITIVE, parameter } from './parameters.ts';

export interface Family {
  /** In `y`, `signal`, `trials` and the family's parameters. */
  readonly logDensity: string;
  readonly support: Support;
  readonly law: readonly [FamilyKind, ...string[]];
  /** What the signal stands for, as a name and an expression, if it is not that itself. */
  readonly derived?: readonly [string, string];
  /** A rough signal for an observation, from which starting values are taken. */
  readonly link: (y: number, trials: number) => number;
  readonly parameters?: (shock: number) => Parameter[];
}

const EXPECTED = ['expected', 'exp(signal)'] as const;

const logOfCount = (y: number): number => Math.log(y + 0.5);

/**
 * log Γ(a + h) − log Γ(a). Data that are Poisson or normal send `size` or `df` towards infinity, where a search would
 * climb the rounding error of that difference. There Stirling's series is exact with one term.
 */
export const logRising = (a: string, h: string): string =>
  `if(${a} < 1e5, lgamma(${a} + ${h}) - lgamma(${a}),
    ${h} * (log(${a}) - 1) + (${a} + ${h} - 0.5) * log1p(${h} / (${a})) + (1 / (${a} + ${h}) - 1 / (${a})) / 12)`;

/** The log-density of a Student's t of variance 1 at `z`. */
export const unitStudent = (z: string): string =>
  `${logRising('df / 2', '0.5')} - log((df - 2) * pi) / 2 - (df + 1) / 2 * log1p((${z})^2 / (df - 2))`;

export const families = {
  /** Used only beside other families: a model that is Gaussian throughout has H instead. */
  gaussian: {
    logDensity: '-log(2 * pi) / 2 - log(noise.sd) - ((y - signal) / noise.sd)^2 / 2',
    support: 'real',
    law: ['normal', 'signal', 'noise.sd'],
    link: (y) => y,
    parameters: (shock) => [parameter('noise.sd', POSITIVE, shock)],
  },
  poisson: {
    logDensity: 'y * signal - exp(signal) - lgamma(y + 1)',
    support: 'count',
    law: ['poisson', 'exp(signal)'],
    derived: EXPECTED,
    link: logOfCount,
  },
  negbin: {
    logDensity: `${logRising('size', 'y')} - lgamma(y + 1) - y * softplus(log(size) - signal) - size * softplus(signal - log(size))`,
    support: 'count',
    law: ['negbin', 'exp(signal)', 'size'],
    derived: EXPECTED,
    link: logOfCount,
    parameters: (shock) => [parameter('size', POSITIVE, 2 / shock ** 2)],
  },
  binomial: {
    logDensity:
      'lgamma(trials + 1) - lgamma(y + 1) - lgamma(trials - y + 1) - y * softplus(-signal) - (trials - y) * softplus(signal)',
    support: 'count',
    law: ['binomial', 'trials', 'logistic(signal)'],
    derived: ['probability', 'logistic(signal)'],
    link: (y, trials) => Math.log((y + 0.5) / (trials - y + 0.5)),
  },
  gamma: {
    // A series with no noise sends `shape` towards infinity, so no two terms of that size may cancel.
    logDensity: `shape * (log(y) - signal - expm1(log(y) - signal)) - log(y) +
      if(shape < 1e5, shape * (log(shape) - 1) - lgamma(shape), log(shape / (2 * pi)) / 2 - 1 / (12 * shape))`,
    support: 'positive',
    law: ['gamma', 'exp(signal)', 'shape'],
    derived: EXPECTED,
    link: Math.log,
    parameters: (shock) => [parameter('shape', POSITIVE, 2 / shock ** 2)],
  },
  student: {
    logDensity: `${unitStudent('(y - signal) / noise.sd')} - log(noise.sd)`,
    support: 'real',
    law: ['student', 'signal', 'noise.sd', 'df'],
    link: (y) => y,
    parameters: (shock) => [parameter('noise.sd', POSITIVE, shock), parameter('df', between(2, Infinity), 8)],
  },
} as const satisfies Record<string, Family>;

export type FamilyName = keyof typeof families;

export const familyNames = Object.keys(families) as FamilyName[];

/** A family's density of the first signal. `values` holds its parameters and `trials`. */
export function densityOf(name: FamilyName, values: Readonly<Record<string, Operand>>): Density {
  const { logDensity, support, law, derived }: Family = families[name];
  const [kind, ...args] = law;
  const read = (source: string): Expr =>
    expression(source, { y: variable(OBSERVED), signal: variable(signal(0)), ...values });
  return {
    name: `the ${name} family`,
    signals: [0],
    logDensity: read(logDensity),
    support,
    law: { kind, args: args.map(read) },
    derived: derived && [{ name: derived[0], value: read(derived[1]) }],
  };
}

const SUPPORTS: Record<Support, readonly [string, (y: number) => boolean]> = {
  real: ['a number', () => true],
  positive: ['positive', (y) => y > 0],
  count: ['a count', (y) => Number.isInteger(y) && y >= 0],
};

/** Throws at the first value of a column that lies outside the support, or above its number of trials. */
export function checkSupport(
  name: string,
  values: Float64Array,
  support: Support,
  place: (t: number) => string,
  trials?: Float64Array,
): void {
  const [what, holds] = SUPPORTS[support];
  values.forEach((y, t) => {
    const where = (): string => `Column "${name}", ${place(t)}: ${y} is`;
    if (Number.isNaN(y)) return;
    if (!holds(y)) throw new InputError(`${where()} not ${what}. Correct it, or leave the cell empty.`);
    if (support === 'count' && y > limits.count) {
      throw new InputError(
        `${where()} above the limit of ${limits.count} for a count. Model its logarithm as Gaussian.`,
      );
    }
    if (trials && y > trials[t]) {
      throw new InputError(`${where()} more than its ${trials[t]} trial(s). Correct it, or name a column of trials.`);
    }
  });
}
