// The keys `initial`, `step` and `observe` of a model file, and those that go with them.

import { readLaw, readObservedLaw } from '../../compiler/distributions/law.ts';
import { distributions } from '../../compiler/distributions/vocabulary.ts';
import { type Expr, evaluate, lift, variable, variablesOf, ZERO } from '../../compiler/graph.ts';
import { type Scope, toExpr } from '../../compiler/parse.ts';
import { isCall, namesIn, parseSyntax, type Syntax } from '../../compiler/syntax.ts';
import { checkLimit, InputError, quoted, unknownName, wholeNumber } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { type Dense, dense } from '../../math/dense.ts';
import { type Block, block } from '../block.ts';
import { type Assignment, clocked, DT, latest, type Observation } from '../dynamics.ts';
import { checkObserved } from '../observation.ts';
import type { Parameter } from '../parameters.ts';
import type { Sample } from '../sample.ts';
import { constraintsIn } from './constraints.ts';
import { COMPOUND } from './exits.ts';
import { Reader, within } from './reader.ts';
import type { Definition } from './schema.ts';
import { observationsIn, type Statement, statementsOf } from './statements.ts';

const OWN_KEYS = ['initial', 'step', 'substeps', 'interval', 'reset', 'covariates', 'densityFloor'] as const;

const SHARED_KEYS = /^(\$schema|version|title|description|series|parameters|constraints|define|components|observe)$/;

const CLOCK = { t: 'the time', dt: 'the length of a step' };

export const hasDynamics = (given: Definition): boolean => OWN_KEYS.some((key) => given[key] !== undefined);

function checkKeys(given: Definition): void {
  const keys = Object.entries(given).flatMap(([key, value]) => (value === undefined ? [] : key));
  const own = keys.filter((key) => OWN_KEYS.some((one) => one === key));
  const linear = keys.filter((key) => !own.includes(key) && !SHARED_KEYS.test(key));
  if (linear.length > 0) {
    throw new InputError(
      `${quoted(linear)} cannot stand beside ${quoted(own)}. Write a model either in matrices, or in the statements of initial, step and observe.`,
    );
  }
  for (const key of ['initial', 'step', 'observe'] as const) {
    const count = [given[key] ?? []].flat().length;
    if (count === 0) throw new InputError(`The model has no ${key}. Give statements under initial, step and observe.`);
    checkLimit(count, limits.statements, `statements in ${key}`, 'Make the model smaller');
  }
}

function covariatesIn({ covariates }: Definition): { names: string[]; table?: Dense } {
  if (covariates === undefined) return { names: [] };
  if (typeof covariates === 'string') {
    throw new InputError(`Only the command reads a file here. Give the columns of "${covariates}" as an object.`);
  }
  const { t, ...others } = covariates;
  if (!(t?.length > 1)) throw new InputError('There must be a column t, with two or more times on the clock of t.');
  const back = t.findIndex((time, i) => i > 0 && time <= t[i - 1]);
  if (back > 0) throw new InputError(`t goes from ${t[back - 1]} to ${t[back]} in row ${back + 1}. Make it rise.`);
  const uneven = Object.keys(others).find((name) => others[name].length !== t.length);
  if (uneven) throw new InputError(`"${uneven}" has ${others[uneven].length} values for ${t.length} times.`);
  const columns = [t, ...Object.values(others)];
  return { names: Object.keys(others), table: dense(t.length, columns.length, (i, j) => columns[j][i]) };
}

/** The running sums of the intervals, from 0. */
function timesOf({ interval = 1 }: Definition, sample: Sample): { times: Float64Array; constant?: number } {
  const reader = new Reader(sample, []);
  const expr = reader.cell('interval', interval);
  const times = new Float64Array(sample.time.length + 1);
  for (let row = 0; row < sample.time.length; row++) {
    const [length] = evaluate([expr], (name) => (reader.columns.get(name) as Float64Array)[row]);
    if (length < 0 || length === Infinity) {
      throw new InputError(`interval is ${length} in ${sample.place(row)}. The time between rows must be 0 or more.`);
    }
    times[row + 1] = expr.op === 'constant' ? (row + 1) * length : times[row] + length;
  }
  return { times, constant: expr.op === 'constant' ? expr.value : undefined };
}

function targetsOf({ left }: Statement): string[] {
  const { items } = parseSyntax(`[${left}]`) as Syntax & { kind: 'list' };
  const names = items.flatMap((item) => (item.kind === 'name' ? item.name : []));
  if (names.length < items.length) throw new InputError(`${left} is not a name. Only a name can be set or drawn.`);
  if (new Set(names).size < names.length) throw new InputError(`${left} has one name twice. Rename one.`);
  return names;
}

/** Reads statements, knowing which names have a value so far. */
class Statements {
  constructor(
    private readonly reader: Reader,
    /** The names that any statement of the model sets. */
    private readonly assigned: ReadonlySet<string>,
    readonly known = new Set<string>(),
  ) {}

