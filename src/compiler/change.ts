// The change in an expression, written so that large terms cancel before any rounding. Single precision needs that
// wherever a result is small beside its parts, as the log-density of a large count is.

import { add, call, div, type Expr, exp, fold, is, log, mul, sub, total, ZERO } from './graph.ts';

/** A value `now`, which is its value `at` a centre and a change `by`. */
export interface Change {
  readonly at: Expr;
  readonly by: Expr;
  readonly now: Expr;
  /** Whether the change is a plain sum of the variables' changes, each times a factor that does not change. */
  readonly linear?: boolean;
}

export const moved = (at: Expr, by: Expr): Change => ({ at, by, now: add(at, by), linear: true });

const log1p = (x: Expr): Expr => call('log1p', x);

/** log Γ(x + h) − log Γ(x), by Stirling's series at x + 4. */
function lgammaChange(x: Expr, h: Expr): Expr {
  const z = add(x, 4);
  const tail = (at: Expr): Expr => {
    const s = div(1, mul(at, at));
    return div(sub(1 / 12, mul(s, sub(1 / 360, mul(s, sub(1 / 1260, mul(s, 1 / 1680)))))), at);
  };
  const leading = add(mul(sub(z, 0.5), log1p(div(h, z))), mul(h, sub(log(add(z, h)), 1)));
  const steps = [0, 1, 2, 3].map((i) => log1p(div(h, add(x, i))));
  return sub(add(leading, sub(tail(add(z, h)), tail(z))), total(steps));
}

function changeIn(node: Expr, at: Expr, now: Expr, [x, y, z]: readonly Change[]): Expr {
  switch (node.op) {
    case 'add':
    case 'sub':
      return call(node.op, x.by, y.by);
    case 'neg':
      return call('neg', x.by);
    case 'mul':
      return add(mul(x.by, y.now), mul(x.at, y.by));
    case 'div':
      return div(sub(x.by, mul(at, y.by)), y.now);
    case 'exp':
    case 'expm1':
      return mul(exp(x.at), call('expm1', x.by));
    case 'log':
      return log1p(div(x.by, x.at));
    case 'log1p':
      return log1p(div(x.by, add(1, x.at)));
    case 'softplus':
      return log1p(mul(call('logistic', x.at), call('expm1', x.by)));
    case 'lgamma':
      return lgammaChange(x.at, x.by);
    case 'select': {
      const branch = (own: Change, taken: number): Expr =>
        is(x.by, 0) ? own.by : call('select', call('equal', x.at, taken), own.by, sub(own.now, at));
      return call('select', x.now, branch(y, 1), branch(z, 0));
    }
    default:
      return sub(now, at);
  }
}

/** How `root` changes, when each variable does as `meaning` says. One for which it has no value stays. */
export function change(root: Expr, meaning: (name: string) => Change | undefined): Change {
  const [found] = fold<Change>([root], (node, args) => {
    if (node.op === 'constant') return moved(node, ZERO);
    if (node.op === 'variable') return meaning(node.name) ?? moved(node, ZERO);
    const at = call(node.op, ...args.map((arg) => arg.at));
    const moving = args.filter(({ by }) => !is(by, 0));
    if (moving.length === 0) return moved(at, ZERO);
    const isSum = node.op === 'add' || node.op === 'sub' || node.op === 'neg';
    const keepsLinear = isSum || (node.op === 'mul' && moving.length === 1);
    const linear = keepsLinear && moving.every((arg) => arg.linear);
    const plain = call(node.op, ...args.map((arg) => arg.now));
    const by = changeIn(node, at, plain, args);
    if (linear) return moved(at, by);
    return { at, by, now: node.op === 'exp' && args[0].linear ? mul(at, exp(args[0].by)) : plain };
  });
  return found;
}
