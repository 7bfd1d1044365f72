// The grammar that formulas and expressions share. Each node keeps its text, which names regressors and errors.

import { checkLimit, InputError } from '../errors.ts';
import { limits } from '../limits.ts';

type Shape =
  | { kind: 'number'; value: number }
  | { kind: 'string'; value: string }
  | { kind: 'name'; name: string }
  | { kind: 'list'; items: Syntax[] }
  | { kind: 'call'; name: string; args: Syntax[]; named: Map<string, Syntax> }
  | { kind: 'negative'; operand: Syntax }
  | { kind: 'binary'; operator: string; left: Syntax; right: Syntax };

export type Syntax = Readonly<Shape & { text: string; bracketed?: boolean }>;

interface Token {
  readonly kind: 'number' | 'string' | 'name' | 'symbol' | 'end';
  readonly value: string;
  readonly from: number;
  readonly to: number;
}

const TOKEN =
  /(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?<name>[\p{L}_][\p{L}\p{N}_.]*(?:\[[^\][]*\])?|`[^`]+`)|(?<string>"[^"]*"|'[^']*')|(?<symbol>[<>=!]=|\S)/gu;

const PRECEDENCE = new Map(
  [['~'], ['<', '>', '<=', '>=', '==', '!='], ['+', '-'], ['*', '/'], [':'], ['^']].flatMap((symbols, rank) =>
    symbols.map((symbol) => [symbol, rank] as const),
  ),
);
const SIGN_PRECEDENCE = 4;

function tokenise(source: string): Token[] {
  const tokens = Array.from(source.matchAll(TOKEN), (match): Token => {
    const kind = (['number', 'name', 'string'] as const).find((group) => match.groups?.[group]) ?? 'symbol';
    const isQuoted = kind === 'string' || (kind === 'name' && match[0].startsWith('`'));
    return {
      kind,
      value: isQuoted ? match[0].slice(1, -1) : match[0],
      from: match.index,
      to: match.index + match[0].length,
    };
  });
  return [...tokens, { kind: 'end', value: '', from: source.length, to: source.length }];
}

class Parser {
  private readonly tokens: Token[];
  private position = 0;
  private depth = 0;
  private operators = 0;

  constructor(private readonly source: string) {
    this.tokens = tokenise(source);
  }

  whole(): Syntax {
    const syntax = this.expression(0);
    if (this.tokens[this.position].kind !== 'end') this.fail('an operator such as +');
    return syntax;
  }

  private fail(expected: string): never {
    const { kind, value, from } = this.tokens[this.position];
    const found = kind === 'end' ? 'it ends' : `there is ${JSON.stringify(value)} at character ${from + 1}`;
    const shown = this.source.length > 200 ? `${this.source.slice(0, 200)}…` : this.source;
    throw new InputError(
      `Cannot read ${JSON.stringify(shown)}: ${found} where ${expected} should be. Put a name with spaces or signs in \`backticks\`.`,
    );
  }

  private sees(symbol: string, ahead = 0): boolean {
    const token = this.tokens[this.position + ahead];
    return token?.kind === 'symbol' && token.value === symbol;
  }

  private accept(symbol: string): boolean {
    if (!this.sees(symbol)) return false;
    this.position++;
    return true;
  }

  private node(from: number, shape: Shape): Syntax {
    return { ...shape, text: this.source.slice(from, this.tokens[this.position - 1].to) };
  }

  private expression(lowest: number): Syntax {
    if (++this.depth > limits.expressionDepth) {
      throw new InputError(`An expression may be nested ${limits.expressionDepth} deep at most. Simplify it.`);
    }
    const { from } = this.tokens[this.position];
    let left = this.operand();
    for (;;) {
      const { kind, value: operator } = this.tokens[this.position];
      const rank = kind === 'symbol' ? PRECEDENCE.get(operator) : undefined;
      if (rank === undefined || rank < lowest) break;
      checkLimit(++this.operators, limits.operators, 'operators in one expression', 'Shorten it');
      this.position++;
      const right = this.expression(operator === '^' ? rank : rank + 1);
      left = this.node(from, { kind: 'binary', operator, left, right });
    }
    this.depth--;
    return left;
  }

  private operand(): Syntax {
    const { kind, value, from } = this.tokens[this.position];
    if (this.accept('-')) return this.node(from, { kind: 'negative', operand: this.expression(SIGN_PRECEDENCE) });
    if (this.accept('[')) return this.node(from, { kind: 'list', items: this.items(']') });
    if (this.accept('(')) {
      const inside = this.expression(1);
      return this.accept(')') ? { ...inside, bracketed: true } : this.fail('")"');
    }
    if (kind === 'symbol' || kind === 'end') this.fail('a number or a name');
    this.position++;
    if (kind === 'number') return this.node(from, { kind, value: Number(value) });
    if (kind === 'string') return this.node(from, { kind, value });
    if (!this.accept('(')) return this.node(from, { kind, name: value });
    const named = new Map<string, Syntax>();
    return this.node(from, { kind: 'call', name: value, args: this.items(')', named), named });
  }

  /** Items up to the closing bracket. Those written `key=value` go into `named`, where that is allowed. */
  private items(closing: string, named?: Map<string, Syntax>): Syntax[] {
    const items: Syntax[] = [];
    if (this.accept(closing)) return items;
    do {
      const { kind, value } = this.tokens[this.position];
      if (named && kind === 'name' && this.sees('=', 1)) {
        if (named.has(value)) this.fail('an argument not yet given');
        this.position += 2;
        named.set(value, this.expression(1));
      } else items.push(this.expression(1));
    } while (this.accept(','));
    return this.accept(closing) ? items : this.fail(`"," or "${closing}"`);
  }
}

export function parseSyntax(source: string): Syntax {
  if (source.length > limits.expressionLength) {
    throw new InputError(`An expression may have ${limits.expressionLength} characters at most. Shorten it.`);
  }
  return new Parser(source).whole();
}

export function childrenOf(syntax: Syntax): Syntax[] {
  if (syntax.kind === 'call') return [...syntax.args, ...syntax.named.values()];
  if (syntax.kind === 'binary') return [syntax.left, syntax.right];
  return syntax.kind === 'list' ? syntax.items : syntax.kind === 'negative' ? [syntax.operand] : [];
}

export type Call = Syntax & { kind: 'call' };

export const isCall = (syntax: Syntax, ...names: string[]): syntax is Call =>
  syntax.kind === 'call' && names.includes(syntax.name);

/** The names that occur in an expression, other than those of functions. */
export const namesIn = (syntax: Syntax): string[] =>
  syntax.kind === 'name' ? [syntax.name] : childrenOf(syntax).flatMap(namesIn);

/** The terms of a sum, from left to right. A sum in brackets among them is one term. */
export function summands(syntax: Syntax): Syntax[] {
  if (syntax.kind !== 'binary' || syntax.operator !== '+') return [syntax];
  return [...(syntax.left.bracketed ? [syntax.left] : summands(syntax.left)), syntax.right];
}
