// The statements of a model file: `x = expression` sets a name, and `x ~ distribution(arguments)` draws it.

import { parseSyntax, type Syntax } from '../../compiler/syntax.ts';
import { InputError, quoted, unknownName } from '../../errors.ts';
import { within } from './reader.ts';

export interface Statement {
  /** Its place in the file and its text, which begin an error: `step[2], "S = S - infected"`. */
  readonly place: string;
  /** The text before the sign. */
  readonly left: string;
  readonly isDraw: boolean;
  readonly right: Syntax;
}

/** Up to the first `~` or lone `=` outside backticks. */
const PARTS = /^((?:`[^`]*`|[^`=~<>!])+)(~|=(?!=))(.*)$/s;

/** The statements under a key of the file. */
export function statementsOf(key: string, texts: string | readonly string[] = []): Statement[] {
  return [texts].flat().map((text, i) => {
    const place = `${key}[${i + 1}], "${text.length > 120 ? `${text.slice(0, 120)}…` : text}"`;
    return within(place, () => {
      const [, left, sign, right] = PARTS.exec(text) ?? [];
      if (!left?.trim()) throw new InputError('This is no statement. Write x = 2 * y, or x ~ normal(0, 1).');
      return { place, left: left.trim(), isDraw: sign === '~', right: parseSyntax(right.trim()) };
    });
  });
}

const bare = (text: string): string => text.replace(/[\s`]/g, '');

/** The statements of `observe`, one for each series and in their order. */
export function observationsIn(texts: string | readonly string[], series: readonly string[]): Statement[] {
  const found = new Map<string, Statement>();
  for (const statement of statementsOf('observe', texts)) {
    within(statement.place, () => {
      const { left, isDraw } = statement;
      const name = series.find((one) => one === left) ?? series.find((one) => bare(one) === bare(left));
      if (!isDraw) throw new InputError('An observation is drawn. Write it with ~, as in cases ~ poisson(rate).');
      if (name === undefined) throw unknownName('series', left, series);
      if (found.has(name)) throw new InputError(`"${name}" is observed twice. Give it one statement.`);
      found.set(name, statement);
    });
  }
  const missing = series.filter((name) => !found.has(name));
  if (missing.length > 0) {
    throw new InputError(
      `observe has no statement for ${quoted(missing)}. Give each series one, such as "${missing[0]} ~ normal(x, sd)".`,
    );
  }
  return series.map((name) => found.get(name) as Statement);
}
