// Systematic resampling (Kitagawa, 1996) in four scans, none of which needs a barrier. The first sums the weights within
// groups, and the second the groups within filters. In the third each new particle finds its parent by two binary
// searches, and in the last it takes that parent's states.

import { ScanBuilder } from '../../src/compiler/builder.ts';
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
import { range } from '../../src/math/vector.ts';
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

/**
 * A filter resamples when its effective size (Σ w)² / Σ w² is below this share of its particles. Systematic resampling adds
 * so little noise that the usual half, which carries uneven weights into the next row, has a third more variance.
 */
const THRESHOLD = 0.8;

/** Keeps a position below the last running sum, whatever the rounding. */
const BELOW_ONE = 1 - 2 ** -22;

/** An item fills so many places of the new cloud. Their searches overlap, and share the item's overhead. */
export const PLACES = 4;

/** A member, and how far a position lies into that member's own weight, as a share. */
interface Located {
  readonly member: Expr;
  readonly share: Expr;
}

/**
 * For each search, the first of `size` running sums from `member` on that is above `share` of the last. The searches take
 * `depth` steps, the base-2 logarithm of `size` rounded up.
 */
function locate(
  b: ScanBuilder,
  running: (index: Expr) => Expr,
  size: Expr,
  depth: Expr,
  searches: Located[],
): Located[] {
  const states = searches.map(({ member, share }) => {
    const [whole] = b.values([running(add(member, sub(size, 1)))]);
    const [position] = b.values([mul(whole, select(less(share, BELOW_ONE), share, BELOW_ONE))]);
    return { position, low: b.integers([member])[0], bounds: b.reals([0, whole]) };
  });
  // The answer is among so many members from `low` on.
  const [left] = b.integers([size]);
  b.loop(depth, () => {
    const [half] = b.values([call('toInteger', mul(add(left, 1), 0.5))]);
    for (const { position, low, bounds } of states) {
      const sum = running(add(low, sub(half, 1)));
      const isLeft = less(position, sum);
      b.assign(
        [low, ...bounds],
        [
          select(isLeft, low, add(low, sub(left, half))),
          select(isLeft, bounds[0], sum),
          select(isLeft, sum, bounds[1]),
        ],
      );
    }
    b.assign([left], [half]);
  });
  return states.map(({ position, low, bounds: [below, above] }) => ({
    member: low,
    share: div(sub(position, below), sub(above, below)),
  }));
}

/**
 * Writes each place's log-weight and parent. The arguments are the items, the particles and the groups of a filter, the
 * size of a group, the depths of the two searches, and the place of the first filter's summary.
 */
export function chooseScan(): Scan {
  const b = new ScanBuilder('parents', 7);
  const [items, particles, groups, size, groupDepth, depth, offset] = b.arguments;
  const choices = b.table({ kind: 'output', width: 2 });
  const [logWeights, withinGroups, withinFilters, summaries] = range(4).map(() => arrayIn(b, 'input'));
  b.when(less(b.item, items), () => {
    const [apart] = b.values([call('toInteger', mul(particles, 1 / PLACES))]);
    const [filter] = b.values([quotient(b.item, apart)]);
    const [first, place] = b.values([mul(filter, particles), add(offset, filter)]);
    const slots = b.values(range(PLACES).map((k) => add(first, add(b.item, mul(sub(k, filter), apart)))));
    const [top, sum, squares] = b.values(summaryAt(summaries, place));
    const [scale] = b.values([log(div(sum, particles))]);
    const carried = (own: Expr): Expr => select(less(IMPOSSIBLE, own), sub(sub(own, top), scale), DEAD);
    const weights = b.reals(slots.map((slot) => carried(logWeights(slot))));
    const parents = b.integers(slots);
    b.when(less(square(sum), mul(mul(THRESHOLD, squares), particles)), () => {
      const [uniform] = b.values([summaries(add(mul(place, SUMMARY.width), SUMMARY.uniform))]);
      const inFilter = slots.map((slot) => ({
        member: mul(filter, groups),
        share: div(add(sub(slot, first), uniform), particles),
      }));
      const inGroups = locate(b, withinFilters, groups, groupDepth, inFilter).map(({ member, share }) => ({
        member: mul(member, size),
        share,
      }));
      const found = locate(b, withinGroups, size, depth, inGroups).map(({ member }) => member);
      b.assign([...parents, ...weights], [...found, ...weights.map(() => 0)]);
    });
    for (const [k, slot] of slots.entries()) b.assign(choices(0, slot), [weights[k], parents[k]]);
  });
  return b.build();
}

/** Fills the new cloud, which has so many columns of states. An item is a place, and the argument is a filter's size. */
export function inheritScan(columns: number): Scan {
  const b = new ScanBuilder('inheritance', 1);
  const [particles] = b.arguments;
  const [logWeight, chosen] = b.table({ kind: 'input', width: 2 })(0);
  const old = b.table({ kind: 'input', width: CLOUD.states + columns });
  const next = b.table({ kind: 'output', width: CLOUD.states + columns });
  const [parent] = b.values([call('toInteger', chosen)]);
  const own = sub(parent, mul(quotient(parent, particles), particles));
  b.assign(next(0), [logWeight, own, ...old(0, parent).slice(CLOUD.states)]);
  return b.build();
}
