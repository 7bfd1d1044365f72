// What must hold as a particle runs. WGSL has no NaN, so each operator's domain is a check of its own.

import type { Requirement } from '../../compiler/distributions/law.ts';
import { add, call, type Expr, is, less, lift, not, ONE, select, ZERO } from '../../compiler/graph.ts';
import { limits } from '../../limits.ts';

export interface Check {
  readonly place: string;
  readonly holds: Expr;
  readonly value: Expr;
  /** What is wrong with the value, and the way out. */
  complaint(value: string, when: string): string;
}

const isNonNegative = (x: Expr): Expr => not(less(x, 0));

function domainOf({ op, args: [x, y] }: Expr): [what: string, value: Expr, holds: Expr] | undefined {
  switch (op) {
    case 'div':
      return ['a divisor', y, not(call('equal', y, 0))];
    case 'log':
    case 'sqrt':
      return [`the argument of ${op}`, x, isNonNegative(x)];
    case 'log1p':
      return ['the argument of log', add(1, x), isNonNegative(add(1, x))];
    case 'lgamma':
      return ['the argument of lgamma', x, less(0, x)];
    case 'pow':
      return ['the base of a power', x, select(less(x, 0), call('equal', call('floor', y), y), 1)];
    default:
      return undefined;
  }
}

/** Collects the checks of one stage, in the order in which it runs. */
export class Checks {
  readonly all: Check[] = [];
  private readonly checked = new Set<Expr>();

  private add(check: Check, applies: Expr): void {
    const holds = select(applies, check.holds, ONE);
    if (!is(check.holds, 1) && !is(holds, 1)) this.all.push({ ...check, holds });
  }

  /** The domains of the operators in an expression. Those in a branch of `if` apply only where it is taken. */
  domains(place: string, node: Expr, applies = ONE, checked = [this.checked]): void {
    if (node.args.length === 0 || checked.some((nodes) => nodes.has(node))) return;
    const own = is(applies, 1) || checked.length > 1 ? checked : [...checked, new Set<Expr>()];
    own.at(-1)?.add(node);
    for (const [k, arg] of node.args.entries()) {
      if (node.op !== 'select' || k === 0) this.domains(place, arg, applies, own);
      else {
        const taken = k === 1 ? select(node.args[0], applies, ZERO) : select(node.args[0], ZERO, applies);
        this.domains(place, arg, taken, [...own, new Set()]);
      }
    }
    const [what, value, holds] = domainOf(node) ?? [];
    if (!value || !holds) return;
    const complaint = (shown: string, when: string): string =>
      `${what} is ${shown} ${when}. Keep it in range with max( ) or if( ), or change the parameters.`;
    this.add({ place, holds, value, complaint }, applies);
  }

  /** Leaves out the operators of a draw, whose arguments have been checked. */
  trust(drawn: Expr): void {
    this.checked.add(drawn);
  }

  requirements(place: string, required: readonly Requirement[], applies = ONE): void {
    for (const { argument, value, text, holds } of required) {
      const wayOut = text.includes('whole')
        ? 'Keep it so with round( ), and let no more leave a compartment than it holds, as exits( ) does'
        : text.includes('to 1')
          ? 'For the chance of an event at some rate, write 1 - exp(-rate * dt)'
          : 'Correct the statement, or change the parameters';
      const complaint = (shown: string, when: string): string =>
        `${argument} is ${shown} ${when}, and must be ${text}. ${wayOut}.`;
      this.add({ place, holds, value: lift(value), complaint }, applies);
    }
  }

  size(place: string, name: string, value: Expr): void {
    const complaint = (shown: string, when: string): string =>
      `the state "${name}" overflows ${when}: it is ${shown}, and the limit is ${limits.stateSize}. Change the parameters, take more substeps, or rescale it.`;
    this.add({ place, holds: less(call('abs', value), limits.stateSize), value, complaint }, ONE);
  }
}

/** Keeps a sum of a few such values, or a product with a count, within f32. It is beyond any state. */
const LOG_ZERO = -1e27;

const LARGEST = 1e37;

/** A node in a form that WGSL defines everywhere: it has no infinity, and so no logarithm of 0. */
export function defined(node: Expr, args: Expr[]): Expr {
  if (node.op === 'variable') return node;
  if (node.op === 'constant') return Number.isFinite(node.value) ? node : lift(node.value < 0 ? -LARGEST : LARGEST);
  const value = call(node.op, ...args);
  if (node.op !== 'log' && node.op !== 'log1p') return value;
  return select(less(node.op === 'log' ? 0 : -1, args[0]), value, LOG_ZERO);
}
