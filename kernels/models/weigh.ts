// Importance sampling from an item's Gaussian. A thread carries a whole island of antithetic pairs, which so share each
// load of the gains, and are resampled with no word to other threads. At the end of each block of times it reports the
// logarithm of the island's mean weight in that block, and its mean log-weight.

import { ScanBuilder, type Table } from '../../src/compiler/builder.ts';
import {
  add,
  call,
  div,
  type Expr,
  exp,
  inner,
  is,
  less,
  log,
  mul,
  neg,
  select,
  sub,
  total,
  ZERO,
} from '../../src/compiler/graph.ts';
import { packedSize, plus, times } from '../../src/compiler/matrix.ts';
import type { Scan } from '../../src/compiler/scan.ts';
import { range } from '../../src/math/vector.ts';
import { HEAVY_DF, heavyTailed } from '../draws/heavy-start.ts';
import { NO_VALUE } from '../kalman/likelihood.ts';
import { flatShocks, type Gain, type Shock, shocked, shocksOf } from './gaussian.ts';
import { Item } from './passes.ts';
import { type ModelProgram, outlineOf, reader, type Site } from './program.ts';

export interface Island {
  readonly pairs: number;
  /** The times in a block. */
  readonly every: number;
  /** Whether its members are resampled after each block. If not, a pair's second member mirrors its first. */
  readonly resamples: boolean;
  /** Whether a diffuse start is drawn from a Student's t, against a posterior with heavier tails than a Gaussian's. */
  readonly heavyStart?: boolean;
}

/** The gains of the moves are kept by time, in rows wide enough for a state too, and those of the opening after the point. */
export function widthsOf(program: ModelProgram): { kept: number; rest: number } {
  const { states, flat } = program;
  const { opening, move } = outlineOf(program);
  const first = flat.length * 2 + packedSize(flat.length - 1) + shocksOf(opening).shocks.length * (states + 2);
  return { kept: Math.max(shocksOf(move).shocks.length * (states + 2), states), rest: 1 + first };
}

/** A diffuse element's gain needs only the elements before it, as the rest of the state is still zero. */
const flattened = (gains: readonly Gain[], flat?: readonly number[]): Expr[] =>
  gains.flatMap(({ h, sd, K }, s) => [h, sd, ...(flat?.slice(0, s).map((i) => K[i]) ?? K)]);

function gainsIn(next: (count: number) => Expr[], shocks: readonly Shock[], flat?: readonly number[]): Gain[] {
  return shocks.map(({ loading }, s) => {
    const [h, sd, ...K] = next(2 + (flat ? s : loading.length));
    return { h, sd, K: flat ? loading.map((_, i) => K[flat.indexOf(i)] ?? ZERO) : K };
  });
}

/** Writes the gains with which paths are drawn, at the point where the item has settled. */
export function gainsScan(program: ModelProgram, sharesData: boolean): Scan {
  const scan = new ScanBuilder('gains');
  const item = new Item(scan, program, sharesData, widthsOf(program));
  const { known, flat, logVolume, proper } = item.backward(scan.values(item.point), ({ gains }) => flattened(gains));
  scan.assign(item.rest, [
    select(proper, logVolume, NO_VALUE),
    ...flattened(flat.gains, program.flat),
    ...flattened(known.gains),
  ]);
  return scan.build();
}

/** A site's log-density less its quadratic, for each deviation from the mean state. */
function logWeights(site: Site, mean: readonly Expr[], deviations: readonly Expr[][]): Expr[] {
  const { Z, c, b, C, seen } = site;
  const centre = plus(times(Z, mean), c);
  const g = plus(b, times(C, centre), -1);
  const halved = C.map((row) => row.map((value) => mul(0.5, value)));
  return deviations.map((deviation) => {
    const shift = times(Z, deviation);
    const quadratic = inner(shift, plus(g, times(halved, shift), -1));
    const weight = sub(site.logDensity(plus(centre, shift)).value, quadratic);
    return is(seen, 1) ? weight : select(seen, weight, 0);
  });
}

/** The normals of a diffuse start, and the log-weight that they come with. */
function startOf(scan: ScanBuilder, size: number, heavy = false): { normals: Expr[]; weight: Expr } {
  const draws = (count: number): Expr[] => range(count).map(() => scan.draw('normal'));
  if (!heavy) return { normals: draws(size), weight: ZERO };
  const further = draws(HEAVY_DF);
  return heavyTailed(draws(size), further);
}

/** Systematic resampling into the rows of a table. Each row picks its member by comparisons, so that items stay in step. */
function resample(scan: ScanBuilder, members: readonly Expr[][], weights: readonly Expr[], rows: Table): void {
  const sums = scan.values(weights.map((_, j) => total(weights.slice(0, j + 1))));
  const uniform = scan.draw('uniform');
  scan.loop(members.length, (i) => {
    const level = mul(add(call('toReal', i), uniform), div(sums[sums.length - 1], members.length));
    const picked = members.reduce((chosen, member, j) =>
      chosen.map((value, e) => select(less(sums[j - 1], level), member[e], value)),
    );
    scan.assign(rows(i), picked);
  });
}

