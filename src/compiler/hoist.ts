// Splits expressions into the part that must be worked out again and again, and the part that need not.

import { type Expr, nodesOf, variablesOf } from './graph.ts';
import { linearise } from './program.ts';

/**
 * Replaces each largest subexpression that holds no `inner` variable by `standIn` of it. Equal ones share a stand-in;
 * plain numbers stay.
 */
export function hoist(
  roots: readonly Expr[],
  inner: (name: string) => boolean,
  standIn: (outer: Expr) => Expr,
): Expr[] {
  const nodes = nodesOf(roots);
  const { outputs } = linearise(nodes, [variablesOf(roots)]);
  const positions = new Map(nodes.map((node, i) => [node, outputs[i]]));
  const rewritten = new Map<Expr, Expr>();
  const standIns = new Map<number | undefined, Expr>();
  const above = (node: Expr): Expr => {
    const found = node.op === 'constant' ? node : (rewritten.get(node) ?? standIns.get(positions.get(node)));
    if (!found) standIns.set(positions.get(node), standIn(node));
    return found ?? above(node);
  };
  for (const node of nodes) {
    if (node.op === 'variable' && inner(node.name)) rewritten.set(node, node);
    else if (node.args.some((arg) => rewritten.has(arg)))
      rewritten.set(node, { ...node, args: node.args.map(above) } as Expr);
  }
  return roots.map(above);
}
