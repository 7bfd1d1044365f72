// From a model's statements to the program of its filter. Whatever is the same for all particles is taken out of the
// program, and worked out by the host in f64.

import {
  ARITY,
  DEAD,
  type FilterProgram,
  type Primitive,
  STAGES,
  type Stage,
  type StageName,
} from '../../../kernels/particles/plan.ts';
import { substituteCarefully } from '../../compiler/distributions/accuracy.ts';
import { isSupported, type Law, requirementsOf } from '../../compiler/distributions/law.ts';
import { distributions, type Source } from '../../compiler/distributions/vocabulary.ts';
import {
  add,
  call,
  type Expr,
  fold,
  less,
  lift,
  mul,
  type Operand,
  select,
  sub,
  total,
  variable,
  variablesOf,
} from '../../compiler/graph.ts';
import { hoist } from '../../compiler/hoist.ts';
import { linearise, named } from '../../compiler/program.ts';
import { checkLimit } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { type Assignment, clocked, type Dynamics, latest } from '../../model/dynamics.ts';
import { type Check, Checks, defined } from './checks.ts';

/** The variables for series i in a row: its value, 1 if that is to be weighed, and 1 if its law's columns have values. */
export const observed = (what: 'value' | 'present' | 'known', i: number): string => `observed ${what} ${i}`;

/** A variable of the clock, as it is when the way into a row starts or ends. */
export const clockAt = (end: 'start' | 'end', name: string): string => `${name} at the ${end}`;

export const isClocked = (name: string): boolean => /^clock \d+$/.test(name);

const varies = (name: string): boolean => /^(state|draw) /.test(name);

export interface Lowered {
  readonly program: FilterProgram;
  /** The columns of `constants`, `rows` and `steps`. */
  readonly invariants: readonly (readonly Expr[])[];
  /** Those of the kernel, and for each stage those that are the same for all particles, which the host makes. */
  readonly checks: readonly Check[];
  readonly common: Readonly<Record<StageName, readonly Check[]>>;
}

/** The log-density of a law at any x. A scale of 0 leaves it no density. */
export function logDensityOf(law: Law, x: Expr, none: Operand): Expr {
  const { arguments: ranges, support, logDensity } = distributions[law.name];
  const scales = support.whole ? [] : law.args.filter((_, k) => Object.values(ranges)[k] === 'nonnegative');
  const exists = scales.reduce((all, scale) => mul(all, less(0, scale)), isSupported(law, x));
  return select(exists, logDensity(x, ...law.args), none);
}

/** Runs statements on expressions. */
class Tracer {
  readonly checks = new Checks();
  readonly draws: { primitive: Primitive; args: Expr[] }[] = [];
  private readonly values: Map<string, Expr>;
  private readonly source = Object.fromEntries(
    (Object.keys(ARITY) as Primitive[]).map((primitive) => [
      primitive,
      (...args: Operand[]) => variable(`draw ${this.draws.push({ primitive, args: args.map(lift) }) - 1}`),
    ]),
  ) as Record<Primitive, Source['poisson']> as unknown as Source;

  constructor(
    private readonly dynamics: Dynamics,
    end?: 'start' | 'end',
  ) {
    this.values = new Map(dynamics.states.map((name, j) => [latest(name), variable(`state ${j}`)]));
    for (let k = 0; end && k < (dynamics.covariates?.cols ?? 1); k++)
      this.values.set(clocked(k), variable(clockAt(end, clocked(k))));
  }

  get states(): Expr[] {
    return this.dynamics.states.map((name) => this.values.get(latest(name)) as Expr);
  }

  private readonly resolve = (roots: readonly Expr[]): Expr[] =>
    substituteCarefully(roots, (name) => this.values.get(name));

  /** A law at the latest values, with its checks wherever `applies` is not 0. */
  law(place: string, { name, args }: Law, applies?: Expr, checksOwn = true): Law {
    const law = { name, args: this.resolve(args) };
    for (const arg of law.args) this.checks.domains(place, arg, applies);
    if (checksOwn) this.checks.requirements(place, requirementsOf(law), applies);
    return law;
  }

  draw({ name, args }: Law): Expr {
    return distributions[name].draw(this.source, ...args);
  }

