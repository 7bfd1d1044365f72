// The flags that commands share, and how their values are read.

import { InputError } from '../errors.ts';
import type { Flag } from './command.ts';

export function number(text: string, flag: string): number {
  const value = text.trim() === '' ? Number.NaN : Number(text.replaceAll('_', ''));
  if (Number.isNaN(value)) throw new InputError(`${flag} takes a number, not "${text}".`);
  return value;
}

/** Splits at the commas that are not inside brackets, as those in `level.cor[front,rear]` are. */
export function list(text: string): string[] {
  const items = [''];
  let depth = 0;
  for (const character of text) {
    depth += Number('(['.includes(character)) - Number(')]'.includes(character));
    if (character === ',' && depth === 0) items.push('');
    else items[items.length - 1] += character;
  }
  return items.map((item) => item.trim()).filter(Boolean);
}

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

export const ROWS: Flag = { usage: '--rows <A:B>', help: 'use data rows A to B, counted from 1' };

export const DERIVE: Flag = {
  usage: '--derive <q=a/b>',
  help: 'also report expressions in the parameters',
  parse: definitions,
};

export const LEVEL: Flag = {
  usage: '--level <P>',
  help: 'coverage of every lower and upper (default 0.95)',
  parse: number,
};

export const RUN_FLAGS: readonly Flag[] = [
  { usage: '--seed <S>', help: 'seed of the random streams (default 1)', parse: number },
  { usage: '--device <D>', help: 'auto (default), gpu or cpu; see "kalmont devices"' },
  { usage: '--queue <URL>', help: 'make the draws on the workers of a Redis server; see "kalmont worker"' },
];

export const MODEL_FLAGS: readonly Flag[] = [
  { usage: '--model <FILE.json>', help: 'a model file or a saved fit, in place of the formula' },
  { usage: '--family <F>', help: 'gaussian (default), poisson, negbin, binomial, gamma or student' },
  { usage: '--trials <COLUMN>', help: "the binomial family's numbers of trials" },
  ROWS,
  { usage: '--params <a=1,b=2>', help: 'parameter values; for fit, starting values', parse: assignments },
  { usage: '--fix <a=0>', help: 'hold parameters while the rest are fitted', parse: assignments },
  { usage: '--method <M>', help: 'ml (default) or em' },
  { usage: '--draws <N>', help: 'number of simulated paths', parse: number },
  { usage: '--mcse <X>', help: "draw until the log-likelihood's Monte Carlo error is X (default 0.01)", parse: number },
  { usage: '--proposal <P>', help: 'nais (default) or laplace' },
  {
    usage: '--resample <STEPS>',
    help: 'resample after every so many steps, or with 0 never (default: by a pilot run)',
    parse: number,
  },
  ...RUN_FLAGS,
];

export const HORIZON_FLAGS: readonly Flag[] = [
  { usage: '--steps <H>', help: 'how many times to forecast (default 12)', parse: number },
  { usage: '--future <FILE>', help: 'a table of the regressors in those times' },
];
