// Systematic resampling (Kitagawa, 1996) in three scans, none of which needs a barrier. The first sums the weights within
// groups, and the second the groups within filters. In the third each new particle finds its parent by two binary searches.
//
// A filter resamples only when its effective size (Σ w)² / Σ w² is below half of its particles.

import { ScanBuilder, type Table } from '../../src/compiler/builder.ts';
import {
  add,
  call,
  div,
  type Expr,
  exp,
  less,
  log,
  mul,
  type Operand,
  select,
  square,
  sub,
} from '../../src/compiler/graph.ts';
import type { Scan } from '../../src/compiler/scan.ts';
import { IMPOSSIBLE, quotient } from './advance.ts';
import { CLOUD, DEAD } from './plan.ts';

/**
 * A summary of weights: the largest logarithm, and the sums of the weights and of their squares over the largest.
 * A filter's summary also holds the uniform that places its parents.
 */
export const SUMMARY = { top: 0, sum: 1, squares: 2, uniform: 3, width: 4 } as const;

/** A plain array of any length: a table of one row and one column, whose item is the index. */
function arrayIn(b: ScanBuilder, kind: 'input' | 'scratch'): (index: Expr) => Expr {
  const table = b.table({ kind, width: 1 });
  return (index) => table(0, index)[0];
}

const summaryAt = (array: (index: Expr) => Expr, index: Expr): Expr[] =>
  [SUMMARY.top, SUMMARY.sum, SUMMARY.squares].map((k) => array(add(mul(index, SUMMARY.width), k)));

/**
 * An item sums so many members, which are particles or groups, and notes their running sums. The arguments are the items,
 * the members of each, and the place of the first item's summary.
 */
export function sumScan(members: 'particles' | 'groups'): Scan {
  const b = new ScanBuilder(`sums of ${members}`, 3);
  const [items, size, offset] = b.arguments;
  const parts = arrayIn(b, 'input');
  const running = arrayIn(b, 'scratch');
  const summaries = arrayIn(b, 'scratch');
  b.when(less(b.item, items), () => {
    const member = (k: Expr): Expr => add(mul(b.item, size), k);
    const partAt = (k: Expr): Operand[] =>
      members === 'groups' ? summaryAt(parts, member(k)) : [parts(member(k)), 1, 1];
    const [top, sum, squares] = b.reals([DEAD, 0, 0]);
    b.loop(size, (k) => {
      const [own] = partAt(k);
      b.assign([top], [select(less(top, own), own, top)]);
    });
    b.loop(size, (k) => {
      const [own, ownSum, ownSquares] = partAt(k);
      const scale = exp(sub(own, top));
      const next = add(sum, mul(scale, ownSum));
      b.assign([sum, squares, running(member(k))], [next, add(squares, mul(square(scale), ownSquares)), next]);
    });
    b.assign(summaryAt(summaries, add(offset, b.item)), [top, sum, squares]);
  });
  return b.build();
}

/** Keeps a position below the last running sum, whatever the rounding. */
const BELOW_ONE = 1 - 2 ** -22;

/**
 * Among `size` running sums from `first` on, the first that is above `share` of the last; and how far the position lies
 * into that member's own weight, as a share. `depth` is the base-2 logarithm of `size`, rounded up.
 */
function locate(b: ScanBuilder, running: (index: Expr) => Expr, first: Expr, size: Expr, depth: Expr, share: Expr) {
  const last = add(first, sub(size, 1));
  const whole = running(last);
  const [position] = b.values([mul(whole, select(less(share, BELOW_ONE), share, BELOW_ONE))]);
  const [low, high] = b.integers([first, last]);
  const [below, above] = b.reals([0, whole]);
  b.loop(depth, () => {
    const [middle] = b.values([add(low, call('toInteger', mul(sub(high, low), 0.5)))]);
    const sum = running(middle);
    const isLeft = less(position, sum);
    b.assign(
      [low, high, below, above],
      [
        select(isLeft, low, add(middle, 1)),
        select(isLeft, middle, high),
        select(isLeft, below, sum),
        select(isLeft, sum, above),
      ],
    );
  });
  return { member: b.values([high])[0], share: div(sub(position, below), sub(above, below)) };
}

/**
 * An item is a particle of the new cloud, with so many columns of states. The arguments are the particles and the groups
 * of a filter, the size of a group, the depths of the two searches, and the place of the first filter's summary.
 */
export function resampleScan(columns: number): Scan {
  const b = new ScanBuilder('resampling', 6);
  const [particles, groups, size, groupDepth, depth, offset] = b.arguments;
  const cloudOf = (kind: 'input' | 'output'): Table => b.table({ kind, width: CLOUD.states + columns });
  const [old, next] = [cloudOf('input'), cloudOf('output')];
  const [logWeights, withinGroups, withinFilters, summaries] = [0, 1, 2, 3].map(() => arrayIn(b, 'input'));
  const [filter] = b.values([quotient(b.item, particles)]);
  const [first, place] = b.values([mul(filter, particles), add(offset, filter)]);
  const [top, sum, squares] = b.values(summaryAt(summaries, place));
  const own = logWeights(b.item);
  const [parent] = b.integers([b.item]);
  const [logWeight] = b.reals([select(less(IMPOSSIBLE, own), sub(sub(own, top), log(div(sum, particles))), DEAD)]);
  b.when(less(mul(2, square(sum)), mul(squares, particles)), () => {
    const uniform = summaries(add(mul(place, SUMMARY.width), SUMMARY.uniform));
    const share = div(add(sub(b.item, first), uniform), particles);
    const group = locate(b, withinFilters, mul(filter, groups), groups, groupDepth, share);
    const { member } = locate(b, withinGroups, mul(group.member, size), size, depth, group.share);
    b.assign([parent, logWeight], [member, 0]);
  });
  b.assign(next(0), [logWeight, sub(parent, first), ...old(0, parent).slice(CLOUD.states)]);
  return b.build();
}
