// Arithmetic, as users write it, into the expression graph.

import { InputError, unknownName } from '../errors.ts';
import { add, call, constant, div, type Expr, lift, log, mul, neg, type Operand, select, sub } from './graph.ts';
import { parseSyntax, type Syntax } from './syntax.ts';

/** What the names in an expression stand for. */
export interface Scope {
  /** Throws if the name is unknown. */
  name(name: string): Expr;
  /** What a bare `pi` stands for, if not the number. */
  pi?(): Expr | undefined;
  /** Calls that only this scope knows, such as `diff(x)` on columns. */
  call?(syntax: Syntax & { kind: 'call' }): Expr | undefined;
}

type Builder = (...args: Expr[]) => Expr;

const UNARY = [
  'exp',
  'log',
  'sqrt',
  'abs',
  'floor',
  'sin',
  'cos',
  'tanh',
  'expm1',
  'log1p',
  'softplus',
  'logistic',
  'pnorm',
  'lgamma',
] as const;

const FUNCTIONS = new Map<string, Builder>([
  ...UNARY.map((op): [string, Builder] => [op, (x) => call(op, x)]),
  ['log10', (x) => div(log(x), Math.LN10)],
  ['logit', (x) => log(div(x, sub(1, x)))],
  // In f32, floor(x + ½) would move an odd number above 2²³.
  ['round', (x) => add(call('floor', x), sub(1, call('less', sub(x, call('floor', x)), 0.5)))],
  ['pow', (x, y) => call('pow', x, y)],
  ['min', (x, y) => select(call('less', y, x), y, x)],
  ['max', (x, y) => select(call('less', x, y), y, x)],
  ['if', (condition, yes, no) => select(condition, yes, no)],
]);

const BINARY = new Map<string, Builder>([
  ['+', add],
  ['-', sub],
  ['*', mul],
  ['/', div],
  ['^', (x, y) => call('pow', x, y)],
  ['<', (x, y) => call('less', x, y)],
  ['>', (x, y) => call('less', y, x)],
  ['<=', (x, y) => sub(1, call('less', y, x))],
  ['>=', (x, y) => sub(1, call('less', x, y))],
  ['==', (x, y) => call('equal', x, y)],
  ['!=', (x, y) => sub(1, call('equal', x, y))],
]);

export const functionNames: readonly string[] = [...FUNCTIONS.keys()];

export function toExpr(syntax: Syntax, scope: Scope): Expr {
  switch (syntax.kind) {
    case 'number':
      return constant(syntax.value);
    case 'name':
      return syntax.text === 'pi' ? (scope.pi?.() ?? constant(Math.PI)) : scope.name(syntax.name);
    case 'negative':
      return neg(toExpr(syntax.operand, scope));
    case 'binary': {
      const build = BINARY.get(syntax.operator);
      if (build) return build(toExpr(syntax.left, scope), toExpr(syntax.right, scope));
      break;
    }
    case 'call': {
      const special = scope.call?.(syntax);
      if (special) return special;
      const build = FUNCTIONS.get(syntax.name);
      if (!build) throw unknownName('function', syntax.name, functionNames);
      if (syntax.args.length !== build.length || syntax.named.size > 0) {
        throw new InputError(`In ${syntax.text}: ${syntax.name} takes ${build.length} unnamed argument(s).`);
      }
      return build(...syntax.args.map((arg) => toExpr(arg, scope)));
    }
  }
  throw new InputError(`${syntax.text} is not arithmetic. Use numbers, names, + - * / ^ and functions such as log.`);
}

const parseExpr = (source: string, scope: Scope): Expr => toExpr(parseSyntax(source), scope);

/** The expression `source`, in which only the names of `values` may occur. `kind` says what those names are. */
export function expression(source: string, values: Readonly<Record<string, Operand>>, kind = 'name'): Expr {
  return parseExpr(source, {
    name(name) {
      if (Object.hasOwn(values, name)) return lift(values[name]);
      throw unknownName(kind, name, Object.keys(values));
    },
  });
}
