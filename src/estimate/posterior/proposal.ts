// The importance density: a mixture of t's, in coordinates that are warped to take out their skew. It is refitted to
// weighted draws by EM, and grows a component where it covers them worst (Cappé, Douc, Guillin, Marin and Robert, 2008;
// Hoogerheide, Opschoor and van Dijk, 2012).

import { columnOf, type Dense, dense, fromRows, rowOf, scaled } from '../../math/dense.ts';
import type { Stream } from '../../math/random.ts';
import { normalCdf } from '../../math/special.ts';
import { dot, range, tabulate } from '../../math/vector.ts';
import { type Component, drawFrom, fitted, logDensities, type Mixture, normalised, type Weighted } from './mixture.ts';
import { kish, quantileOf, systematic } from './weights.ts';

/** u = centre + scale · (z + skew · (√(z² + BEND²) − BEND)), whose slope goes smoothly from 1 − skew to 1 + skew. */
interface Warp {
  readonly centre: number;
  readonly scale: number;
  readonly skew: number;
}

const BEND = 1.5;

/** The logarithm of a half-normal has the `most`. Less than the `least` may be noise, which would only bend a ridge. */
const SKEW = { least: 0.2, most: 0.85 } as const;

const STRAIGHT: Warp = { centre: 0, scale: 1, skew: 0 };

const warped = ({ centre, scale, skew }: Warp, z: number): number =>
  centre + scale * (z + skew * (Math.sqrt(z * z + BEND * BEND) - BEND));

function unwarped({ centre, scale, skew }: Warp, u: number): number {
  const y = (u - centre) / scale + skew * BEND;
  const flatness = 1 - skew * skew;
  return (y - skew * Math.sqrt(y * y + flatness * BEND * BEND)) / flatness;
}

/** The warp that sends the normal's quantiles at 0 and ±BEND to those of the values. */
function warpOf(values: Float64Array, weights: Float64Array): Warp {
  const [lower, centre, upper] = [-BEND, 0, BEND].map((z) => quantileOf(values, weights, normalCdf(z)));
  const skew = (lower + upper - 2 * centre) / (upper - lower) / (Math.SQRT2 - 1);
  if (!(Math.abs(skew) > SKEW.least)) return STRAIGHT;
  return { centre, scale: (upper - lower) / (2 * BEND), skew: Math.max(Math.min(skew, SKEW.most), -SKEW.most) };
}

export interface Proposal {
  readonly warps: readonly Warp[];
  /** The components that are fitted, and the wide ones that bound the weights where those fall short (Hesterberg, 1995). */
  readonly main: Mixture;
  readonly defensive: Mixture;
}

const DEFENSIVE = { weight: 0.1, df: 4, width: 1.8 } as const;

/** The radius of a t varies too much for a normal in many dimensions, unless its degrees of freedom grow with them. */
export const degreesFor = (size: number): number => 6 + 2 * Math.min(Math.floor(size / 3), 10);

const widened = (mixture: Mixture): Component[] =>
  mixture.map((one) => ({ ...one, df: DEFENSIVE.df, root: scaled(one.root, DEFENSIVE.width) }));

/** `others` join the defensive components, with their own weights beside the sum of those. */
export function proposalOf(main: Mixture, others: Mixture = []): Proposal {
  const own = normalised(main);
  return { warps: range(own[0].centre.length).map(() => STRAIGHT), main: own, defensive: [...widened(own), ...others] };
}

const wholeOf = ({ main, defensive }: Proposal): Mixture => [
  ...normalised(main, 1 - DEFENSIVE.weight),
  ...normalised(defensive, DEFENSIVE.weight),
];

function mapped(warps: readonly Warp[], { rows, cols, data }: Dense, map: typeof warped): Dense {
  const result = new Float64Array(data.length);
  for (let j = 0; j < cols; j++) for (let e = j; e < data.length; e += cols) result[e] = map(warps[j], data[e]);
  return { rows, cols, data: result };
}

export const drawnBy = (proposal: Proposal, count: number, stream: Stream): Dense =>
  mapped(proposal.warps, drawFrom(wholeOf(proposal), count, stream), warped);

