// Finds an item's best Gaussian by rounds of NAIS, and with it the ELBO and its gradient. A search then goes on: each
// time that the rounds have settled, BFGS names the next point. One flat loop of rounds does both, so that threads stay
// in step, and a launch takes a bounded number of them.

import { ScanBuilder } from '../../src/compiler/builder.ts';
import { add, type Expr, inner, is, less, lift, mul, not, select, sub, total, ZERO } from '../../src/compiler/graph.ts';
import { packed, plus, unpacked } from '../../src/compiler/matrix.ts';
import { inline } from '../../src/compiler/program.ts';
import type { Scan } from '../../src/compiler/scan.ts';
import { range } from '../../src/math/vector.ts';
import { NO_VALUE } from '../kalman/likelihood.ts';
import { lesser } from '../kalman/step.ts';
import { type Bfgs, gainOf, PHASE, STATE } from '../refit/bfgs.ts';
import { type Advanced, advance, covarianceOf, flatMoments, flatShocks, type Information } from './gaussian.ts';
import { Item } from './passes.ts';
import { isConstantIn, jacobian, listed, type ModelProgram, outlineOf, reader } from './program.ts';
import { concave, refit } from './site.ts';

export interface Settling {
  /** The rounds end when they have about this much left to gain, or after `rounds` of them. */
  readonly tolerance: number;
  readonly rounds: number;
  readonly gradient: boolean;
}

/**
 * A point's row holds the point, then 1 if its quadratics will do as they are, and otherwise these results: the ELBO, or
 * `NO_VALUE`; what its rounds had left to gain; and perhaps its gradient and the means of the diffuse states at the first time.
 */
export const RESULT = { elbo: 0, residual: 1, gradient: 2 } as const;

export const resultWidth = ({ variables, flat }: ModelProgram, { gradient }: Settling): number =>
  RESULT.gradient + (gradient ? variables + flat.length : 0);

/** A search takes no value from rounds that leave more than this. */
const UNSETTLED = 1e-2;

/** A search's rounds may leave this share of what the search itself has left to gain, up to `UNSETTLED`. */
const INEXACT = 1e-3;

/** The states whose rows of Ω the pass forward needs: those with shocks, or with parameters to be differentiated. */
export function activeStates(program: ModelProgram, gradient: boolean): number[] {
  const { x, move } = outlineOf(program);
  return covarianceOf(move).flatMap((row, i) =>
    row.every((value) => is(value, 0)) && (!gradient || isConstantIn([...move.T[i], move.d[i]], x)) ? [] : i,
  );
}

function chained(score: Advanced['score'], x: readonly Expr[]): Expr[] {
  const entries = score.map(([entry]) => entry);
  const slopes = score.map(([, slope]) => slope);
  return jacobian(entries, x).map((derivatives) => inner(derivatives, slopes));
}

/** One round at x, which moves each quadratic a `share` of the way to its refit. */
function round(scan: ScanBuilder, item: Item, x: readonly Expr[], share: Expr, gradient: boolean) {
  const { states: m, flat, offset } = item.program;
  const active = activeStates(item.program, gradient);
  const wanted = gradient ? x : [];
  const first = item.backward(x, ({ omega, Omega }) => active.flatMap((i) => [omega[i], ...Omega[i]]));
  const aheadAt = (t: Expr): Information => {
    const next = reader(item.kept(t));
    const rows = range(m).map((i) => (active.includes(i) ? next(m + 1) : range(m + 1).map(() => ZERO)));
    return { omega: rows.map(([value]) => value), Omega: rows.map((row) => row.slice(1)) };
  };

  const opened = advance(flatMoments(flatShocks(flat, m), first.flat.gains, m), item.opening(x), first.known);
  const carried = scan.reals([
    first.proper,
    sub(first.logVolume, opened.energy),
    0,
    ...chained(opened.score, wanted),
    ...opened.a,
    ...packed(opened.P),
  ]);
  const next = reader(carried);
  const [proper, elbo, residual] = next(3);
  const slopes = next(wanted.length);
  const moments = { a: next(m), P: unpacked(m, next(carried.length)) };
  const starts = scan.values(gradient ? flat.map((i) => moments.a[i]) : []);
  scan.loop(item.times, (t) => {
    const { move, sites } = item.at(x, t);
    const refits = sites.map((site) => refit(site, moments, wanted));
    const moved = advance(moments, move, aheadAt(t));
    const score = [...moved.score, ...refits.flatMap((one) => one.score)];
    const quadratics = refits.flatMap((one, i) => {
      const safe = listed(concave(sites[i]));
      return listed(one.stepped(share)).map((value, j) => select(proper, value, safe[j]));
    });
    scan.assign(
      [...carried.slice(1), ...item.quadratics(t)],
      [
        add(elbo, sub(total(refits.map((one) => one.elbo)), add(moved.energy, offset))),
        add(residual, total(refits.map((one) => one.residual))),
        ...plus(
          slopes,
          refits.map((one) => one.slopes).reduce((sum, own) => plus(sum, own), chained(score, wanted)),
        ),
        ...moved.a,
        ...packed(moved.P),
        ...quadratics,
      ],
    );
  });
  return { elbo, slopes, starts, residual: select(mul(proper, less(residual, -NO_VALUE)), residual, -NO_VALUE) };
}