  get scope(): Scope {
    const outer = this.reader.scope(new Map([...this.known].map((name) => [name, variable(latest(name))])));
    const name = (text: string): Expr => {
      if (this.known.has(text) || !this.assigned.has(text)) return outer.name(text);
      throw new InputError(
        `"${text}" is used before it is set. Set it in an earlier statement, or in initial to make it a state.`,
      );
    };
    const call = (syntax: Syntax & { kind: 'call' }): Expr | undefined => {
      const isLaw = Object.hasOwn(distributions, syntax.name) || COMPOUND.has(syntax.name);
      if (isLaw) throw new InputError(`${syntax.text} is a distribution. Draw it in a statement of its own, with ~.`);
      const [first] = syntax.args;
      if (isCall(syntax, 'lag', 'diff', 'lead') && first?.kind === 'name' && this.assigned.has(first.name)) {
        throw new InputError(`${syntax.name} is for columns. Keep an earlier value of "${first.name}" in a state.`);
      }
      return outer.call?.(syntax);
    };
    return { name, call };
  }

  read(statement: Statement): Assignment[] {
    const { place, isDraw, right } = statement;
    return within(place, () => {
      const names = targetsOf(statement);
      const taken = names.find((name) => name === 'pi' || this.reader.has(name));
      if (taken) throw new InputError(`"${taken}" has a meaning already, and cannot be set. Choose another name.`);
      const { scope } = this;
      for (const name of names) this.known.add(name);
      const compound = isDraw && right.kind === 'call' && COMPOUND.get(right.name);
      if (compound) return compound({ place, names, call: right, scope });
      if (names.length > 1) throw new InputError('Only exits and multinomial draw several names. Set one at a time.');
      const [name] = names;
      return [isDraw ? { place, name, law: readLaw(right, scope) } : { place, name, value: toExpr(right, scope) }];
    });
  }
}

function resetsOf({ reset = [] }: Definition, states: readonly string[]): Assignment[] {
  return [reset].flat().map((name) => {
    if (states.includes(name)) return { place: 'reset', name, value: ZERO };
    return within('reset', () => {
      throw unknownName('state', name, states);
    });
  });
}

/** In statements these names are the clock's. The column that dates the rows, or gives their interval, is no surprise. */
function warnOfHiddenColumns(statements: readonly Statement[], { interval }: Definition, sample: Sample): void {
  const used = statements.flatMap(({ right }) => namesIn(right));
  const expected = [interval, ...sample.written.flatMap(({ timeColumns }) => timeColumns)];
  for (const [name, meaning] of Object.entries(CLOCK)) {
    if (!used.includes(name) || !sample.names.includes(name) || expected.includes(name)) continue;
    sample.warn(`In the statements, ${name} is ${meaning}, and not the column "${name}". To use that, rename it.`);
  }
}

export function readDynamics(given: Definition, sample: Sample, parameters: readonly Parameter[]): Block {
  checkKeys(given);
  const substeps = wholeNumber('substeps', given.substeps ?? 1, 1, limits.substeps);
  const covariates = within('covariates', () => covariatesIn(given));
  const { times, constant } = timesOf(given, sample);
  const reserved = parameters.find(({ name }) => /^(value|clock|draw) /.test(name));
  if (reserved) throw new InputError(`parameters.${reserved.name}: That name is reserved. Choose another.`);
  const reader = new Reader(
    sample,
    parameters.map(({ name }) => name),
  );
  const dt = constant === undefined ? variable(DT) : lift(constant / substeps);
  reader.provide('dt', CLOCK.dt, dt);
  reader.provide('t', CLOCK.t, variable(clocked(0)));
  for (const [k, name] of covariates.names.entries()) reader.provide(name, 'a covariate', variable(clocked(k + 1)));
  for (const [name, value] of Object.entries(given.define ?? {})) reader.define(name, value);

  const first = statementsOf('initial', given.initial);
  const later = statementsOf('step', given.step);
  const assigned = new Set([...first, ...later].flatMap((one) => within(one.place, () => targetsOf(one))));
  const lasting = new Statements(reader, assigned);
  const initial = first.flatMap((one) => lasting.read(one));
  const states = [...lasting.known];
  checkLimit(states.length, limits.particleStates, 'states', 'Make the model smaller');
  const passing = new Statements(reader, assigned, new Set(states));
  const step = later.flatMap((one) => passing.read(one));
  const observed = observationsIn(given.observe ?? [], sample.series);
  warnOfHiddenColumns([...first, ...later, ...observed], given, sample);
  const observe = observed.map(({ place, right }, i): Observation => {
    const law = within(place, () => readObservedLaw(right, lasting.scope));
    within(place, () => checkObserved(law, reader.columns, sample, i));
    return { place, law };
  });
  const reported = Object.entries(given.components ?? {});
  const components = given.components
    ? reported.map(([name, text]) => within(`components.${name}`, () => toExpr(parseSyntax(text), lasting.scope)))
    : states.map((name) => variable(latest(name)));

  const all = [...initial, ...step, ...observe].flatMap((one) => ('law' in one ? one.law.args : one.value));
  const used = new Set(variablesOf(all));
  const idle = parameters.filter(({ name }) => !used.has(name)).map(({ name }) => name);
  if (idle.length > 0) sample.warn(`No statement depends on ${quoted(idle)}.`);
  return block({
    parameters,
    constraints: constraintsIn(given, parameters),
    states: states.map((name) => ({ name, start: 'known' })),
    signals: observe.length,
    components: given.components ? reported.map(([name]) => name) : states,
    columns: reader.columns,
    dynamics: {
      states,
      initial,
      enter: resetsOf(given, states),
      step,
      observe,
      components,
      substeps,
      times,
      covariates: covariates.table,
      densityFloor: given.densityFloor ?? 0,
    },
  });
}
