// Columns that are computed from the model's own series, such as lag(y), as expressions in the series' earlier values.

import {
  add,
  call,
  div,
  type Expr,
  exp,
  log,
  mul,
  neg,
  square,
  sub,
  variable,
  variablesOf,
} from '../compiler/graph.ts';
import { toExpr } from '../compiler/parse.ts';
import { type Call, childrenOf, isCall, namesIn, parseSyntax, type Syntax } from '../compiler/syntax.ts';
import { columnNamed } from '../data/table.ts';
import { column } from './block.ts';
import { lagOf, nameOf, type Written } from './sample.ts';
import type { Model } from './structure.ts';

/** A series or a column of the table, `lag` rows back. */
export interface Lagged {
  readonly text: string;
  readonly lag: number;
  /** Of p series, series i is i, and the column that it transforms is p + i. Any other column has none. */
  readonly source?: number;
  /** What the table gives for it in each row. */
  readonly observed: Float64Array;
}

export interface Feedback {
  /** The columns that a path computes for itself, in the variables of `lagged`. */
  readonly columns: ReadonlyMap<string, Expr>;
  /** By series: the column that it transforms, as y is by log(y), where one of those needs it. */
  readonly recovered: ReadonlyMap<number, Expr>;
  readonly lagged: ReadonlyMap<string, Lagged>;
  /** The regressors that hold a series' present value. A path cannot know that before it is drawn. */
  readonly simultaneous: readonly string[];
}

/** Stands for a column that cannot be recovered from its series. */
export const UNKNOWN = 'unknown column';

const INVERSES: Record<string, (x: Expr) => Expr> = {
  log: exp,
  exp: log,
  sqrt: square,
  log1p: (x) => call('expm1', x),
  log10: (x) => exp(mul(x, Math.LN10)),
  logit: (x) => call('logistic', x),
};

/** The operand that is not known, on the left and on the right, from the result and the other operand. */
const OPERANDS: Record<string, ((result: Expr, other: Expr) => Expr)[]> = {
  '+': [sub, sub],
  '-': [add, (result, left) => sub(left, result)],
  '*': [div, div],
  '/': [mul, (result, left) => div(left, result)],
};

const bare = ({ text }: Syntax): string => text.replace(/\s/g, '');

export function feedbackOf({ series: titles, structure, written }: Model): Feedback {
  const keysIn = (syntax: Syntax, from: Written): string[] =>
    namesIn(syntax).map((name) => columnNamed(from.names, name) ?? name);
  // A series stands for the first of its columns that no earlier series stands for: y / population for y.
  const keys: (string | undefined)[] = [];
  const series = titles.map((title) => {
    const from = written.find((one) => one.series.some((syntax) => nameOf(syntax) === title));
    const syntax = from?.series.find((one) => nameOf(one) === title);
    keys.push(from && syntax && keysIn(syntax, from).find((key) => !keys.includes(key)));
    return syntax;
  });
  const lagged = new Map<string, Lagged>();
  const recovered = new Map<number, Expr>();

  function leaf(syntax: Syntax, lag: number, from: Written, source?: number): Expr {
    const name = `${source ?? `column ${syntax.text}`} at lag ${lag}`;
    const shifted = { ...(parseSyntax(`lag(x, ${lag})`) as Call), text: `lag(${syntax.text}, ${lag})` };
    shifted.args[0] = syntax;
    const observed = lag > 0 ? from.values(shifted) : from.values(syntax).copyWithin(0, -lag);
    lagged.set(name, { text: lag > 0 ? shifted.text : syntax.text, lag, source, observed });
    return variable(name);
  }

  function named(syntax: Syntax, lag: number, from: Written): Expr {
    const i = keys.indexOf(keysIn(syntax, from)[0]);
    const own = series[i];
    if (!own || own.kind === 'name') return leaf(syntax, lag, from, own && i);
    if (!recovered.has(i)) {
      // Series that can only be solved together find this, and are refused.
      recovered.set(i, variable(UNKNOWN));
      recovered.set(i, solve(own, leaf(own, 0, from, i), keys[i] as string, from));
    }
    return lag === 0 ? (recovered.get(i) as Expr) : leaf(syntax, lag, from, series.length + i);
  }

  function translate(syntax: Syntax, lag: number, from: Written): Expr {
    const special = (part: Syntax): Expr | undefined => {
      const i = series.findIndex((one) => one && bare(one) === bare(part));
      if (i >= 0) return leaf(part, lag, from, i);
      if (!isCall(part, 'lag', 'diff', 'returns')) return undefined;
      const before = translate(part.args[0], lag + lagOf(part), from);
      if (part.name === 'lag') return before;
      const now = translate(part.args[0], lag, from);
      return part.name === 'diff' ? sub(now, before) : mul(100, log(div(now, before)));
    };
    const name = (text: string): Expr => named({ kind: 'name', name: text, text }, lag, from);
    return special(syntax) ?? toExpr(syntax, { name, call: special });
  }

  /** The column `key`, given the value of an expression in which it stands once. */
  function solve(syntax: Syntax, value: Expr, key: string, from: Written): Expr {
    if (syntax.kind === 'name') return value;
    const parts = childrenOf(syntax);
    const [part, second] = parts.filter((one) => keysIn(one, from).includes(key));
    const side = parts.indexOf(part);
    let inner: Expr | undefined;
    if (syntax.kind === 'negative') inner = neg(value);
    else if (syntax.kind === 'binary')
      inner = OPERANDS[syntax.operator]?.[side](value, translate(parts[1 - side], 0, from));
    else if (syntax.kind === 'call' && syntax.name === 'diff') inner = add(translate(part, lagOf(syntax), from), value);
    else if (syntax.kind === 'call' && syntax.name === 'returns')
      inner = mul(translate(part, 1, from), exp(div(value, 100)));
    else if (syntax.kind === 'call') inner = INVERSES[syntax.name]?.(value);
    return inner && !second ? solve(part, inner, key, from) : variable(UNKNOWN);
  }

  const { Z, c, H, densities } = structure;
  const observing = variablesOf([
    ...[...Z, ...c, ...H].map(({ value }) => value),
    ...densities.map((one) => one.logDensity),
  ]);
  const columns = new Map<string, Expr>();
  const simultaneous: string[] = [];
  for (const from of written) {
    for (const syntax of [...from.regressors].filter((one) => keysIn(one, from).some((key) => keys.includes(key)))) {
      const spellings = [syntax.text, nameOf(syntax), `lead(${nameOf(syntax)})`];
      for (const [k, name] of spellings.map(column).entries()) {
        if (!structure.columns.has(name)) continue;
        const value = translate(syntax, k === 2 ? -1 : 0, from);
        const own = variablesOf([value]).map((one) => lagged.get(one) ?? { source: 0, lag: 0 });
        const shortest = Math.min(...own.filter(({ source }) => source !== undefined).map(({ lag }) => lag));
        if (shortest >= Number(observing.includes(name))) columns.set(name, value);
        else simultaneous.push(spellings[k]);
      }
    }
  }
  const used = variablesOf([...columns.values()]);
  for (const i of recovered.keys()) {
    if (!used.some((name) => lagged.get(name)?.source === series.length + i)) recovered.delete(i);
  }
  const needed = variablesOf([...columns.values(), ...recovered.values()]);
  for (const name of lagged.keys()) if (!needed.includes(name)) lagged.delete(name);
  return { columns, recovered, lagged, simultaneous };
}
