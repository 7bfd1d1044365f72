// Coefficients that a model holds in its state, as parameters. A diffuse state has a flat prior of density 1, so a
// parameter with that prior leaves the posterior and the evidence as they were.

import { is, mul, variable } from '../../compiler/graph.ts';
import { dot, present, range } from '../../math/vector.ts';
import { type Block, type Entry, entry } from '../../model/block.ts';
import { type Parameter, parameter, REAL } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { regressorIn, shockOf } from './scales.ts';

/** The names of the coefficients that start diffuse, never change, and move no other state. */
export function stateCoefficients({ states, parameters, T, R, d }: Block): string[] {
  const isConstant = (i: number): boolean => {
    const links = T.filter(({ row, col }) => row === i || col === i);
    const stays = links.length === 1 && links[0].row === links[0].col && is(links[0].value, 1);
    return stays && ![...R, ...d].some(({ row }) => row === i);
  };
  return states
    .filter(({ coefficient, start }, i) => coefficient && start === 'diffuse' && isConstant(i))
    .map(({ name }) => name)
    .filter((name) => !parameters.some((one) => one.name === name));
}

const placesOf = ({ states }: Block, names: readonly string[]): number[] =>
  names.map((name) => states.findIndex((state) => state.name === name));

/** Its scale is the value that would move its signal by about one shock. */
function parameterFor(model: Model, state: number): Parameter {
  const { states, Z } = model.structure;
  const loading = Z.find(({ col }) => col === state);
  const x = present(loading ? regressorIn(model, loading.value) : new Float64Array(0));
  const scale = shockOf(model, loading?.row ?? 0) / (Math.sqrt(dot(x, x) / x.length) || 1);
  return parameter(states[state].name, REAL, 0, { scale });
}

/** The model without these states, and with a parameter in place of each. They follow its own parameters. */
export function withCoefficientsMoved(model: Model, names: readonly string[]): Model {
  if (names.length === 0) return model;
  const part = model.structure;
  const moved = placesOf(part, names);
  const kept = range(part.states.length).filter((i) => !moved.includes(i));
  const inRows = (entries: readonly Entry[]): Entry[] =>
    entries.filter(({ row }) => kept.includes(row)).map((e) => ({ ...e, row: kept.indexOf(e.row) }));
  const inColumns = (entries: readonly Entry[]): Entry[] =>
    entries.filter(({ col }) => kept.includes(col)).map((e) => ({ ...e, col: kept.indexOf(e.col) }));
  const effects = (loadings: readonly Entry[]): Entry[] =>
    loadings
      .filter(({ col }) => moved.includes(col))
      .map(({ row, col, value }) => entry(row, 0, mul(variable(part.states[col].name), value)));
  const structure: Block = {
    ...part,
    parameters: [...part.parameters, ...moved.map((i) => parameterFor(model, i))],
    states: kept.map((i) => part.states[i]),
    T: inRows(inColumns(part.T)),
    P1: inRows(inColumns(part.P1)),
    R: inRows(part.R),
    d: inRows(part.d),
    a1: inRows(part.a1),
    Z: inColumns(part.Z),
    W: inColumns(part.W),
    c: [...part.c, ...effects(part.Z)],
    w: [...part.w, ...effects(part.W)],
  };
  return { ...model, structure };
}

/** The same parameters, but each state stays in its place, and starts at its parameter. */
export function withCoefficientsPinned(model: Model, names: readonly string[]): Model {
  if (names.length === 0) return model;
  const part = model.structure;
  const pinned = placesOf(part, names);
  const others = (entries: readonly Entry[]): Entry[] => entries.filter(({ row }) => !pinned.includes(row));
  const structure: Block = {
    ...part,
    parameters: [...part.parameters, ...pinned.map((i) => parameterFor(model, i))],
    states: part.states.map((state, i) => (pinned.includes(i) ? { ...state, start: 'known' } : state)),
    a1: [...others(part.a1), ...pinned.map((i, k) => entry(i, 0, variable(names[k])))],
    P1: others(part.P1).filter(({ col }) => !pinned.includes(col)),
  };
  return { ...model, structure };
}
