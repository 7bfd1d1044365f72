// The kinds of option, and the options that several operations share.

import type { ReadOptions } from '../data/read/parse.ts';
import type { Table } from '../data/table.ts';
import type { Model } from '../model/structure.ts';

/** What the library takes for each kind. src/apps/cli/flags.ts reads each from text. */
export interface Values {
  switch: boolean;
  number: number;
  numbers: readonly number[];
  /** A number, or a matrix as its rows; and one of those for each lag. */
  matrix: number | readonly unknown[];
  matrices: readonly unknown[];
  text: string;
  'number or text': number | string;
  texts: readonly string[];
  /** Texts that the command does not part at their commas. */
  phrases: readonly string[];
  /** Names of columns, and several lists of them. */
  columns: readonly string[];
  sets: readonly (readonly string[])[];
  /** By name: numbers, expressions, and lists of components. */
  values: object;
  expressions: Readonly<Record<string, string>>;
  sums: Readonly<Record<string, readonly string[]>>;
  /** The command takes a path for a table and a checkpoint, and a formula for a model. */
  table: Table;
  checkpoint: object;
  model: Model;
  function: (...args: never[]) => unknown;
}

export interface Option<Kind extends keyof Values = keyof Values> {
  readonly kind: Kind;
  /** What stands for the value in help, as N does in `--draws <N>`. */
  readonly placeholder: string;
  readonly help: string;
  readonly required?: boolean;
  /** The option without which it has no effect, and the one with which it has none. */
  readonly needs?: string;
  readonly unless?: string;
  /** `none` for an option of the library alone. `negated` for a switch that is on until `--no-NAME`. */
  readonly flag?: 'none' | 'negated';
}

export type Schema = Readonly<Record<string, Option>>;

type Rules = Pick<Option, 'required' | 'needs' | 'unless' | 'flag'>;

export function option<Kind extends keyof Values>(
  kind: Kind,
  placeholder: string,
  help: string,
  rules?: Rules,
): Option<Kind> {
  return { kind, placeholder, help, ...rules };
}

export const number = (placeholder: string, help: string, rules?: Rules) => option('number', placeholder, help, rules);
export const text = (placeholder: string, help: string, rules?: Rules) => option('text', placeholder, help, rules);
export const toggle = (help: string, rules?: Rules) => option('switch', '', help, rules);

export const level = number('P', 'coverage of every lower and upper (default 0.95)');
export const steps = number('H', 'how many times to forecast');
export const future = option('table', 'FILE', 'a table of the regressors in those times');
export const probabilities = option('numbers', 'P,Q', 'also report these quantiles');
export const derive = option('expressions', 'q=a/b', 'also report expressions in the parameters');
export const squareRoot = toggle('use the square-root filter, for an ill-conditioned Gaussian model');
export const seed = number('S', 'seed of the random streams (default 1)');
export const device = text('D', 'auto (default), gpu or cpu; see "kalmont devices"');
export const series = text('a,b', 'columns or expressions, such as log(gdp)', { required: true });

/** How a file is read. */
export const READING = {
  time: text('COLUMN', 'the column that dates the rows, or none (default: found)'),
  dates: text('ORDER', 'dmy or mdy, where dates such as 01/02/2024 leave it open'),
  decimal: text('MARK', 'point or comma, where numbers such as 1,234 leave it open'),
  na: text('CODES', 'the codes of a gap, such as -999,M, or none (default: found)'),
  sheet: text('NAME', 'the sheet of a workbook, or the table or frequency of a text (default: found)'),
} satisfies Record<keyof ReadOptions, Option>;

/** Which rows of a table are used. */
export const SELECTION = {
  rows: text('A:B', 'use data rows A to B, counted from 1'),
  where: option('phrases', 'COLUMN=VALUE', 'use only the rows that have this value'),
  by: option('phrases', 'COLUMN', 'give one result for each value of this column'),
};

export const FAMILY = {
  family: text('F', 'gaussian (default), poisson, negbin, binomial, gamma or student'),
  trials: text('COLUMN', "the column with the binomial family's numbers of trials"),
};

export const DRAWING = {
  seed,
  device,
  queue: text('URL', 'make the draws on the workers of a Redis server; see "kalmont worker"'),
};

export const PRIORS = {
  prior: option('expressions', 'a=LAW', 'a prior, such as "level.sd=halfnormal(100)"; a^2 puts it on the variance'),
  ess: number('N', "draw until each parameter's mean is worth N independent draws (default 4000)"),
};

export const AVERAGING = {
  posterior: toggle('average over the posterior of the parameters; --prior implies it'),
  ...PRIORS,
  samples: number('N', 'the draws of the parameters to average over (default: by their cost)'),
};

/** For an operation that always fits. */
export const SEARCH = {
  params: option('values', 'a=1,b=2', 'starting values'),
  fix: option('values', 'a=0', 'hold parameters while the rest are fitted'),
};

/** For one that needs a Gaussian model. */
export const GAUSSIAN_MODEL = {
  ...SEARCH,
  params: { ...SEARCH.params, help: 'parameter values; for fit, starting values' },
  method: text('M', 'ml (default) or em'),
};

export const ANY_MODEL = {
  ...FAMILY,
  ...GAUSSIAN_MODEL,
  method: text('M', "ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0"),
  draws: number('N', 'number of simulated paths'),
  mcse: number('X', "draw until the log-likelihood's Monte Carlo error is X (default 0.01)"),
  particles: number('J', 'for dynamics in statements: the particles in each filter (default: by a pilot run)'),
  proposal: text('P', 'nais (default) or laplace'),
  resample: number('STEPS', 'resample after every so many steps, or with 0 never (default: by a pilot run)'),
  ...DRAWING,
};
