// The model of a formula with the term `auto`. It has its data, and the verb that is given it chooses its terms.

import type { Sharing } from '../../call/call.ts';
import { isCall, parseSyntax, type Syntax, summands } from '../../compiler/syntax.ts';
import { columnNamed, type Table } from '../../data/table.ts';
import { InputError } from '../../errors.ts';
import { type ModelOptions, model } from '../../model/model.ts';
import type { Undecided } from '../../model/outline.ts';

const written = ({ text, bracketed }: Syntax): string => (bracketed ? `(${text})` : text);

function refuse(): never {
  throw new InputError('This call cannot choose the terms for auto. Run fit, and use the formula under "chosen".');
}

/** Undefined for any other description. A column that is called `auto` is that column. */
export function undecided(formula: unknown, table: Table, options: ModelOptions): (Undecided & Sharing) | undefined {
  const syntax = typeof formula === 'string' && formula.includes('auto') ? parseSyntax(formula) : undefined;
  if (syntax?.kind !== 'binary' || syntax.operator !== '~') return undefined;
  const { left, right } = syntax;
  const isWord = columnNamed(Object.keys(table ?? {}), 'auto') === undefined;
  const terms = summands(right);
  const [auto, again] = terms.filter((term) => isCall(term, 'auto') || (isWord && term.text === 'auto'));
  if (!auto) return undefined;
  if (again || left.kind === 'list')
    throw new InputError('auto stands once, for one series. For many series use by, or fit-each.');
  const others = terms.filter((term) => term !== auto).map(written);
  const build = (text: string, family = options.family) => model(text, table, { ...options, family });
  const basis = build(`${left.text} ~ ${['level(name=auto)', ...others].join(' + ')}`);
  return {
    ...basis,
    title: formula as string,
    structure: Object.defineProperty({ ...basis.structure }, 'parameters', { get: refuse }),
    outline: { left, auto, others, basis, build },
    together: async (...job) => (await import('./serve.ts')).serve(...job),
  };
}
