// The flags that commands share, and how their values are read.

import { InputError } from '../../errors.ts';
import { type Flag, named } from './command.ts';

export function number(text: string, flag: string): number {
  const value = text.trim() === '' ? Number.NaN : Number(text.replaceAll('_', ''));
  if (Number.isNaN(value)) throw new InputError(`${flag} takes a number, not "${text}".`);
  return value;
}

/** Splits at the commas that are not inside backticks or brackets, as those in `level.cor[front,rear]` are. */
export function list(text: string): string[] {
  const items = [''];
  let depth = 0;
  for (const piece of text.match(/`[^`]*`|./gs) ?? []) {
    depth += Number('(['.includes(piece)) - Number(')]'.includes(piece));
    if (piece === ',' && depth === 0) items.push('');
    else items[items.length - 1] += piece;
  }
  return items.map((item) => item.trim()).filter(Boolean);
}

/** Columns' names. As in a formula, backticks may quote one. */
export const names = (text: string): string[] => list(text).map((item) => item.replace(/^`(.*)`$/, '$1'));

export const numbers = (text: string, flag: string): number[] => list(text).map((item) => number(item, flag));

export function assignments(text: string, flag: string): Record<string, number> {
  const pairs = list(text).map((item) => {
    const at = item.lastIndexOf('=');
    if (at < 1) throw new InputError(`${flag} takes name=value pairs between commas, not "${item}".`);
    return [item.slice(0, at).trim(), number(item.slice(at + 1), `${item.slice(0, at)} in ${flag}`)];
  });
  return Object.fromEntries(pairs);
}

/** `name=expression` pairs. An expression with no name is its own. */
export function definitions(text: string): Record<string, string> {
  return Object.fromEntries(
    list(text).map((item) => /^([^=<>!]+?)\s*=(?!=)(.*)$/.exec(item)?.slice(1) ?? [item, item]),
  );
}

export function json(text: string, flag: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError(`${flag} takes numbers, or matrices as JSON rows such as [[1,0],[0,1]], not "${text}".`);
  }
}

/** A flag that takes a number. */
export const numeric = (usage: string, help: string): Flag => ({ usage, help, parse: number });

export const ROWS: Flag = { usage: '--rows <A:B>', help: 'use data rows A to B, counted from 1' };

export const LEVEL = numeric('--level <P>', 'coverage of every lower and upper (default 0.95)');

export const STEPS = numeric('--steps <H>', 'how many times to forecast');

export const FUTURE: Flag = { usage: '--future <FILE>', help: 'a table of the regressors in those times' };

export const FREQUENCIES = numeric('--frequencies <N>', 'points of the spectrum, from 0 to 1/2 (default 61)');

export const SEED = numeric('--seed <S>', 'seed of the random streams (default 1)');

export const DEVICE: Flag = { usage: '--device <D>', help: 'auto (default), gpu or cpu; see "kalmont devices"' };

export const PROBABILITIES: Flag = {
  usage: '--probabilities <P,Q>',
  help: 'also report these quantiles',
  parse: numbers,
};

export const DERIVE: Flag = {
  usage: '--derive <q=a/b>',
  help: 'also report expressions in the parameters',
  parse: definitions,
};

export const SQUARE_ROOT: Flag = {
  usage: '--square-root',
  help: 'use the square-root filter, for an ill-conditioned Gaussian model',
};

export const RUN_FLAGS: readonly Flag[] = [
  SEED,
  DEVICE,
  { usage: '--queue <URL>', help: 'make the draws on the workers of a Redis server; see "kalmont worker"' },
];

export const MODEL_FLAGS: readonly Flag[] = [
  { usage: '--model <FILE.json>', help: 'a model file or a saved fit, in place of the formula' },
  { usage: '--family <F>', help: 'gaussian (default), poisson, negbin, binomial, gamma or student' },
  { usage: '--trials <COLUMN>', help: "the column with the binomial family's numbers of trials" },
  ROWS,
  { usage: '--params <a=1,b=2>', help: 'parameter values; for fit, starting values', parse: assignments },
  { usage: '--fix <a=0>', help: 'hold parameters while the rest are fitted', parse: assignments },
  { usage: '--method <M>', help: 'ml (default) or em' },
  numeric('--draws <N>', 'number of simulated paths'),
  numeric('--mcse <X>', "draw until the log-likelihood's Monte Carlo error is X (default 0.01)"),
  { usage: '--proposal <P>', help: 'nais (default) or laplace' },
  numeric('--resample <STEPS>', 'resample after every so many steps, or with 0 never (default: by a pilot run)'),
  ...RUN_FLAGS,
];

/** For a command that needs a Gaussian model. */
export const GAUSSIAN_FLAGS = named(MODEL_FLAGS, 'model', 'rows', 'params', 'fix', 'method');

/** For a command that always fits. */
export const SEARCH_FLAGS: readonly Flag[] = [
  { usage: '--params <a=1,b=2>', help: 'starting values', parse: assignments },
  ...named(MODEL_FLAGS, 'fix'),
];
