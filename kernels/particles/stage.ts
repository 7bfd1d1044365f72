// Writes a stage into a scan: its arithmetic, with each draw in its place.

import type { ScanBuilder } from '../../src/compiler/builder.ts';
import { type Expr, lift } from '../../src/compiler/graph.ts';
import { binomial, type Count, fineUniform, gamma, poisson } from './generators.ts';
import { ARITY, type Primitive, type Stage } from './plan.ts';
import { joined, literal, normalised, operateOn, type Parts } from './two-part.ts';

export interface Outcome {
  readonly checks: readonly { readonly holds: Expr; readonly value: Expr }[];
  readonly results: readonly Parts[];
}

function draw(b: ScanBuilder, primitive: Primitive, [x, y]: readonly Expr[], isSplit: boolean): Parts {
  const sum = ({ centre, offset }: Count): Parts =>
    operateOn('add', [isSplit ? normalised({ rest: centre }) : { rest: centre }, { rest: offset }]);
  switch (primitive) {
    case 'fine':
      return { rest: fineUniform(b) };
    case 'gamma':
      return { rest: gamma(b, x) };
    case 'poisson':
      return sum(poisson(b, x));
    case 'binomial':
      return sum(binomial(b, x, y));
    default:
      return { rest: b.draw(primitive) };
  }
}

/** `inputs` are the states, and the rows of the three tables. With `isSplit`, numbers are in two parts. */
export function runStage(
  b: ScanBuilder,
  stage: Stage,
  inputs: readonly (readonly Parts[])[],
  isSplit: boolean,
): Outcome {
  const { code, outputs } = stage.program;
  const drawn: Parts[] = [];
  const groups = inputs.toSpliced(1, 0, drawn);
  const lastUse = code.map(() => -1);
  for (const [position, [op, ...operands]] of code.entries()) {
    if (op !== 'constant' && op !== 'input') for (const operand of operands) lastUse[operand] = position;
  }
  for (const position of outputs) lastUse[position] = code.length;

  const values: Parts[] = [];
  function evaluateTo(end: number): void {
    for (const [op, ...rest] of code.slice(values.length, end)) {
      if (op === 'constant') values.push(isSplit ? literal(rest[0]) : { rest: lift(rest[0]) });
      else if (op === 'input') values.push(groups[rest[0]][rest[1] as number]);
      else
        values.push(
          operateOn(
            op,
            rest.map((position) => values[position]),
          ),
        );
    }
  }

  /** A loop parts the arithmetic before it from that after it, so what is needed later is held in locals. */
  function holdTo(end: number): void {
    const from = values.length;
    evaluateTo(end);
    const needed = values.slice(from).filter((_, i) => lastUse[from + i] >= end);
    const parts = needed.flatMap(({ units, rest }) => (units ? [units, rest] : rest));
    const worked = parts.filter(({ op }) => op !== 'constant');
    const held = new Map(b.values(worked).map((local, i) => [worked[i], local]));
    for (let i = from; i < end; i++) {
      const { units, rest } = values[i];
      values[i] = { units: units && (held.get(units) ?? units), rest: held.get(rest) ?? rest };
    }
  }

  let next = 0;
  for (const primitive of stage.draws) {
    const args = outputs.slice(next, next + ARITY[primitive]);
    next += args.length;
    holdTo(Math.max(-1, ...args) + 1);
    drawn.push(
      draw(
        b,
        primitive,
        args.map((position) => joined(values[position])),
        isSplit,
      ),
    );
  }
  evaluateTo(code.length);
  const rest = outputs.slice(next).map((position) => values[position]);
  const checks = Array.from({ length: stage.checks }, (_, k) => ({
    holds: joined(rest[2 * k]),
    value: joined(rest[2 * k + 1]),
  }));
  return { checks, results: rest.slice(2 * stage.checks) };
}
