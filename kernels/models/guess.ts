// Gives each item of a batch its first quadratics: shared ones, plus further terms with weights of its own.

import { ScanBuilder } from '../../src/compiler/builder.ts';
import { add, type Expr, inner } from '../../src/compiler/graph.ts';
import type { Scan } from '../../src/compiler/scan.ts';
import type { Dense } from '../../src/math/dense.ts';
import { range } from '../../src/math/vector.ts';
import type { Machine } from '../../src/runtime/machine.ts';

/** A launch takes as many times as a uniform buffer of 64 KiB holds, since that is read faster. */
const timesAtOnce = (cols: number): number => Math.max(Math.floor(2 ** 12 / Math.ceil(cols / 4)), 1);

/** For quadratics of `width` numbers a time. */
export function guessScan(width: number, further: number): Scan {
  const scan = new ScanBuilder('guess', 2);
  const [first, count] = scan.arguments;
  const cols = width * (1 + further);
  const terms = scan.table({ kind: 'shared', width: cols, rows: timesAtOnce(cols) });
  const own = scan.table({ kind: 'input', width: further })(0);
  const quadratics = scan.table({ kind: 'scratch', width, long: true });
  const weights = scan.values([1, ...own]);
  scan.loop(count, (t) => {
    const row = terms(t);
    const termsOf = (j: number): Expr[] => weights.map((_, k) => row[k * width + j]);
    scan.assign(
      quadratics(add(first, t)),
      range(width).map((j) => inner(weights, termsOf(j))),
    );
  });
  return scan.build();
}

/** `terms` has a row for each time. */
export function guess<Memory>(
  machine: Machine<Memory>,
  scan: Scan,
  { rows, cols, data }: Dense,
  tables: readonly [weights: Memory, quadratics: Memory],
): void {
  for (let first = 0; first < rows; first += timesAtOnce(cols)) {
    const count = Math.min(timesAtOnce(cols), rows - first);
    const terms = machine.shared({ rows: count, cols, data: data.subarray(first * cols, (first + count) * cols) });
    machine.launch(scan, [terms, ...tables], [first, count]);
  }
}
