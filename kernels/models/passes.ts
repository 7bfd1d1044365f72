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
import { type ModelProgram, openingOf, quadraticsWidth, reader, type Site, timeOf } from './program.ts';

/** Before its point, an item's own row has its step's share, its last residual, its rounds, and whether it has ended. */
export const PROGRESS = 4;

/**
 * The model of one item. WebGPU promises eight buffers, of which a scan's frame takes two. So every scan has these five
 * tables and one of its own, and puts the last two to its own use.
 */
export class Item {
  readonly times: number;
  readonly quadratics: Table;
  /** What a pass backward leaves at each time for the pass forward. */
  readonly kept: Table;
  /** The item's own row, in its three parts. */
  readonly progress: Expr[];
  readonly point: Expr[];
  readonly rest: Expr[];
  private readonly inputs: Table;
  private readonly data: Table;

  /** With `sharesData`, all items have one data set. */
  constructor(
    private readonly scan: ScanBuilder,
    readonly program: ModelProgram,
    sharesData: boolean,
    widths: { readonly kept: number; readonly rest: number },
    quadratics: 'input' | 'scratch' = 'input',
  ) {
    const { rows, cols } = program.inputs;
    this.times = rows;
    this.inputs = scan.table({ kind: 'shared', width: cols, rows });
    this.data = scan.table(
      sharesData ? { kind: 'shared', width: program.data, rows } : { kind: 'input', width: program.data, long: true },
    );
    this.quadratics = scan.table({ kind: quadratics, width: quadraticsWidth(program), long: true });
    this.kept = scan.table({ kind: 'scratch', width: widths.kept, long: true });
    const next = reader(scan.table({ kind: 'scratch', width: PROGRESS + program.variables + widths.rest })(0));
    this.progress = next(PROGRESS);
    this.point = next(program.variables);
    this.rest = next(widths.rest);
  }

  at(x: readonly Expr[], t: Expr): { move: Move; sites: Site[] } {
    return timeOf(this.program, x, { inputs: this.inputs(t), data: this.data(t), quadratics: this.quadratics(t) });
  }

  opening(x: readonly Expr[]): Move {
    return openingOf(this.program, x, this.inputs(0));
  }

  /**
   * Integrates the states out, from the last to the first. `keep` gives what a time leaves for
   * the pass forward. The result is the first state's two parts, and the totals over all.
   */
  backward(
    x: readonly Expr[],
    keep: (move: Integrated) => Expr[],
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
      const values = keep(found);
      scan.assign(
        [...carried, ...this.kept(t).slice(0, values.length)],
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
