// The scans that start a cloud of particles, and move it into a row and weigh it there. An item is a particle.

import { ScanBuilder } from '../../src/compiler/builder.ts';
import { add, call, div, type Expr, less, mul, not, select, sub, total, ZERO } from '../../src/compiler/graph.ts';
import type { Scan } from '../../src/compiler/scan.ts';
import { range } from '../../src/math/vector.ts';
import { CLOUD, DEAD, type FilterProgram, LEG, STAGES, type StageName } from './plan.ts';
import { runStage } from './stage.ts';
import { EXACT, joined, normalised, type Parts } from './two-part.ts';

/** The numbers of a back end: f64, f32, or f32 in two parts. A table of those has its rests first, and then its units. */
export type Precision = 'double' | 'single' | 'split';

/** The code of a fault that is no fault of the model's: in f32, a value has outgrown one part. */
export const OUTGROWN = -1;

/** A particle this far below the mean weight can add nothing to any sum, so a check that it fails only ends it. */
const NEGLIGIBLE = -80;

/** A log-weight below this comes from the logarithm of 0, or from an overflow. */
export const IMPOSSIBLE = DEAD * 1e-6;

/** A fault is coded as its row times this, plus the number of its check. */
export const faultsPerRow = (program: FilterProgram): number =>
  STAGES.reduce((count, name) => count + program[name].checks, 1);

/** The quotient of two whole numbers. In f32 the first guess may be one out. */
export function quotient(x: Expr, divisor: Expr): Expr {
  const guess = call('toInteger', div(x, divisor));
  const left = sub(x, mul(guess, divisor));
  return add(guess, call('toInteger', sub(not(less(left, divisor)), less(left, 0))));
}

/** What both scans begin with. Their first arguments are the row of the leg, and the particles of a filter. */
function frameOf(name: string, program: FilterProgram, precision: Precision, moreArguments = 0) {
  const b = new ScanBuilder(name, 2 + moreArguments);
  const [row, particles] = b.arguments;
  const isSplit = precision === 'split';
  const columns = isSplit ? 2 : 1;
  const numbers = (cells: readonly Expr[]): Parts[] =>
    range(cells.length / columns).map((j) => ({ rest: cells[j], units: cells[j + cells.length / columns] }));
  const cellsOf = (values: readonly Parts[]): Expr[] => {
    const parts = isSplit ? values.map(normalised) : [];
    return isSplit ? [...parts.map(({ rest }) => rest), ...parts.map(({ units }) => units)] : values.map(joined);
  };
  const shared = (table: number, rows?: number) =>
    b.table({ kind: 'shared', width: columns * program.widths[table], rows });

  const cloud = b.table({ kind: 'scratch', width: CLOUD.states + columns * program.states })(0);
  const faults = b.table({ kind: 'scratch', width: 2 })(0);
  const constants = program.shared ? shared(0, 1)(0) : shared(0)(quotient(b.item, particles));
  const inputs = [constants, shared(1, LEG.rows)(row)].map(numbers);
  const state = b.reals(cloud.slice(CLOUD.states));
  const [failed, culprit] = b.reals([0, 0]);

  /** Runs a stage, and notes the first check that fails. It gives the stage's results. */
  function run(stage: StageName, steps: readonly Expr[] = []): readonly Parts[] {
    const { checks, results } = runStage(b, program[stage], [numbers(state), ...inputs, numbers(steps)], isSplit);
    const before = STAGES.slice(0, STAGES.indexOf(stage)).reduce((count, other) => count + program[other].checks, 0);
    const first = (of: (k: number) => Expr | number, otherwise: Expr): Expr =>
      select(
        failed,
        otherwise,
        checks.reduceRight((later, { holds }, k) => select(holds, later, of(k)), otherwise),
      );
    const notes = [first((k) => before + k + 1, failed), first((k) => checks[k].value, culprit)];
    // A state that the stage leaves alone is not assigned, so what depends on it alone stays out of the loop.
    const moves = (_: Expr, j: number): boolean =>
      stage !== 'observe' && results[j % program.states].rest !== state[j % program.states];
    b.assign([...state.filter(moves), failed, culprit], [...cellsOf(results).filter(moves), ...notes]);
    return results;
  }

  /** Stores the particle and its fault, and gives its log-weight. `emitted` must fit in one part too. */
  function finish(emitted: readonly Expr[] = []): Expr {
    const carried = cloud[CLOUD.logWeight];
    const [code, value] = faults;
    const matters = less(NEGLIGIBLE, carried);
    const isFirst = mul(mul(matters, less(0, failed)), call('equal', code, 0));
    const sizes = precision === 'single' ? [...state, ...emitted].map((x) => less(EXACT, call('abs', x))) : [];
    const own = select(isFirst, add(mul(call('toReal', row), faultsPerRow(program)), failed), code);
    const [logWeight] = b.values([select(failed, DEAD, carried)]);
    b.assign(
      [carried, code, value, ...cloud.slice(CLOUD.states)],
      [logWeight, select(mul(matters, total(sizes)), OUTGROWN, own), select(isFirst, culprit, value), ...state],
    );
    return logWeight;
  }
  return { b, columns, shared, cellsOf, run, finish };
}

export function startScan(program: FilterProgram, precision: Precision): Scan {
  const { b, run, finish } = frameOf('particles at the start', program, precision);
  run('initial');
  finish();
  return b.build();
}

/** Its further arguments are the first step in the leg, the number of steps, and whether they begin and end the row. */
export function advanceScan(program: FilterProgram, precision: Precision): Scan {
  const { b, columns, shared, cellsOf, run, finish } = frameOf('particles', program, precision, 4);
  const [first, count, begins, ends] = b.arguments.slice(2);
  const steps = shared(2, Math.max(LEG.steps, program.substeps));
  const [weight, ...emits] = b.table({ kind: 'output', width: 1 + columns * program.emits })(0);
  b.when(begins, () => run('enter'));
  b.loop(program.substeps === 1 ? 1 : count, (i) => run('step', steps(add(first, i))));
  const [logDensity, ...emitted] = b.reals([weight, ...emits].map(() => ZERO));
  b.when(ends, () => {
    const [density, ...values] = run('observe');
    b.assign([logDensity, ...emitted], [joined(density), ...cellsOf(values)]);
  });
  const logWeight = add(finish(emitted), logDensity);
  b.assign([weight, ...emits], [select(less(IMPOSSIBLE, logWeight), logWeight, DEAD), ...emitted]);
  return b.build();
}
