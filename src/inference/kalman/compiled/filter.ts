// A model's log-likelihood and its gradient as straight-line programs, with forward-mode derivatives.

import { type FilterProgram, NO_VALUE, type Phase } from '../../../../kernels/kalman/likelihood.ts';
import { firstState } from '../../../../kernels/kalman/stationary.ts';
import { type Carried, lesser, pastValues, type Symbolic, step } from '../../../../kernels/kalman/step.ts';
import { tangents } from '../../../compiler/derivative.ts';
import {
  add,
  call,
  constant,
  type Expr,
  is,
  log,
  mul,
  ONE,
  select,
  total,
  variable,
  variablesOf,
  ZERO,
} from '../../../compiler/graph.ts';
import { type Matrix, symmetric } from '../../../compiler/matrix.ts';
import { linearise, named, type Program } from '../../../compiler/program.ts';
import { type Dense, dense } from '../../../math/dense.ts';
import { range, tabulate } from '../../../math/vector.ts';
import { type System, startingAs } from '../../../model/system.ts';
import { naturalVariances } from '../diffuse.ts';
import { GAP } from './centre.ts';
import { constantPriors, withoutPriors, withPriors } from './constants.ts';
import { innovationsForm } from './innovations.ts';

/** What a filter is generated from. */
export interface Subject {
  readonly symbolic: Symbolic;
  /** The numbers at a typical point, the model's own series, and the unit of the centred series. */
  readonly system: System;
  readonly y: Dense;
  readonly unit: number;
  /** Whether the gradient is left out. */
  readonly valueOnly?: boolean;
  /** The coordinates' names, and their values at that point. */
  readonly point: ReadonlyMap<string, number>;
  /** Whether a series may have gaps. `trailing` ones only follow its last observation. */
  readonly gaps: boolean | 'trailing';
}

/** One number that the filter carries, and the coordinates on which it depends. */
interface Slot {
  readonly name: string;
  readonly moves: readonly string[];
  of(state: Carried): Expr;
  /** What has the slot's derivatives, if that is not its value. */
  sloped?(state: Carried): Expr;
}

const SUMS = ['logs', 'product', 'count', 'least'] as const;

/** The states that the diffuse ones feed, and themselves. */
function reached(T: Matrix, from: readonly number[]): number[] {
  const next = range(T.length).filter((i) => from.includes(i) || from.some((j) => !is(T[i][j], 0)));
  return next.length > from.length ? reached(T, next) : next;
}

/** The slots of the plain filter, and the further ones of the diffuse phase. `exact` states have no variance. */
function slotsOf(
  { symbolic, point, valueOnly }: Subject,
  exact: readonly number[],
  flat: readonly number[],
): [Slot[], Slot[]] {
  const { T, V, Z, H, P1, c } = symbolic;
  const all = valueOnly ? [] : [...point.keys()];
  const within = (...matrices: Matrix[]): string[] =>
    variablesOf(matrices.flat(2)).filter((name) => all.includes(name));
  const triangle = (key: 'P' | 'flat', states: readonly number[], moves: string[]): Slot[] =>
    states.flatMap((i) =>
      states
        .filter((j) => j <= i)
        .map((j) => ({ name: `${key} ${i} ${j}`, moves, of: (state: Carried) => (state[key] as Matrix)[i][j] })),
    );
  const onFlat = (A: Matrix): Matrix => A.map((row) => flat.map((j) => row[j]));
  const correlated = H.some((row, i) => row.some((value, j) => i !== j && !is(value, 0)));
  const states = range(T.length);
  const plain: Slot[] = [
    {
      name: 'deviance',
      moves: all,
      of: (state) => state.deviance,
      sloped: (state) => add(state.deviance, state.fresh),
    },
    ...SUMS.map((name) => ({ name, moves: [], of: (state: Carried) => state[name] })),
    ...states.map((i) => ({
      name: `a ${i}`,
      moves: exact.includes(i) ? within([c]) : all,
      of: (state: Carried) => state.a[i],
    })),
    ...triangle(
      'P',
      states.filter((i) => !exact.includes(i)),
      within(T, V, Z, H, P1),
    ),
  ];
  return [plain, triangle('flat', flat, within(onFlat(T), onFlat(Z), correlated ? H : []))];
}

const namesOf = (slots: readonly Slot[]): string[] =>
  slots.flatMap(({ name, moves }) => [name, ...moves.map((along) => `${name} along ${along}`)]);

/** The value of each slot in `state`, followed by its derivatives, in the order of `namesOf`. */
function withDerivatives(slots: readonly Slot[], state: Carried, coordinates: readonly string[]): Expr[] {
  const carried = new Set(namesOf(slots));
  const values = slots.map((slot) => slot.of(state));
  const slopes = new Map(
    coordinates.map((along) => {
      const seed = (name: string): Expr =>
        name === along ? ONE : carried.has(`${name} along ${along}`) ? variable(`${name} along ${along}`) : ZERO;
      return [
        along,
        tangents(
          slots.map((slot, i) => slot.sloped?.(state) ?? values[i]),
          seed,
        ),
      ];
    }),
  );
  return slots.flatMap(({ moves }, i) => [values[i], ...moves.map((along) => (slopes.get(along) as Expr[])[i])]);
}

