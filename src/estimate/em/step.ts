// One step of EM for any Gaussian model, in the coordinates of a fit.
//
// The complete data are the states and all the observations. Where an equation has no noise of its own they pin its
// parameters down, and no M-step can move those. They maximise the likelihood itself instead (Liu and Rubin's ECME).

import { variablesOf } from '../../compiler/graph.ts';
import { InputError } from '../../errors.ts';
import { score } from '../../inference/kalman/score.ts';
import { cholesky, identity, scaled } from '../../math/dense.ts';
import { type BfgsOptions, bfgs, drive, type Objective } from '../../math/optimise.ts';
import { toDense } from '../../math/sparse.ts';
import { bind, bindersOf } from '../../model/bind.ts';
import type { Model } from '../../model/structure.ts';
import { type System, startingAs } from '../../model/system.ts';
import type { Coordinates } from '../coordinates.ts';
import { closedForm } from './closed-form.ts';
import { equationOf } from './equation.ts';
import { expectations, type Sums } from './expectations.ts';
import type { EmMap } from './loop.ts';
import { type Expected, type Part, partOf, type StationaryStart, surrogate } from './surrogate.ts';

/** Optimises in the coordinates that `moves` marks. It stays where it is if the objective has no value there. */
function optimiseIn(
  objective: Objective,
  start: Float64Array,
  moves: readonly boolean[],
  options: BfgsOptions,
): Float64Array {
  if (!moves.includes(true)) return start;
  const within: Objective = (u) => {
    const found = objective(u);
    return found && { value: found.value, gradient: found.gradient.map((slope, j) => (moves[j] ? slope : 0)) };
  };
  return drive(bfgs(start, options), within)?.x ?? start;
}

/** The point of these parameters, unless they are out of range. */
export function pointOf(coordinates: Coordinates, theta: Float64Array): Float64Array | undefined {
  try {
    return coordinates.free(theta);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The coordinates of a fit are free of units, so they are their own chart. */
export const freeChart: EmMap<Float64Array>['chart'] = { vector: (u) => u, point: (u) => u };

/** `count` replaces the number of times in the sums, for complete data that are differenced. */
export function emStep(model: Model, coordinates: Coordinates, count?: number): EmMap<Float64Array>['step'] {
  const { structure, y } = model;
  const { T, d, Z, c, a1, states } = structure;
  const { V, H, P1 } = bindersOf(model);
  const equations = {
    transition: equationOf(structure, states.length, T, d, V),
    observation: equationOf(structure, y.cols, Z, c, H),
    start: equationOf(structure, states.length, [], a1, P1),
  };
  const regressors = { transition: equations.transition.regressors, observation: equations.observation.regressors };
  // In coordinates that are free of units, each time brings about one unit of information.
  const inverseHessian = scaled(identity(coordinates.size), 1 / y.rows);
  const joined = [...new Set(coordinates.axes.map(({ constraint }) => constraint.names))];
  const hasDensity = ({ sums }: Part): boolean => sums.count > 0 && !!cholesky(sums.covariance);

  /** A stationary start with no density adds its parameters to `held`. */
  function stationaryStart(system: System, sums: Sums, held: Set<string>): StationaryStart | undefined {
    const rows = startingAs(system, 'stationary');
    const part = partOf(
      sums,
      rows.filter((i) => system.P1.data[i * (states.length + 1)] > 0),
    );
    if (part.rows.length > 0 && hasDensity(part)) return { ...part, a1: system.a1 };
    const own = [...T, ...d, ...V.entries].filter(({ row }) => rows.includes(row));
    for (const name of variablesOf(own.map(({ value }) => value))) held.add(name);
    return undefined;
  }

  return (u) => {
    const theta = coordinates.natural(u);
    const system = bind(model, theta);
    const found = expectations(system, y, regressors);
    const held = new Set<string>();
    const expected = (['transition', 'observation', 'start'] as const).map((name): Expected => {
      const equation = equations[name];
      const sums = count && name !== 'start' ? { ...found[name], count } : found[name];
      const parts = equation.groups.flatMap(({ rows, names, regular }) => {
        const part = partOf(sums, rows);
        // The sums of the first state are those of a constant alone.
        const summed = name !== 'start' || equation.regressors.every(({ data }) => !data);
        if (regular && summed && hasDensity(part)) return [part];
        for (const one of names) held.add(one);
        return [];
      });
      return { equation, B: toDense(equation.B.bind(theta)), parts };
    });
    const start = stationaryStart(system, found.start, held);
    // Parameters under one constraint share their coordinates, so they move together or not at all.
    const free = new Set(joined.filter((names) => !names.some((name) => held.has(name))).flat());
    const moves = coordinates.axes.map(({ parameter }) => free.has(structure.parameters[parameter].name));
    const objective = coordinates.objective((at) => surrogate(model, expected, start, at));
    const height = (point?: Float64Array): number => (point && objective(point)?.value) ?? -Infinity;
    const guess = pointOf(
      coordinates,
      closedForm(structure, expected, theta, (name) => free.has(name)),
    );
    const from = guess && height(guess) >= height(u) ? u.map((x, j) => (moves[j] ? guess[j] : x)) : u;
    const raised = optimiseIn(objective, from, moves, { inverseHessian, maxIterations: 15 });
    const likelihood = coordinates.objective((at) => score(model, at));
    const rest = moves.map((does) => !does);
    return { loglik: found.loglik, next: optimiseIn(likelihood, raised, rest, { inverseHessian, maxIterations: 2 }) };
  };
}
