// The priors of a model's free parameters: read, checked, and cut to their ranges.

import { cdfOf, type Law, readLaw, requirementsOf, supportOf } from '../../compiler/distributions/law.ts';
import { distributions } from '../../compiler/distributions/vocabulary.ts';
import { evaluate, is } from '../../compiler/graph.ts';
import { parseSyntax } from '../../compiler/syntax.ts';
import { InputError, unknownName } from '../../errors.ts';
import { columnOf } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import { within } from '../../model/file/reader.ts';
import { between, type Constraint, type Parameter, type Params, REAL, VARIANCE } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { isRecord } from '../../options.ts';
import { defaultPriors } from './defaults.ts';

/** Texts such as `halfnormal(100)`, under a parameter's name, or under `name^2` for its square. */
export type Priors = Readonly<Record<string, string>>;

/** The prior of a diffuse state, which only a coefficient that is held in the state may have. */
export const FLAT = 'flat';

export interface Prior {
  readonly name: string;
  readonly text: string;
  /** A flat prior has none. */
  readonly law?: Law<number>;
  /** Whether the law is that of the parameter's square. */
  readonly squared: boolean;
  /** Whether the parameter itself is a variance. */
  readonly isVariance?: boolean;
  /** The values that both the law and the model allow, and the law's mass on them. */
  readonly lower: number;
  readonly upper: number;
  readonly mass: number;
  /** Those of the two ends that the model itself does not have. */
  readonly cuts: readonly number[];
}

/** A distribution function leaves no digits in a smaller difference. */
const LEAST_MASS = 1e-12;

/** A return of exactly zero makes the likelihood grow as exp(sd² / 8). No real log-variance has shocks of this sd. */
const WILDEST_SD = 4;

export const keyOf = ({ name, squared }: Prior): string => (squared ? `${name}^2` : name);

/** The name under which a prior was given, without its `^2`. */
const nameIn = (key: string): string => key.replace(/\s*\^\s*2\s*$/, '');

/** P(θ ≤ x), under the law before it is cut. */
export const cdfAt = (law: Law<number>, squared: boolean, x: number): number =>
  x === -Infinity ? 0 : cdfOf(law, squared ? x * x : x);

const isLagPolynomial = ({ names, isCovariance }: Constraint, parameters: readonly Parameter[]): boolean =>
  !isCovariance && parameters.every(({ name, range }) => !names.includes(name) || range === REAL);

/** The parameters with the ranges that their constraints imply. Coefficient k of p lags is within ± (p choose k). */
function withImpliedRanges({ structure: { parameters, constraints } }: Model): Parameter[] {
  const lags = constraints.filter((one) => isLagPolynomial(one, parameters));
  return parameters.map((one) => {
    const { names } = lags.find(({ names }) => names.includes(one.name)) ?? {};
    if (!names) return one;
    const bound = range(names.indexOf(one.name) + 1).reduce(
      (product, i) => (product * (names.length - i)) / (i + 1),
      1,
    );
    return { ...one, range: between(-bound, bound) };
  });
}

/** The sds of the log-variances of series that have a return of exactly zero. */
const unboundedSds = ({ structure: { densities }, y }: Model): string[] =>
  densities.flatMap(({ name, logVariance }, i) =>
    logVariance !== undefined && columnOf(y, i).includes(0) ? [name.replace('()', '.sd')] : [],
  );

function lawIn(text: string): Law<number> {
  const name = (word: string): never => {
    throw new InputError(`The arguments of ${text} must be numbers, and "${word}" is not.`);
  };
  const read = readLaw(parseSyntax(text), { name });
  const law = { name: read.name, args: evaluate(read.args, name) };
  if (distributions[law.name].support.whole) {
    throw new InputError(`${text} is a distribution of counts. Choose a continuous one, such as gamma or normal.`);
  }
  for (const { argument, value, text: demand, holds } of requirementsOf(law)) {
    if (!Number.isFinite(value)) throw new InputError(`In ${text}, ${argument} must be finite, not ${value}.`);
    if (is(holds, 0)) throw new InputError(`In ${text}, ${argument} must be ${demand}, not ${value}.`);
    if (value === 0 && distributions[law.name].arguments[argument] === 'nonnegative') {
      throw new InputError(`${text} has no spread. To hold a parameter at one value, use fix.`);
    }
  }
  return law;
}

function priorOf({ name, range: own }: Parameter, text: string, squared: boolean, most: number): Prior {
  if (squared && own.lower < 0) {
    throw new InputError(`"${name}" may be negative, so its square does not determine it. Leave out the ^2.`);
  }
  const law = lawIn(text);
  const [least, greatest] = supportOf(law).map((end) => (squared ? Math.sqrt(Math.max(end, 0)) : end));
  const lower = Math.max(own.lower, least);
  const upper = Math.min(own.upper, greatest, most);
  const mass = lower < upper ? cdfAt(law, squared, upper) - cdfAt(law, squared, lower) : 0;
  if (!(mass > LEAST_MASS)) {
    throw new InputError(
      `${text} has no mass in the range of "${name}", which is from ${own.lower} to ${Math.min(own.upper, most)}. Choose a distribution that has.`,
    );
  }
  const cuts = [lower, upper].filter((end) => end !== own.lower && end !== own.upper);
  return { name, text, law, squared, isVariance: own === VARIANCE, lower, upper, mass, cuts };
}

/** Throws unless each prior is a text for one of these names, and no name has two. */
export function checkPriors(given: Priors, names: readonly string[], fixed: Params): void {
  if (!isRecord(given) || Object.values(given).some((text) => typeof text !== 'string')) {
    throw new InputError("prior must hold distributions by name, such as { 'level.sd': 'halfnormal(100)' }.");
  }
  const seen = new Set<string>();
  for (const [key, text] of Object.entries(given)) {
    const name = nameIn(key);
    if (key === text)
      throw new InputError(`The prior "${text}" must be a name and a distribution, as in "${names[0]}=normal(0, 1)".`);
    if (!names.includes(name))
      throw new InputError(`The prior of "${key}": ${unknownName('parameter', name, names).message}`);
    if (seen.has(name)) throw new InputError(`Both "${name}" and "${name}^2" have a prior. Give one of them.`);
    if (Object.hasOwn(fixed, name)) throw new InputError(`"${name}" is fixed, and has a prior too. Leave one out.`);
    seen.add(name);
  }
}

/** One for each parameter that is not fixed. `diffuse` names those that are flat unless they are given a prior. */
export function priorsOf(model: Model, given: Priors, fixed: Params, diffuse: readonly string[]): Prior[] {
  const parameters = withImpliedRanges(model);
  const defaults = defaultPriors(model, parameters);
  const unbounded = unboundedSds(model);
  return parameters.flatMap((one, i): Prior[] => {
    const { name } = one;
    if (Object.hasOwn(fixed, name)) return [];
    const key = Object.keys(given).findLast((other) => nameIn(other) === name);
    const text = key === undefined ? (diffuse.includes(name) ? FLAT : defaults[i]) : given[key].trim();
    if (text === FLAT && diffuse.includes(name)) {
      return [{ name, text, squared: false, lower: -Infinity, upper: Infinity, mass: 1, cuts: [] }];
    }
    const most = unbounded.includes(name) ? WILDEST_SD : Infinity;
    return [within(`The prior of "${key ?? name}"`, () => priorOf(one, text, (key ?? name) !== name, most))];
  });
}
