// A walk as a scan: every item carries its registers over a stretch of steps.

import { ScanBuilder } from '../../src/compiler/builder.ts';
import { recent } from '../../src/compiler/cache.ts';
import type { Expr } from '../../src/compiler/graph.ts';
import { inline } from '../../src/compiler/program.ts';
import type { Scan } from '../../src/compiler/scan.ts';
import { range } from '../../src/math/vector.ts';
import type { Machine } from '../../src/runtime/machine.ts';
import { emitsOf, type Stretch, type Walk } from './walk.ts';

function build(walk: Walk, emits: number, rows?: number): Scan {
  const scan = new ScanBuilder('walk', 2);
  const [steps, isFirst] = scan.arguments;
  const inputs = scan.table({ kind: 'shared', width: walk.width, rows });
  const constants = scan.table({ kind: 'shared', width: walk.constants.length, rows: 1 })(0);
  const saved = scan.table({ kind: 'scratch', width: walk.registers })(0);
  const emitted = scan.table({ kind: 'output', width: emits });
  const normals = (count: number): Expr[] => range(count).map(() => scan.draw('normal'));

  const registers = scan.reals(saved);
  scan.when(isFirst, () =>
    scan.assign(registers, inline(walk.start, [registers, normals(walk.startNormals), [], constants])),
  );
  scan.loop(steps, (t) => {
    const outputs = inline(walk.step, [registers, normals(walk.stepNormals), inputs(t), constants]);
    scan.assign([...registers, ...emitted(t)], outputs.slice(0, walk.registers + emits));
  });
  scan.assign(saved, registers);
  return scan.build();
}

const keys = new WeakMap<Walk, string>();
const scans = recent<Scan>(64);

/**
 * Without `emitting`, emitted values are not even computed. `rows` bounds the steps of a stretch. Walks that differ in
 * their numbers alone, as those of a fit do, share a scan.
 */
export function scanOf(walk: Walk, emitting: boolean, rows?: number): Scan {
  const { start, step, startNormals, stepNormals, width, constants } = walk;
  if (!keys.has(walk)) {
    const programs = [start, step].flatMap(({ code, outputs }) => [code.join(';'), outputs]);
    keys.set(walk, [startNormals, stepNormals, width, constants.length, ...programs].join(' '));
  }
  return scans(`${emitting} ${rows} ${keys.get(walk)}`, () => build(walk, emitting ? emitsOf(walk) : 0, rows));
}

/** Gives the function that takes the steps of a stretch. `emitted` is laid out [step][emit][item]. */
export function stepper<Memory>(
  machine: Machine<Memory>,
  { width, tape, constants }: Walk,
): (scan: Scan, stretch: Pick<Stretch, 'from' | 'to'>, registers: Memory, emitted: Memory) => void {
  const steady = machine.shared({ rows: 1, cols: constants.length, data: constants });
  return (scan, { from, to }, registers, emitted) => {
    const inputs = machine.shared({ rows: to - from, cols: width, data: tape.subarray(from * width, to * width) });
    machine.launch(scan, [inputs, steady, registers, emitted], [to - from, Number(from === 0)]);
  };
}
