// The options of the table of operations as fields of the form: their labels, their places, and their names in a message.

import type { Operation } from '../src/api/operation.ts';
import { type Option, READING, SELECTION, toggle } from '../src/api/options.ts';
import { operations } from '../src/api/table.ts';
import { hyphenated } from '../src/apps/cli/flags.ts';

/** The fields that say which numbers a file holds. They last as long as the file. */
export const DATA_OPTIONS = { ...READING, ...SELECTION };

/** These belong to a formula, and the next to no one operation. The others are kept apart for each. */
export const FORMULA_FIELDS = ['family', 'trials'];
export const SHARED_FIELDS = [...Object.keys(DATA_OPTIONS), ...FORMULA_FIELDS, 'seed', 'device'];

/** The operations that most people need, each with what it answers and the options that are in view. */
export const COMMON: Readonly<Record<string, { label: string; purpose: string; shown: readonly string[] }>> = {
  forecast: { label: 'Forecast', purpose: 'What comes next, and how sure is that?', shown: ['steps'] },
  impact: { label: 'Impact', purpose: 'What did an intervention change?', shown: ['from', 'to'] },
  backtest: { label: 'Backtest', purpose: 'How well would it have forecast the past?', shown: ['origins', 'steps'] },
  compare: { label: 'Compare', purpose: 'Which of several models suits the data best?', shown: [] },
  fit: { label: 'Fit', purpose: 'What are the trend, the season and the effects?', shown: [] },
  posterior: { label: 'Posterior', purpose: 'Which parameters do the data and the priors allow?', shown: ['prior'] },
  bootstrap: { label: 'Bootstrap', purpose: 'How far would the estimates move with new data?', shown: ['replicates'] },
  bench: {
    label: 'Benchmark',
    purpose: "How fast are this machine's GPU and CPU? It takes a minute.",
    shown: ['quick'],
  },
};

const LABELS: Readonly<Record<string, string>> = {
  by: 'Group by',
  decimal: 'Decimal mark',
  ess: 'Effective draws',
  fix: 'Fixed parameters',
  json: 'Download JSON',
  level: 'Coverage',
  mcse: 'Monte Carlo error',
  na: 'Codes of a gap',
  out: 'Download CSV',
  params: 'Parameter values',
  prior: 'Priors',
  report: 'Download report',
  se: 'Standard errors',
  steps: 'Forecast steps',
  time: 'Time column',
  trials: 'Trials column',
};

/** The options that have few values: each value with its words, after the words for none. */
export const MENUS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  dates: { '': 'found', dmy: 'day first (dmy)', mdy: 'month first (mdy)' },
  decimal: { '': 'found', point: 'point', comma: 'comma' },
  device: { '': 'fastest for the job', gpu: 'WebGPU', cpu: 'CPU' },
  family: {
    '': 'gaussian, or as auto finds',
    gaussian: 'gaussian',
    poisson: 'poisson: counts',
    negbin: 'negbin: counts that vary more',
    binomial: 'binomial: successes in trials',
    gamma: 'gamma: positive amounts',
    student: 'student: with outliers',
  },
};

export function labelOf(name: string): string {
  const words = hyphenated(name).replaceAll('-', ' ');
  return Object.hasOwn(LABELS, name) ? LABELS[name] : words[0].toUpperCase() + words.slice(1);
}

/** A message of the command, with the form's labels in place of its flags. */
export const withoutFlags = (text: string): string =>
  text
    .replace(/\b([Gg])ive (--[a-z-]+) (?=\S)/g, (_, initial, flag) => `${initial === 'G' ? 'Set' : 'set'} ${flag} to `)
    .replace(/\bor (--[a-z-]+) (?=\S)/g, 'or $1 to ')
    .replace(/(?<![^\s(])--([a-z]+(?:-[a-z]+)*)(?: (?:FILE|N)\b)?/g, (_, flag) => `“${labelOf(flag)}”`);

export const operationNamed = (name: string): Operation =>
  operations.find((one) => one.name === name || hyphenated(one.name) === name) as Operation;

/** The options of an operation and its variants that a browser can serve. It has no queue, and no file to write over. */
export function optionsOf({ options, variants = {}, save, state }: Operation): [string, Option][] {
  const all: Record<string, Option> = Object.assign(
    {},
    options,
    ...Object.values(variants).map((one) => one.options),
    options,
  );
  // What a variant requires is what asks for that variant.
  for (const name in all) if (!(name in options)) all[name] = { ...all[name], required: false };
  if (save || state === 'makes') all.save = toggle('also offer it for download, to be opened later as a model file');
  return Object.entries(all).filter(
    ([name, { flag, kind }]) => flag !== 'none' && kind !== 'checkpoint' && name !== 'queue' && name !== 'dryRun',
  );
}
