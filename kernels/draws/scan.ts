// A recursion as a scan: every item carries its registers over a stretch of steps.

import { ScanBuilder } from '../../src/compiler/builder.ts';
import { recent } from '../../src/compiler/cache.ts';
import type { Expr } from '../../src/compiler/graph.ts';
import { inline } from '../../src/compiler/program.ts';
import type { Scan } from '../../src/compiler/scan.ts';
import { range } from '../../src/math/vector.ts';
import type { Machine } from '../../src/runtime/machine.ts';
import { emitsOf, type Recursion, type Stretch } from './recursion.ts';

function build(recursion: Recursion, emits: number, rows?: number): Scan {
  const scan = new ScanBuilder('draws', 2);
  const [steps, isFirst] = scan.arguments;
  const inputs = scan.table({ kind: 'shared', width: recursion.width, rows });
  const constants = scan.table({ kind: 'shared', width: recursion.constants.length, rows: 1 })(0);
  const saved = scan.table({ kind: 'scratch', width: recursion.registers })(0);
  const emitted = scan.table({ kind: 'output', width: emits });
  const normals = (count: number): Expr[] => range(count).map(() => scan.draw('normal'));

  const registers = scan.reals(saved);
  scan.when(isFirst, () =>
    scan.assign(registers, inline(recursion.start, [registers, normals(recursion.startNormals), [], constants])),
  );
  scan.loop(steps, (t) => {
    const outputs = inline(recursion.step, [registers, normals(recursion.stepNormals), inputs(t), constants]);
    scan.assign([...registers, ...emitted(t)], outputs.slice(0, recursion.registers + emits));
  });
  scan.assign(saved, registers);
  return scan.build();
}

const keys = new WeakMap<Recursion, string>();
const scans = recent<Scan>(64);

/** The same for recursions that differ in their numbers alone, as those of a fit do. They share a scan. */
export function shapeKey(recursion: Recursion): string {
  const { start, step, startNormals, stepNormals, width, constants } = recursion;
  if (!keys.has(recursion)) {
    const programs = [start, step].flatMap(({ code, outputs }) => [code.join(';'), outputs]);
    keys.set(recursion, [startNormals, stepNormals, width, constants.length, ...programs].join(' '));
  }
  return keys.get(recursion) as string;
}

/** Without `emitting`, emitted values are not even computed. `rows` bounds the steps of a stretch. */
export function scanOf(recursion: Recursion, emitting: boolean, rows?: number): Scan {
  return scans(`${emitting} ${rows} ${shapeKey(recursion)}`, () =>
    build(recursion, emitting ? emitsOf(recursion) : 0, rows),
  );
}

/** Gives the function that takes the steps of a stretch. `emitted` is laid out [step][emit][item]. */
export function stepper<Memory>(
  machine: Machine<Memory>,
  { width, inputs, constants }: Recursion,
): (scan: Scan, stretch: Pick<Stretch, 'from' | 'to'>, registers: Memory, emitted: Memory) => void {
  const steady = machine.shared({ rows: 1, cols: constants.length, data: constants });
  return (scan, { from, to }, registers, emitted) => {
    const stepInputs = machine.shared({
      rows: to - from,
      cols: width,
      data: inputs.subarray(from * width, to * width),
    });
    machine.launch(scan, [stepInputs, steady, registers, emitted], [to - from, Number(from === 0)]);
  };
}