  run(statements: readonly Assignment[]): Expr[] {
    for (const statement of statements) {
      const { place, name, requires } = statement;
      const value =
        'law' in statement ? this.law(place, statement.law, undefined, !requires) : this.resolve([statement.value])[0];
      if ('op' in value) this.checks.domains(place, value);
      this.checks.requirements(place, requires?.((one) => this.resolve([one])[0]) ?? []);
      const found = 'op' in value ? value : this.draw(value);
      this.checks.trust(found);
      this.values.set(latest(name), found);
    }
    return this.states;
  }
}

/** The log-density of a row, and with `emits` a draw of each series. */
function observing(dynamics: Dynamics, tracer: Tracer, emits: boolean): Expr[] {
  const { states, initial, step, observe, densityFloor } = dynamics;
  for (const [j, name] of states.entries()) {
    const { place } = [...initial, ...step].findLast((one) => one.name === name) ?? { place: name };
    tracer.checks.size(place, name, tracer.states[j]);
  }
  const present = observe.map((_, i) => variable(observed('present', i)));
  const laws = observe.map(({ place, law }, i) =>
    tracer.law(place, law, emits ? variable(observed('known', i)) : present[i]),
  );
  const sum = total(
    laws.map((law, i) => select(present[i], logDensityOf(law, variable(observed('value', i)), DEAD), 0)),
  );
  const floor = Math.log(densityFloor);
  const floored = densityFloor > 0 ? select(total(present), add(floor, call('softplus', sub(sum, floor))), 0) : sum;
  return [floored, ...(emits ? laws.map((law) => tracer.draw(law)) : [])];
}

/** With `shared`, all filters have the same parameters. With `emits`, each row draws its series too. */
export function lower(dynamics: Dynamics, parameters: readonly string[], shared: boolean, emits: boolean): Lowered {
  const traced = STAGES.map((stage) => {
    const tracer = new Tracer(dynamics, stage === 'step' ? undefined : stage === 'observe' ? 'end' : 'start');
    const results = stage === 'observe' ? observing(dynamics, tracer, emits) : tracer.run(dynamics[stage]);
    const isCommon = ({ holds, value }: Check): boolean => shared && !variablesOf([holds, value]).some(varies);
    const checks = tracer.checks.all.filter((check) => !isCommon(check));
    const roots = [
      ...tracer.draws.flatMap(({ args }) => args),
      ...checks.flatMap(({ holds, value }) => [holds, value]),
      ...results,
    ];
    return {
      draws: tracer.draws.map(({ primitive }) => primitive),
      checks,
      roots,
      common: tracer.checks.all.filter(isCommon),
    };
  });

  const invariants: Expr[][] = [[], [], []];
  const isParameter = (name: string): boolean => parameters.includes(name);
  const standIn = (invariant: Expr): Expr => {
    const names = variablesOf([invariant]);
    const table = names.every(isParameter) ? 0 : names.some(isClocked) ? 2 : 1;
    return variable(`state table ${table} ${invariants[table].push(invariant) - 1}`);
  };
  // A filter's own parameters meet the data only in the kernel, or the tables would hold a copy for each filter.
  const passes = shared ? [varies] : [(name: string) => !isParameter(name), varies];
  const all = traced.flatMap(({ roots }) => roots);
  const hoisted = fold<Expr>(
    passes.reduce((roots, changes) => hoist(roots, changes, standIn).roots, all),
    defined,
  );

  const tables = invariants.map(({ length }, table) => named(`state table ${table}`, length));
  const [initial, enter, step, observe] = traced.map(({ draws, checks, roots }): Stage => {
    const inputs = [named('state', dynamics.states.length), named('draw', draws.length), ...tables];
    const program = linearise(hoisted.splice(0, roots.length), inputs);
    checkLimit(
      program.code.length,
      limits.operations,
      'operations in one list of statements',
      'Make the model smaller',
    );
    return { program, draws, checks: checks.length };
  });
  return {
    program: {
      ...{ initial, enter, step, observe, shared },
      states: dynamics.states.length,
      emits: emits ? dynamics.observe.length : 0,
      substeps: dynamics.substeps,
      widths: [tables[0].length, tables[1].length, tables[2].length],
    },
    invariants,
    checks: traced.flatMap(({ checks }) => checks),
    common: Object.fromEntries(STAGES.map((stage, k) => [stage, traced[k].common])) as Record<StageName, Check[]>,
  };
}
