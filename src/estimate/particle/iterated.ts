// Iterated filtering, IF2 (Ionides, Nguyen, Atchadé, Stoev and King, 2015). Each particle has parameters of its own, which
// take a random walk through the rows, and each pass starts from the swarm that the last one left.
//
// The walk sets its own step. One of variance s² over a pass leaves the swarm a variance of about s × se. So the swarm's sd
// is the next s, which falls towards the standard error, unless the swarm has just moved further than that.

import { type Expr, mul, substitute, variable, variablesOf } from '../../compiler/graph.ts';
import { columnsOf, type Filters, type Passed, runFilters } from '../../inference/particle/filters.ts';
import { dynamicsOf } from '../../inference/particle/inputs.ts';
import { momentsOf } from '../../inference/particle/marginals.ts';
import { chosenSize, clamped } from '../../inference/particle/sizes.ts';
import { mean, range, sum, tabulate } from '../../math/vector.ts';
import { type Assignment, latest } from '../../model/dynamics.ts';
import { observedRows } from '../../model/horizon.ts';
import { parameter, REAL } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import type { Coordinates } from '../coordinates.ts';
import { isLinear } from './search.ts';

const CHAINS = 4;

const PASSES = { fewest: 6, most: 80 };

/** The search ends once so many passes have gained less than this in log-likelihood. */
const PATIENCE = { passes: 3, gain: 0.5 };

/** The first step of the walk over a pass, in coordinates, and the least that a pass keeps of the last one's. */
const FIRST_STEP = 0.7;
const SLOWEST_COOLING = 0.6;

/** The model whose last states are the coordinates, and whose parameters are their steps. */
function withWalk(model: Model, coordinates: Coordinates): Model {
  const dynamics = dynamicsOf(model);
  const walkers = coordinates.variables.map((name) => `\`${name}`);
  const values = substitute(coordinates.expressions, (name) => variable(latest(`\`${name}`)));
  const own = new Map(model.structure.parameters.map(({ name }, i) => [name, values[i]]));
  const swap = (roots: readonly Expr[]): Expr[] => substitute(roots, (name) => own.get(name));
  const swapped = ({ requires, ...one }: Assignment): Assignment => ({
    ...one,
    ...('law' in one ? { law: { ...one.law, args: swap(one.law.args) } } : { value: swap([one.value])[0] }),
    requires: requires && ((resolve) => requires((value) => resolve(swap([value])[0]))),
  });
  const steps = coordinates.variables.map((name) => `step of ${name}`);
  const walk = (share: number): Assignment[] =>
    walkers.map((name, j) => ({
      place: 'the walk of the parameters',
      name,
      law: { name: 'normal', args: [variable(latest(name)), mul(share, variable(steps[j]))] },
      requires: () => [],
    }));
  const step = dynamics.step.map(swapped);
  const observe = dynamics.observe.map((one) => ({ ...one, law: { ...one.law, args: swap(one.law.args) } }));
  // A parameter of the initial states alone has no effect later, so it walks only at the start.
  const acting = variablesOf([...step, ...observe].flatMap((one) => ('law' in one ? one.law.args : one.value)));
  const enter = walk(Math.sqrt(0.5 / observedRows(model))).filter(({ name }) => acting.includes(latest(name)));
  return {
    ...model,
    structure: {
      ...model.structure,
      parameters: steps.map((name) => parameter(name, REAL, 0)),
      dynamics: {
        ...dynamics,
        states: [...dynamics.states, ...walkers],
        initial: [...walk(Math.SQRT1_2), ...dynamics.initial.map(swapped)],
        enter: [...dynamics.enter, ...enter],
        step,
        observe,
      },
    },
  };
}

export interface Swarm {
  readonly centre: Float64Array;
  readonly spread: Float64Array;
}

/** The swarm of each chain at the end. A chain starts from each of `starts`, and further ones from the first. */
export async function iteratedFiltering(
  original: Model,
  coordinates: Coordinates,
  starts: readonly Float64Array[],
  context: Context,
): Promise<Swarm[]> {
  const model = withWalk(original, coordinates);
  const { size } = coordinates;
  const to = observedRows(model);
  const particles = chosenSize(model, Math.max(256, 64 * size, 2 * Math.min(to, 1024)));
  const count = Math.max(CHAINS, starts.length);
  const width = columnsOf(model).weight;
  const walker = (cloud: Float64Array, j: number): Float64Array =>
    cloud.subarray((width - size + j) * particles, (width - size + j + 1) * particles);
  function swarmOf(cloud: Float64Array): Swarm {
    const weights = [cloud.subarray(0, particles).map(Math.exp)];
    const moments = range(size).map((j) => momentsOf({ values: [walker(cloud, j)], weights }).estimates);
    return { centre: tabulate(size, (j) => moments[j][0]), spread: tabulate(size, (j) => moments[j][1]) };
  }

  let clouds = range(count).map((f) => {
    const cloud = new Float64Array(width * particles);
    for (const j of range(size)) walker(cloud, j).fill((starts[f] ?? starts[0])[j]);
    return cloud as Float64Array;
  });
  let swarms = clouds.map(swarmOf);
  let steps: Float64Array = new Float64Array(size).fill(FIRST_STEP);
  const history: number[] = [];
  for (let pass = 0; pass < PASSES.most; pass++) {
    const filters: Filters = { model, theta: steps, first: pass * count, count, particles, use: 'walk' };
    const logs = new Float64Array(count);
    let found: Passed['found'] = [];
    for await ({ found } of runFilters(filters, { from: 0, to, clouds, restarts: true, keeps: 'last' }, context))
      for (const [f, { increments }] of found.entries()) logs[f] += sum(increments);
    const alive = range(count).filter((f) => logs[f] > -Infinity);
    const before = swarms;
    // A chain that died tries again from where it was, and further afield if all did.
    clouds = clouds.map((cloud, f) => (alive.includes(f) ? Float64Array.from(found[f].cloud ?? []) : cloud));
    swarms = clouds.map(swarmOf);
    const next = (step: number, j: number): number => {
      if (alive.length === 0) return Math.min(1.5 * step, 4);
      const moved = mean(alive.map((f) => Math.abs(swarms[f].centre[j] - before[f].centre[j])));
      const spread = Math.min(mean(alive.map((f) => swarms[f].spread[j])), FIRST_STEP);
      const farthest = isLinear(coordinates, j) ? 2 * step : FIRST_STEP;
      return clamped(Math.max(spread, moved), SLOWEST_COOLING * step, farthest);
    };
    steps = steps.map(next);
    history.push(Math.max(...logs));
    context.progress('iterated filtering', pass + 1, PASSES.most);
    const earlier = Math.max(...history.slice(0, -PATIENCE.passes));
    if (pass + 1 >= PASSES.fewest && Math.max(...history) < earlier + PATIENCE.gain) break;
    if (pass + 1 >= 2 * PASSES.fewest && earlier === -Infinity && alive.length === 0) break;
  }
  // Several points can stand for the same parameters, as ±u do for an sd.
  const usual = (u: Float64Array): Float64Array => coordinates.moved(starts[0], coordinates.natural(u));
  return swarms.map(({ centre, spread }) => ({
    centre: usual(centre),
    spread: spread.map((sd, j) => Math.max(sd, steps[j] / 4)),
  }));
}