/** The filter's state as variables; zero where there is no slot. */
function carriedIn(slots: readonly Slot[], m: number): Carried {
  const names = new Set(slots.map(({ name }) => name));
  const read = (name: string): Expr => (names.has(name) ? variable(name) : ZERO);
  const [P, flat] = ['P', 'flat'].map((key) => symmetric(m, (i, j) => read(`${key} ${i} ${j}`)));
  const diffuse = flat.flat().some((value) => !is(value, 0));
  const [logs, product, count, least] = SUMS.map(read);
  return {
    deviance: read('deviance'),
    logs,
    product,
    fresh: ZERO,
    count,
    least,
    a: named('a', m).map(read),
    P,
    flat: diffuse ? flat : undefined,
  };
}

function beginning({ symbolic, system, point, unit }: Subject, priors: ReadonlyMap<number, number>): Carried {
  const typical = (name: string): number => point.get(name) ?? symbolic.inputs[Number(name.split(' ')[1])][0];
  const { a, P } = firstState(symbolic, startingAs(system, 'stationary'), typical);
  const variances = [P, symbolic.V, symbolic.H].flatMap((A) => A.map((row, i) => row[i]));
  const natural = naturalVariances(system);
  const diffuse = (i: number): boolean => system.states[i].start === 'diffuse' && !priors.has(i);
  return {
    deviance: ZERO,
    logs: ZERO,
    product: ONE,
    fresh: ZERO,
    count: ZERO,
    // A negative variance marks a transition that is not stable, or a parameter outside its proper range.
    least: select(call('less', variances.reduce(lesser, ZERO), 0), -1, 1),
    a,
    P: symmetric(a.length, (i, j) => add(P[i][j], i === j ? (priors.get(i) ?? 0) / unit ** 2 : 0)),
    flat: symmetric(a.length, (i, j) => constant(i === j && diffuse(i) ? natural[i] / unit ** 2 : 0)),
  };
}

function ending(slots: readonly Slot[]): Program {
  const { deviance, logs, product, count, least } = carriedIn(slots, 0);
  const value = mul(-0.5, total([deviance, logs, log(product)]));
  const slopes = namesOf(slots.slice(0, 1))
    .slice(1)
    .map((name) => mul(-0.5, variable(name)));
  const size = total([value, ...slopes].map((x) => call('abs', x)));
  const exists = mul(call('less', 0, least), call('less', size, 1e15));
  return linearise(
    [select(exists, value, NO_VALUE), count, ...slopes.map((slope) => select(exists, slope, 0))],
    [namesOf(slots)],
  );
}

/** The filter; undefined if it would carry more than `most` numbers. */
export function filterProgram(subject: Subject, most: number): FilterProgram | undefined {
  const { symbolic, gaps } = subject;
  const priors = constantPriors(symbolic, subject.system, subject.y);
  const system = withPriors(subject.system, priors);
  const innovations = innovationsForm(system, subject.y);
  const n = innovations.length;
  const m = symbolic.T.length;
  const p = symbolic.Z.length;
  const coordinates = [...subject.point.keys()];
  const diffuse = startingAs(system, 'diffuse');
  const past = gaps === true ? new Map<number, number>() : pastValues(symbolic, diffuse);
  const [plain, further] =
    past.size > 0 ? slotsOf(subject, diffuse, []) : slotsOf(subject, [], reached(symbolic.T, diffuse));
  const all = [...plain, ...further];
  if (namesOf(all).length * p > most) return undefined;

  const spent =
    diffuse.length > 0 ? range(p).map((i) => tabulate(n, (t) => Number(innovations[t].spent.includes(i)))) : [];
  const columns = [...symbolic.inputs, ...spent];
  const y = named('y', p).map(variable);
  const seen = y.map((value) => (gaps ? call('less', value, GAP / 2) : ONE));
  const phase = (slots: readonly Slot[], state: Carried, from: number, to: number): Phase => {
    const inputs = [coordinates, namesOf(slots), named('input', columns.length), named('y', p)];
    return {
      program: linearise(withDerivatives(slots, state, subject.valueOnly ? [] : coordinates), inputs),
      from,
      to,
    };
  };
  const filtering = (slots: readonly Slot[], spends: boolean, from: number, to: number): Phase => {
    const spent = range(p).map((i) => (spends ? variable(`input ${symbolic.inputs.length + i}`) : ZERO));
    return phase(slots, step(symbolic, carriedIn(slots, m), { y, seen, spent }, past), from, to);
  };
  const settled = further.length > 0 ? innovations.findLastIndex((one) => one.spent.length > 0) + 1 : 0;
  return {
    phases: [
      phase(all, beginning(subject, priors), 0, 1),
      ...(settled > 0 ? [filtering(all, true, 0, settled)] : []),
      filtering(plain, past.size > 0, settled, n),
      ...(priors.size > 0 ? [phase(plain, withoutPriors(carriedIn(plain, m), priors, subject.unit), 0, 1)] : []),
    ],
    end: ending(plain),
    inputs: dense(n, columns.length, (t, j) => columns[j][t]),
    series: p,
  };
}
