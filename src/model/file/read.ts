// A model from the object that a model file holds.

import { derivatives } from '../../compiler/derivative.ts';
import { type Expr, is, substitute, variable, variablesOf } from '../../compiler/graph.ts';
import { namesIn, parseSyntax, type Syntax } from '../../compiler/syntax.ts';
import type { Frame } from '../../data/frame.ts';
import { columnNamed } from '../../data/table.ts';
import { checkLimit, InputError } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { range } from '../../math/vector.ts';
import { type Block, block, diagonal, type Entry, entry, type State } from '../block.ts';
import { type Sample, sampleOf } from '../sample.ts';
import { constraintsIn, declaredIn } from './constraints.ts';
import { hasDynamics, readDynamics } from './dynamics.ts';
import { observedBy } from './observe.ts';
import { type Extent, Reader, within } from './reader.ts';
import { fromTimeZero, withCorrelatedNoise } from './rewrite.ts';
import type { Definition } from './schema.ts';
import { withStarts } from './starts.ts';
import { statementsOf } from './statements.ts';

const textsIn = (value: unknown): string[] =>
  typeof value === 'string' ? [value] : typeof value === 'object' ? Object.values(value ?? {}).flatMap(textsIn) : [];

/** The expressions that look back, and so cost the sample its first rows. */
function laggedIn({ title, description, $schema, series, states, parameters, ...others }: Definition): Syntax[] {
  const { initial, step, observe, covariates, ...entries } = others;
  const statements = Object.entries({ initial, step, observe }).flatMap(([key, texts]) => statementsOf(key, texts));
  return [...textsIn(entries), ...statements.map(({ right }) => right.text)]
    .filter((text) => /\b(lag|diff)\s*\(/.test(text))
    .map(parseSyntax);
}

function statesIn({ states = [], initialMean, initialCovariance }: Definition): State[] {
  const usual = (initialMean ?? initialCovariance) === undefined ? 'diffuse' : 'known';
  return states.map((state) =>
    typeof state === 'string' ? { name: state, start: usual } : { ...state, start: state.start ?? usual },
  );
}

function shocksIn({ shocks, selection }: Definition, states: readonly State[]): string[] {
  if (shocks) return shocks;
  if (!Array.isArray(selection)) return states.map(({ name }) => name);
  return range(selection[0]?.length ?? 0).map((k) => `shock.${k + 1}`);
}

/** Each component is linear in the states: its slopes are a row of W, and what is left is w. */
function componentsIn({ components }: Definition, states: readonly State[], reader: Reader): Partial<Block> {
  if (!components) return { components: states.map(({ name }) => name), W: diagonal(states.map(() => 1)) };
  const variables = states.map((_, j) => `state ${j}`);
  const local = new Map(states.map(({ name }, j) => [name, variable(variables[j])]));
  const statesOf = (roots: readonly Expr[]): string[] => variablesOf(roots).filter((name) => variables.includes(name));
  const W: Entry[] = [];
  const w: Entry[] = [];
  Object.entries(components).forEach(([name, source], row) => {
    const whole = reader.cell(`components.${name}`, source, local);
    const slopes = statesOf([whole]).map((state) =>
      entry(row, variables.indexOf(state), derivatives([whole], state)[0]),
    );
    if (statesOf(slopes.map(({ value }) => value)).length > 0 || slopes.some(({ value }) => is(value, 0))) {
      throw new InputError(`components.${name} is not linear in the states: ${source}. Write a weighted sum of them.`);
    }
    W.push(...slopes);
    w.push(entry(row, 0, substitute([whole], (other) => (variables.includes(other) ? 0 : undefined))[0]));
  });
  return { components: Object.keys(components), W, w };
}

/** Throws at an entry that the starts of the states leave no place for. */
function checkStates({ states, a1, P1, T, R, Q, d }: Block): void {
  for (const [key, entries] of Object.entries({ initialMean: a1, initialCovariance: P1 })) {
    const state = entries.map(({ row }) => states[row]).find(({ start }) => start !== 'known');
    if (!state) continue;
    throw new InputError(`${key} has an entry for "${state.name}", which starts ${state.start}. Write 0 there.`);
  }
  states.forEach(({ name, coefficient }, i) => {
    if (!coefficient) return;
    const own = T.filter(({ row }) => row === i);
    const shocked = R.some((r) => r.row === i && Q.some(({ row }) => row === r.col));
    if (own.length === 1 && own[0].col === i && is(own[0].value, 1) && !shocked && !d.some(({ row }) => row === i))
      return;
    throw new InputError(`"${name}" is marked as a coefficient, but changes in time. Remove the mark.`);
  });
}

function matricesIn(given: Definition, series: Extent, reader: Reader): Block {
  const states = statesIn(given);
  const shocks = shocksIn(given, states);
  const m: Extent = [states.length, 'states'];
  const r: Extent = [shocks.length, 'shocks'];
  const p: Extent = given.signals ? [given.signals.length, 'signals'] : series;
  if (given.loadings === undefined && states.length > 0) {
    throw new InputError(`The model has no loadings. Give a matrix of ${p.join(' ')} by ${m.join(' ')}.`);
  }
  return block({
    states,
    shocks,
    signals: p[0],
    T: reader.matrix('transition', given.transition ?? 1, m, m),
    d: reader.vector('stateIntercept', given.stateIntercept, m),
    R: reader.matrix('selection', given.selection ?? 1, m, r),
    Q: reader.covariance('stateCovariance', given.stateCovariance, r),
    Z: reader.matrix('loadings', given.loadings, p, m),
    c: reader.vector('observationIntercept', given.observationIntercept, p),
    H: reader.covariance('observationCovariance', given.observationCovariance, series),
    a1: reader.vector('initialMean', given.initialMean, m),
    P1: reader.covariance('initialCovariance', given.initialCovariance, m),
    ...componentsIn(given, states, reader),
    columns: reader.columns,
  });
}

function checkSizes(given: Definition): void {
  const characters = textsIn(given).reduce((total, text) => total + text.length, 0);
  checkLimit(
    characters,
    limits.definitionLength,
    'characters in the expressions of a model',
    'Name what recurs under define',
  );
  const { states, series, parameters } = limits;
  const most = {
    series,
    signals: 3 * series,
    states,
    shocks: states,
    parameters,
    define: parameters,
    components: parameters,
  };
  const lists = { ...given, series: [given.series].flat(), shocks: shocksIn(given, []) };
  for (const [key, limit] of Object.entries(most)) {
    checkLimit(
      Object.keys(lists[key as keyof typeof most] ?? {}).length,
      limit,
      `entries in ${key}`,
      'Make the model smaller',
    );
  }
}

export function readDefinition(given: Definition, frame: Frame): { part: Block; sample: Sample } {
  checkSizes(given);
  const left = within('series', () => [given.series].flat().map((text) => seriesSyntax(text, frame)));
  const sample = sampleOf(frame, left, laggedIn(given), isUneven(given, frame));
  const declared = declaredIn(given);
  if (hasDynamics(given)) return { part: readDynamics(given, sample, declared), sample };
  if (!given.states) {
    throw new InputError(
      'The value of states in the model must be an array, and is missing. Or give initial and step.',
    );
  }
  const reader = new Reader(
    sample,
    declared.map(({ name }) => name),
    statesIn(given).map(({ name }) => name),
  );
  for (const [name, value] of Object.entries(given.define ?? {})) reader.define(name, value);
  const observed = observedBy(given, declared, sample, reader);
  const densities = observed.flatMap(({ density }) => density ?? []);
  if (densities.length > 0 && (given.observationCovariance ?? given.crossCovariance) !== undefined) {
    throw new InputError(
      'A family, a logDensity or a statement of observe is the noise of its series. Remove observationCovariance and crossCovariance.',
    );
  }
  const series: Extent = [left.length, 'series'];
  const matrices = matricesIn(given, series, reader);
  checkStates(matrices);

  const own = new Map(Object.entries(given.parameters ?? {}));
  const starts = new Map(observed.flatMap((one) => [...(one.starts ?? [])]));
  const sized = declared.map((one) =>
    own.get(one.name)?.start === undefined
      ? { ...one, ...starts.get(one.name), ...(own.get(one.name)?.scale && { scale: one.scale }) }
      : one,
  );
  const all = [...sized, ...observed.flatMap((one) => one.parameters).filter(({ name }) => !own.has(name))];
  const guesses = new Map(observed.flatMap((one) => [...one.guesses]));
  const parameters = withStarts({ ...matrices, parameters: all, constraints: constraintsIn(given, all) }, guesses, own);
  const whole = { ...matrices, parameters, densities, constraints: constraintsIn(given, parameters) };
  const started = given.initialTime === 0 ? fromTimeZero(whole, reader) : whole;
  const S = reader.matrix('crossCovariance', given.crossCovariance, [whole.shocks.length, 'shocks'], series);
  return { part: S.length > 0 ? withCorrelatedNoise(started, S, sample.series, reader) : started, sample };
}

/** A series is a column's name as it stands, or else an expression. */
const seriesSyntax = (text: string, { names }: Frame): Syntax =>
  columnNamed(names, text) === undefined ? parseSyntax(text) : { kind: 'name', name: text, text };

/** Whether columns give the intervals. One that dates the rows goes on through skipped periods, and so needs them. */
function isUneven({ interval }: Definition, { timeColumns }: Frame): boolean {
  const names = typeof interval === 'string' ? within('interval', () => namesIn(parseSyntax(interval))) : [];
  return names.some((name) => name !== 'pi' && columnNamed(timeColumns, name) === undefined);
}