export function logProposal(proposal: Proposal, points: Dense): Float64Array {
  const straight = mapped(proposal.warps, points, unwarped);
  const values = logDensities(wholeOf(proposal), straight);
  for (let n = 0, e = 0; n < points.rows; n++) {
    let slopes = 1;
    for (const { scale, skew } of proposal.warps) {
      const z = straight.data[e++];
      slopes *= scale * (1 + (skew * z) / Math.sqrt(z * z + BEND * BEND));
    }
    values[n] -= Math.log(slopes);
  }
  return values;
}

/** A component under other warps, with each coordinate's interval of ±1 scale kept in its place. */
function rewarped(component: Component, from: readonly Warp[], to: readonly Warp[]): Component {
  const { centre, root } = component;
  const widths = centre.map((_, j) => Math.sqrt(dot(rowOf(root, j), rowOf(root, j))));
  const end = (side: number): Float64Array =>
    centre.map((z, j) => unwarped(to[j], warped(from[j], z + side * widths[j])));
  const lower = end(-1);
  const upper = end(1);
  return {
    ...component,
    centre: lower.map((z, j) => (z + upper[j]) / 2),
    root: dense(
      root.rows,
      root.cols,
      (i, j) => (root.data[i * root.cols + j] * (upper[i] - lower[i])) / (2 * widths[i]),
    ),
  };
}

/** The mixture with a further component at the point that adds most to the variance of the weights under it. */
function grown(mixture: Mixture, { points, weights }: Weighted, logTargets: Float64Array): Mixture {
  const logs = logDensities(mixture, points);
  const harm = tabulate(points.rows, (n) => Math.log(weights[n]) + logTargets[n] - logs[n]);
  const centre = rowOf(
    points,
    harm.reduce((worst, value, n) => (value > harm[worst] ? n : worst), 0),
  ).slice();
  const nearness = mixture.map((one) => logDensities([one], fromRows([centre]))[0]);
  const nearest = mixture[nearness.indexOf(Math.max(...nearness))];
  return normalised([...mixture, { ...nearest, centre, weight: 0.15 }]);
}

/** The most components, and the effective draws that each of their numbers needs. */
const COMPONENTS = { most: 8, drawsEach: 10, addedAtOnce: 2 } as const;

const EM_STEPS = 8;

/** At most `count` of the points, which stand for them all. */
function thinned({ points, weights }: Weighted, count: number): Weighted & { readonly rows: number[] } {
  const copies = new Map<number, number>();
  for (const n of systematic(weights, count, 0.5)) copies.set(n, (copies.get(n) ?? 0) + 1);
  const rows = [...copies.keys()];
  return {
    rows,
    points: dense(rows.length, points.cols, (i, j) => points.data[rows[i] * points.cols + j]),
    weights: Float64Array.from(copies.values(), (number) => number / count),
  };
}

/**
 * The proposal, refitted to weighted points. `logTargets` is the log-density that it is to match at each. `skewed` says
 * which coordinates may be warped.
 */
export function refitted(old: Proposal, all: Weighted, logTargets: Float64Array, skewed: readonly boolean[]): Proposal {
  const d = all.points.cols;
  const effective = kish(all.weights);
  const { rows, points, weights } = thinned(all, Math.ceil(Math.min(3 * effective, Math.max(3000, 20 * d * d))));
  const warps = old.warps.map((warp, j) => (skewed[j] ? warpOf(columnOf(points, j), weights) : warp));
  const straight = { points: mapped(warps, points, unwarped), weights };
  const slopeAt = (i: number, j: number): number => {
    const z = straight.points.data[i * d + j];
    return 1 + (warps[j].skew * z) / Math.hypot(z, BEND);
  };
  const targets = tabulate(rows.length, (i) =>
    warps.reduce((total, _, j) => total + Math.log(slopeAt(i, j)), logTargets[rows[i]]),
  );
  const inertia = (2 * d + 2) / effective;
  let main = fitted(
    old.main.map((one) => rewarped(one, old.warps, warps)),
    straight,
    inertia,
    EM_STEPS / 2,
  );
  const room = Math.min(effective / (COMPONENTS.drawsEach * ((d * (d + 3)) / 2 + 1)), COMPONENTS.most);
  for (let added = 0; added < COMPONENTS.addedAtOnce && main.length + 1 <= room; added++) {
    main = fitted(grown(main, straight, targets), straight, inertia, EM_STEPS);
  }
  return { ...proposalOf(main.filter(({ weight }) => weight * effective > 0.01)), warps };
}