/**
 * A launch is given the row of the last table at whose point to settle, the most rounds to take, and whether it resumes an earlier
 * launch. With `bfgs`, a row of −1 asks for a search from the state in the item's own row.
 */
export function settleScan(program: ModelProgram, sharesData: boolean, settling: Settling, bfgs?: Bfgs): Scan {
  const scan = new ScanBuilder('settle', 3);
  const [row, rounds, resumes] = scan.arguments;
  const k = program.variables;
  const kept = activeStates(program, settling.gradient).length * (program.states + 1);
  const item = new Item(scan, program, sharesData, { kept, rest: bfgs?.iteration.outputs.length ?? 0 }, 'scratch');
  const [searches] = scan.values([bfgs ? less(row, 0) : 0]);
  const cells = scan.table({ kind: 'scratch', width: k + 1 + resultWidth(program, settling) })(
    select(searches, 0, row),
  );
  const result = cells.slice(k + 1);
  const search = item.rest;
  const trial = search.slice(STATE.x + k, STATE.x + 2 * k);
  const point = cells.slice(0, k).map((given, j) => (bfgs ? select(searches, trial[j], given) : given));
  const saved = [...item.progress, ...item.point];

  const fresh = [1, -NO_VALUE, 0];
  const progress = scan.reals([...fresh, cells[k], ...point].map((first, i) => select(resumes, saved[i], first)));
  const [share, last, taken, ended, ...x] = progress;
  scan.loopWhile(not(ended), rounds, () => {
    const { elbo, slopes, starts, residual } = round(scan, item, x, share, settling.gradient);
    const grown = mul(1.3, share);
    const nextShare = select(less(residual, last), select(less(grown, 1), grown, 1), mul(0.5, share));
    const isFirst = less(taken, 0.5);
    scan.assign([share, last, taken], [select(isFirst, share, nextShare), residual, add(taken, 1)]);
    const inexact = bfgs ? mul(searches, lesser(mul(INEXACT, gainOf(search, slopes)), lift(UNSETTLED / 2))) : 0;
    scan.when(less(0, add(less(last, add(settling.tolerance, inexact)), less(settling.rounds - 0.5, taken))), () => {
      const value = select(less(last, -NO_VALUE), elbo, NO_VALUE);
      scan.assign([...result, share, last, taken, ended], [value, last, ...slopes, ...starts, ...fresh, 1]);
      if (!bfgs) return;
      scan.when(searches, () => {
        const trusted = select(less(result[RESULT.residual], UNSETTLED), result[RESULT.elbo], NO_VALUE);
        scan.assign(search, inline(bfgs.iteration, [search, [trusted, ZERO, ...slopes]]));
        scan.assign([ended, ...x], [not(less(search[STATE.phase], PHASE.done)), ...trial]);
      });
    });
  });
  scan.assign(saved, progress);
  return scan.build();
}
