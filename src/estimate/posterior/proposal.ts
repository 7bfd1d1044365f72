// The importance density: a mixture of t's, in coordinates that a flow has straightened. It is refitted to weighted draws
// by EM, and grows a component where it covers them worst (Cappé, Douc, Guillin, Marin and Robert, 2008; Hoogerheide,
// Opschoor and van Dijk, 2012).

import { cholesky, type Dense, dense, fromRows, gram, identity, rowOf, scaled, zeros } from '../../math/dense.ts';
import type { Stream } from '../../math/random.ts';
import { addScaled, range, tabulate } from '../../math/vector.ts';
import { backward, type Flow, flowOf, forward, identityFlow } from './flow.ts';
import { type Component, drawFrom, fitted, logDensities, type Mixture, normalised, type Weighted } from './mixture.ts';
import { kish, systematic } from './weights.ts';

/** A mixture in the coordinates of a flow, with its share of a proposal's draws. */
interface Part {
  readonly share: number;
  readonly flow: Flow;
  readonly mixture: Mixture;
}

/** The first part is fitted. The others are wide, and bound the weights where that falls short (Hesterberg, 1995). */
export type Proposal = readonly Part[];

/** The shares of the wide parts, within the flow and outside it, and the shapes of their components. */
const DEFENSIVE = { within: 0.1, outside: 0.06, df: 4, width: 1.6, stretch: 3 } as const;

/** The radius of a t varies too much for a normal in many dimensions, unless its degrees of freedom grow with them. */
export const degreesFor = (size: number): number => 4 + 2 * Math.min(Math.ceil(size / 3), 11);

const widened = (one: Component): Component => ({ ...one, df: DEFENSIVE.df, root: scaled(one.root, DEFENSIVE.width) });

/** Copies of a component, each drawn out along one of the first coordinates. A tail towards an end runs along just one. */
const stretched = ({ centre, root }: Component, count: number): Component[] =>
  range(count).map((k) => ({
    weight: 2 / count,
    df: DEFENSIVE.df,
    centre,
    root: dense(root.rows, root.cols, (i, j) => root.data[i * root.cols + j] * (j === k ? DEFENSIVE.stretch : 1)),
  }));

function proposalIn(flow: Flow, main: Mixture, within: Mixture, outside: Mixture): Proposal {
  return [
    { share: 1 - DEFENSIVE.within - DEFENSIVE.outside, flow, mixture: normalised(main) },
    { share: DEFENSIVE.within, flow, mixture: normalised(within) },
    { share: DEFENSIVE.outside, flow: identityFlow(flow.centre.length), mixture: normalised(outside) },
  ];
}

/** A first proposal, in the coordinates themselves. */
export const proposalOf = (main: Mixture, wide: Component = widened(main[0])): Proposal =>
  proposalIn(identityFlow(wide.centre.length), main, main.map(widened), [wide]);

export function drawnBy(proposal: Proposal, count: number, stream: Stream): Dense {
  const points = zeros(count, proposal[0].flow.centre.length);
  const rows = proposal.map((): number[] => []);
  for (let n = 0; n < count; n++) {
    let k = 0;
    for (let rest = stream.uniform() - proposal[0].share; rest > 0 && k + 1 < rows.length; )
      rest -= proposal[++k].share;
    rows[k].push(n);
  }
  for (const [k, { flow, mixture }] of proposal.entries()) {
    const { cols, data } = forward(flow, drawFrom(mixture, rows[k].length, stream));
    for (let i = 0; i < rows[k].length; i++) {
      for (let j = 0; j < cols; j++) points.data[rows[k][i] * cols + j] = data[i * cols + j];
    }
  }
  return points;
}

export function logProposal(proposal: Proposal, at: Dense): Float64Array {
  const [first, ...others] = [...new Set(proposal.map(({ flow }) => flow))].map((flow) => {
    const { points, logSlopes } = backward(flow, at);
    const mixture = proposal.flatMap((part) => (part.flow === flow ? normalised(part.mixture, part.share) : []));
    return addScaled(logDensities(mixture, points), -1, logSlopes);
  });
  for (const logs of others) {
    for (let n = 0; n < first.length; n++) {
      first[n] = Math.max(first[n], logs[n]) + Math.log1p(Math.exp(-Math.abs(first[n] - logs[n])));
    }
  }
  return first;
}

/** A component under another flow, which is taken to be linear across it. There is none if that is singular. */
function carried(component: Component, from: Flow, to: Flow): Component[] {
  const { centre, root } = component;
  const d = centre.length;
  const along = (side: number): Dense => dense(d, d, (k, j) => centre[j] + side * root.data[j * d + k]);
  const [below, at, above] = [-1, 0, 1].map((side) => backward(to, forward(from, along(side))).points);
  const own = cholesky(gram(dense(d, d, (j, k) => (above.data[k * d + j] - below.data[k * d + j]) / 2)));
  return own ? [{ ...component, centre: rowOf(at, 0), root: own }] : [];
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

/** The component that a flow whitens, but in which the first `shaped` coordinates are independent of all the others. */
function uncorrelated({ centre, root }: Flow, shaped: number): Component {
  const { rows: d, data } = gram(root);
  const apart = dense(d, d, (i, j) => (i === j || Math.min(i, j) >= shaped ? data[i * d + j] : 0));
  return { weight: 1, df: DEFENSIVE.df, centre, root: cholesky(apart) ?? root };
}

/** The most components, and the effective draws that each of their numbers needs. */
const COMPONENTS = { most: 7, drawsEach: 10, addedAtOnce: 2 } as const;

const EM_STEPS = 5;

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

/** The proposal, refitted to weighted points. `logTargets` is the log-density to match at each; `shaped` is as for `flowOf`. */
export function refitted(old: Proposal, all: Weighted, logTargets: Float64Array, shaped: number): Proposal {
  const d = all.points.cols;
  const effective = kish(all.weights);
  const { rows, ...some } = thinned(all, Math.ceil(Math.min(3 * effective, Math.max(2500, 30 * d * d))));
  const flow = flowOf(some, Math.min(effective, rows.length), shaped);
  const { points, logSlopes } = backward(flow, some.points);
  const straight = { points, weights: some.weights };
  const start = old[0].mixture.flatMap((one) => carried(one, old[0].flow, flow));
  if (start.length === 0) return old;
  const inertia = (2 * d + 2) / effective;
  const room = Math.min(effective / (COMPONENTS.drawsEach * ((d * (d + 3)) / 2 + 1)), COMPONENTS.most);
  const targets = logSlopes.map((slope, i) => logTargets[rows[i]] + slope);
  let main = fitted(start, straight, inertia, EM_STEPS);
  for (let added = 0; added < COMPONENTS.addedAtOnce && main.length + 1 <= room; added++) {
    main = fitted(grown(main, straight, targets), straight, inertia, EM_STEPS);
  }
  const [whole] = fitted([{ ...main[0], weight: 1, centre: new Float64Array(d), root: identity(d) }], straight, 0, 2);
  const kept = main.filter(({ weight }) => weight * effective > 0.01);
  return proposalIn(flow, kept, [widened(whole), ...stretched(whole, shaped)], [widened(uncorrelated(flow, shaped))]);
}
