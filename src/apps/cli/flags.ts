// An operation as a command: its arguments, its flags, and how their text is read.

import type { Operation } from '../../api/operation.ts';
import { READING, type Schema, text, type Values } from '../../api/options.ts';
import { idleOptions } from '../../call/signature.ts';
import { InputError } from '../../errors.ts';

export interface Command extends Operation {
  /** Whether it goes on serving after it has printed. It then has no report. */
  readonly serves?: boolean;
}

export interface Flag {
  /** The option's name in the library. */
  readonly name: string;
  /** As help shows it: `--draws <N>`. */
  readonly usage: string;
  readonly help: string;
  readonly parse?: (text: string) => unknown;
}

function number(text: string, flag: string): number {
  const value = text.trim() === '' ? Number.NaN : Number(text.replaceAll('_', ''));
  if (Number.isNaN(value)) throw new InputError(`${flag} takes a number, not "${text}".`);
  return value;
}

/** Splits at the commas that are not inside backticks or brackets, as those in `level.cor[front,rear]` are. */
function list(text: string): string[] {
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
const names = (text: string): string[] => list(text).map((item) => item.replace(/^`(.*)`$/, '$1'));

const numbers = (text: string, flag: string): number[] => list(text).map((item) => number(item, flag));

function assignments(text: string, flag: string): Record<string, number> {
  const pairs = list(text).map((item) => {
    const at = item.lastIndexOf('=');
    if (at < 1) throw new InputError(`${flag} takes name=value pairs between commas, not "${item}".`);
    return [item.slice(0, at).trim(), number(item.slice(at + 1), `${item.slice(0, at)} in ${flag}`)];
  });
  return Object.fromEntries(pairs);
}

/** `name=expression` pairs. An expression with no name is its own. */
function definitions(text: string): Record<string, string> {
  return Object.fromEntries(
    list(text).map((item) => /^([^=<>!]+?)\s*=(?!=)(.*)$/.exec(item)?.slice(1) ?? [item, item]),
  );
}

function json(text: string, flag: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError(`${flag} takes numbers, or matrices as JSON rows such as [[1,0],[0,1]], not "${text}".`);
  }
}

/** The parts of a text between these signs. */
const parts = (text: string, sign: string): string[] => text.split(sign).map((part) => part.trim());

/** The reader of each kind of option. The text of any other kind stands as it is. */
export const PARSERS: Partial<Record<keyof Values, (text: string, flag: string) => unknown>> = {
  number,
  numbers,
  'number or text': (text) => (text.trim() && Number.isFinite(Number(text)) ? Number(text) : text),
  matrix: json,
  matrices: (text, flag) =>
    text.includes('[') ? json(/^\s*(\[\s*){3}/.test(text) ? text : `[${text}]`, flag) : numbers(text, flag),
  texts: list,
  phrases: (text) => [text],
  columns: names,
  sets: (text) => list(text).map((set) => parts(set, '=')),
  values: assignments,
  expressions: definitions,
  sums: (text) => Object.fromEntries(Object.entries(definitions(text)).map(([name, sum]) => [name, parts(sum, '+')])),
};

export const hyphenated = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

export const takesFormula = ({ takes, state }: Command): boolean =>
  takes === 'model' || (takes === 'formula and table' && state !== 'moves');

/** The name and arguments: `fit <file> [formula]`. */
export function usageOf(command: Command): string {
  const { name, takes, argument } = command;
  if (takes === 'models') return `${name} <file> <formulas...>`;
  if (command.state === 'moves') return `${name} <state> <file>`;
  const second = takesFormula(command) ? ' [formula]' : argument ? ` <${argument}>` : '';
  return hyphenated(name) + (takes === 'nothing' ? '' : ` <file>${second}`);
}

/** The options of a command and of its variants, with those that name its files and say how to read them. */
function schemaOf(command: Command): Schema {
  const { options, variants = {}, takes, save, state } = command;
  return {
    ...(takesFormula(command) && {
      model: text('FILE.json', 'a model file, a saved fit or a saved posterior, in place of the formula'),
    }),
    ...Object.assign({}, options, ...Object.values(variants).map((variant) => variant.options), options),
    ...(save && { save: text('FILE.json', `save the ${command.name}, for use with --model`) }),
    ...(state && {
      save: text(
        'FILE.json',
        state === 'makes' ? 'save the state, for use with update' : 'save the new state here, and keep the old',
      ),
    }),
    ...(takes !== 'nothing' && READING),
  };
}

export function flagsOf(command: Command): Flag[] {
  return Object.entries(schemaOf(command))
    .filter(([name, { flag }]) => flag !== 'none' && name !== command.argument)
    .map(([name, { kind, placeholder, help, flag }]) => {
      const word = `--${flag === 'negated' ? 'no-' : ''}${hyphenated(name)}`;
      const parser = PARSERS[kind];
      const usage = kind === 'switch' ? word : `${word} <${placeholder}>`;
      return { name, usage, help, parse: parser && ((text: string) => parser(text, word)) };
    });
}

/** The operation that these options ask of a command. The library warns of one with no effect; here it is a mistake. */
export function operationFor(command: Command, options: object): Operation {
  const variants = Object.entries(command.variants ?? {});
  const [chosen, operation] = variants.find(([name]) => name in options) ?? [undefined, command];
  const [idle] = idleOptions(operation.options, options);
  if (!idle) return operation;
  const [name, broken] = idle;
  const flag = `--${hyphenated(name)}`;
  const unless = broken.needs ? undefined : (broken.unless ?? chosen);
  if (unless) throw new InputError(`${flag} does not go with --${hyphenated(unless)}. Leave one out.`);
  const needs = broken.needs ?? variants.find(([, variant]) => name in variant.options)?.[0];
  throw new InputError(`${flag} needs --${hyphenated(String(needs))}. Add that, or leave it out.`);
}
