// Loop-invariant code motion: splits expressions into the part that must be worked out again and again, and the rest.

import { type Expr, nodesOf, variablesOf } from './graph.ts';
import { linearise } from './program.ts';

export interface Hoisted {
  /** The expressions, in terms of the changing variables and the stand-ins. */
  readonly roots: Expr[];
  /** The largest subexpressions in which nothing changes, without repeats or plain numbers. */
  readonly invariants: Expr[];
  readonly standIns: Expr[];
}

/** `standIn` gives what takes the place of an invariant, which is the i-th. */
export function hoist(
  roots: readonly Expr[],
  changes: (name: string) => boolean,
  standIn: (invariant: Expr, i: number) => Expr,
): Hoisted {
  const changing = new Set<Expr>();
  for (const node of nodesOf(roots)) {
    if (node.op === 'variable' ? changes(node.name) : node.args.some((arg) => changing.has(arg))) changing.add(node);
  }
  const used = [...[...changing].flatMap(({ args }) => args), ...roots];
  const found = used.filter((node) => node.op !== 'constant' && !changing.has(node));
  // Equal expressions have the same position in a program.
  const positions = linearise(found, [variablesOf(found)]).outputs;
  const distinct = new Map(positions.map((position, i) => [position, found[i]]));
  const standIns = new Map([...distinct].map(([position, node], i) => [position, standIn(node, i)]));
  const rewritten = new Map(found.map((node, i) => [node, standIns.get(positions[i]) as Expr]));
  const replaced = (node: Expr): Expr => rewritten.get(node) ?? node;
  for (const node of changing) rewritten.set(node, { ...node, args: node.args.map(replaced) } as Expr);
  return { roots: roots.map(replaced), invariants: [...distinct.values()], standIns: [...standIns.values()] };
}