/**
 * A launch is given its number of islands, the first block and the number of blocks to run in each, and the row of the
 * results for the first island's block 0. One that stops short of the last block leaves its members after the last
 * time's gains, with the mean state last.
 */
export function weighScan(program: ModelProgram, sharesData: boolean, island: Island): Scan {
  const scan = new ScanBuilder('weigh', 4);
  const [islands, from, blocks, firstRow] = scan.arguments;
  const { states: m, flat, offset } = program;
  const { pairs, every, resamples } = island;
  const item = new Item(scan, program, sharesData, widthsOf(program));
  const x = scan.values(item.point);
  const waiting: Table = (i) => item.kept(add(i, item.times)).slice(0, m);
  const results = scan.table({ kind: 'scratch', width: 2 });

  const rows = range((resamples ? 2 : 1) * pairs + 1).map((i) => waiting(i));
  const variables = rows.map((row) => scan.reals(row));
  const stored = variables.slice(0, -1);
  const mean = variables[stored.length];
  const members = resamples ? stored : stored.flatMap((member) => [member, member.map(neg)]);
  /** For each stored member, its pair's value, which is negated for a second member. */
  const perMember = (ofPairs: readonly Expr[][]): Expr[][] =>
    resamples ? ofPairs.flatMap((values) => [values, values.map(neg)]) : [...ofPairs];
  const normalsFor = (shocks: readonly Shock[]): Expr[][] =>
    perMember(range(pairs).map(() => shocks.map(() => scan.draw('normal'))));
  const [common, ...weights] = scan.reals(range(1 + 2 * pairs).fill(0));

  function open(): void {
    const next = reader(item.rest);
    const [logVolume] = next(1);
    const move = item.opening(x);
    const diffuse = flatShocks(flat, m);
    const { shocks } = shocksOf(move);
    const flatGains = gainsIn(next, diffuse, flat);
    const knownGains = gainsIn(next, shocks);
    const origin = range(m).map(() => ZERO);
    const centre = shocked(plus(shocked(origin, diffuse, flatGains).state, move.d), shocks, knownGains);
    const starts = range(pairs).map(() => startOf(scan, flat.length, island.heavyStart));
    const normals = normalsFor(shocks);
    const deviations = perMember(starts.map((start) => shocked(origin, diffuse, flatGains, start.normals).state)).map(
      (state, i) => shocked(state, shocks, knownGains, normals[i]).state,
    );
    scan.assign(
      [common, ...weights, ...variables.flat()],
      [
        sub(logVolume, centre.energy),
        ...starts.flatMap(({ weight }) => [weight, weight]),
        ...deviations.flat(),
        ...centre.state,
      ],
    );
  }

  function weigh(block: Expr, row: Expr): void {
    const [first] = scan.values([mul(block, every)]);
    const left = sub(item.times, first);
    scan.loop(select(less(left, every), left, every), (step) => {
      const [t] = scan.values([add(first, step)]);
      const { move, sites } = item.at(x, t);
      const { shocks } = shocksOf(move);
      const own = gainsIn(reader(item.kept(t)), shocks);
      const normals = normalsFor(shocks);
      const centre = shocked(plus(times(move.T, mean), move.d), shocks, own);
      const gained = sites.map((site) => logWeights(site, mean, members)).reduce((sum, one) => plus(sum, one));
      scan.assign(
        [common, ...weights, ...variables.flat()],
        [
          sub(common, centre.energy),
          ...weights.map((weight, i) => add(weight, sub(gained[i], offset))),
          ...stored.flatMap((member, i) => shocked(times(move.T, member), shocks, own, normals[i]).state),
          ...centre.state,
        ],
      );
    });
    const [top] = scan.values([weights.reduce((most, weight) => select(less(most, weight), weight, most))]);
    const relative = scan.values(weights.map((weight) => exp(sub(weight, top))));
    const level = add(common, top);
    const meanOf = (values: readonly Expr[]): Expr => div(total(values), values.length);
    scan.assign(
      [...results(row), common, ...weights],
      [
        add(level, log(meanOf(relative))),
        add(level, meanOf(weights.map((weight) => sub(weight, top)))),
        ...range(1 + weights.length).fill(0),
      ],
    );
    if (!resamples) return;
    resample(scan, members, relative, waiting);
    scan.assign(stored.flat(), rows.slice(0, -1).flat());
  }

  scan.loop(islands, (own) => {
    scan.when(less(from, 1), open);
    scan.loop(blocks, (passed) => {
      const [block] = scan.values([add(from, passed)]);
      weigh(block, add(add(firstRow, mul(own, Math.ceil(item.times / every))), block));
    });
  });
  scan.assign(rows.flat(), variables.flat());
  return { ...scan.build(), wide: true };
}
