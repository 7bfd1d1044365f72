// How long one item takes over a launch of a scan, from a count of its instructions. It keeps a GPU's work short.

import { operate } from '../compiler/operators.ts';
import type { Program } from '../compiler/program.ts';
import { type Scan, type Statement, statementsIn } from '../compiler/scan.ts';

/** Seconds on one core. `least` takes no branch, and one turn of a loop that may end early. `most` takes them all. */
export interface Workload {
  readonly least: number;
  readonly most: number;
}

const SECONDS = { instruction: 3e-10, draw: 4e-9 };

/** For each constant local of a scan, the program and the position in it that give its value. */
type Definitions = ReadonlyMap<number, readonly [Program, number]>;

const known = new WeakMap<Scan, Definitions>();

function definitionsOf(scan: Scan): Definitions {
  const definitions = new Map<number, readonly [Program, number]>();
  for (const statement of statementsIn(scan.body)) {
    if (statement.kind !== 'assign') continue;
    const { program, targets } = statement;
    for (const [i, [group, local]] of targets.entries())
      if (group === 0 && !scan.locals[local].mutable) definitions.set(local, [program, program.outputs[i]]);
  }
  return definitions;
}

export function workloadOf(scan: Scan, args: readonly number[]): Workload {
  const definitions = known.get(scan) ?? definitionsOf(scan);
  known.set(scan, definitions);
  // The arguments follow the item's number. A value that only the device knows is NaN.
  const values = new Map(args.map((value, i) => [i + 1, value]));

  function evaluate(program: Program, position: number): number {
    const [op, ...rest] = program.code[position];
    if (op === 'constant') return rest[0];
    if (op === 'input') return rest[0] === 0 ? localValue(rest[1] as number) : Number.NaN;
    const operands = rest.map((i) => evaluate(program, i));
    return operands.some(Number.isNaN) ? Number.NaN : operate(op, operands);
  }

  function localValue(local: number): number {
    const definition = definitions.get(local);
    if (!values.has(local)) values.set(local, definition ? evaluate(...definition) : Number.NaN);
    return values.get(local) as number;
  }

  function ofStatement(statement: Statement): Workload {
    if (!('body' in statement)) {
      const seconds = statement.kind === 'draw' ? SECONDS.draw : SECONDS.instruction * statement.program.code.length;
      return { least: seconds, most: seconds };
    }
    if (statement.kind === 'if') return { least: 0, most: ofBlock(statement.body).most };
    const turns = Math.max(localValue(statement.count), 0);
    // An inner loop whose length follows this counter is taken at its mean.
    values.set(statement.counter, (turns - 1) / 2);
    const { least, most } = ofBlock(statement.body);
    if (Number.isNaN(turns)) return { least, most: Infinity };
    return {
      least: least * (statement.condition === undefined ? turns : Math.min(turns, 1)),
      most: turns && turns * most,
    };
  }

  function ofBlock(body: readonly Statement[]): Workload {
    const total = { least: 0, most: 0 };
    for (const { least, most } of body.map(ofStatement)) {
      total.least += least;
      total.most += most;
    }
    return total;
  }

  return ofBlock(scan.body);
}
