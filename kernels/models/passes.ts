// What the two scans of a batch of models share: the tables of an item, and the pass backward over them.

import type { ScanBuilder, Table } from '../../src/compiler/builder.ts';
import { add, type Expr, mul, sub } from '../../src/compiler/graph.ts';
import { packed, packedSize, unpacked } from '../../src/compiler/matrix.ts';
import { range } from '../../src/math/vector.ts';
import {
  flatShocks,
  type Information,
  type Integrated,
  integrate,
  joined,
  type Move,
  pulledBack,
  restricted,
  shocksOf,
} from './gaussian.ts';
import { type ModelProgram, openingOf, quadraticsWidth, type Site, timeOf } from './program.ts';

/** The model of one item, at the point `x`. */
export class Item {
  readonly times: number;
  readonly quadratics: Table;
  private readonly inputs: Table;
  private readonly data: Table;

  /** It declares the scan's first three tables. With `sharesData`, all items have one data set. */
  constructor(
    private readonly scan: ScanBuilder,
    readonly program: ModelProgram,
    sharesData: boolean,
    quadratics: 'input' | 'scratch',
  ) {
    const { rows, cols } = program.inputs;
    this.times = rows;
    this.inputs = scan.table({ kind: 'shared', width: cols, rows });
    this.data = scan.table({ kind: sharesData ? 'shared' : 'input', width: program.data, rows });
    this.quadratics = scan.table({ kind: quadratics, width: quadraticsWidth(program) });
  }

  at(x: readonly Expr[], t: Expr): { move: Move; sites: Site[] } {
    return timeOf(this.program, x, { inputs: this.inputs(t), data: this.data(t), quadratics: this.quadratics(t) });
  }

  opening(x: readonly Expr[]): Move {
    return openingOf(this.program, x, this.inputs(0));
  }

  /**
   * Integrates the states out, from the last to the first. `keep` gives the cells and the values that a time leaves for
   * the pass forward. The result is the first state's two parts, and the totals over all.
   */
  backward(
    x: readonly Expr[],
    keep: (t: Expr, move: Integrated) => [cells: Expr[], values: Expr[]],
  ): { known: Integrated; flat: Integrated; logVolume: Expr; proper: Expr } {
    const { scan } = this;
    const { states: m, flat: diffuse } = this.program;
    const carried = scan.reals([0, 1, ...range(m + packedSize(m)).fill(0)]);
    const [logVolume, proper, ...rest] = carried;
    const after: Information = { omega: rest.slice(0, m), Omega: unpacked(m, rest.slice(m)) };
    scan.loop(this.times, (step) => {
      const [t] = scan.values([sub(this.times - 1, step)]);
      const { move, sites } = this.at(x, t);
      const { shocks, valid } = shocksOf(move);
      const found = integrate(after, shocks);
      const { omega, Omega } = sites
        .map(({ b, C, Z, c }) => pulledBack({ omega: b, Omega: C }, Z, c, m))
        .reduce(joined, pulledBack(found, move.T, move.d, m));
      const [cells, values] = keep(t, found);
      scan.assign(
        [...carried, ...cells],
        [add(logVolume, found.logVolume), mul(proper, mul(valid, found.proper)), ...omega, ...packed(Omega), ...values],
      );
    });
    const opening = this.opening(x);
    const { shocks, valid } = shocksOf(opening);
    const known = integrate(after, shocks);
    const shifted = restricted(pulledBack(known, opening.T, opening.d, m), diffuse);
    const flat = integrate(shifted, flatShocks(diffuse, m), true);
    return {
      known,
      flat,
      logVolume: [known.logVolume, flat.logVolume].reduce(add, logVolume),
      proper: [valid, known.proper, flat.proper].reduce(mul, proper),
    };
  }
}
