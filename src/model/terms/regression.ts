// Regressors, with constant or moving coefficients; interventions; offsets.

import { type Expr, mul, ONE, variable } from '../../compiler/graph.ts';
import type { Syntax } from '../../compiler/syntax.ts';
import { dot, present, tabulate } from '../../math/vector.ts';
import { type Block, block, diagonal, withComponent } from '../block.ts';
import { between, parameter, REAL } from '../parameters.ts';
import { nameOf } from '../sample.ts';
import { arimaBlock } from './arima.ts';
import { randomWalk } from './structural.ts';
import { dataOf, type Setting, shock, type Term, wordOf } from './term.ts';

interface Regressor {
  readonly name: string;
  readonly x: Expr;
  readonly columns: Block['columns'];
  /** The coefficient that would move the signal by about one shock. */
  readonly unit: number;
}

export function regressorOf(syntax: Syntax, { sample, guess }: Setting): Regressor {
  const values = sample.values(syntax);
  const seen = present(values);
  const unit = guess.shock / (Math.sqrt(dot(seen, seen) / seen.length) || 1);
  if (syntax.kind === 'number' && syntax.value === 1) return { name: 'intercept', x: ONE, columns: new Map(), unit };
  return { name: nameOf(syntax), ...dataOf(syntax.text, values), unit };
}

/** x times a constant that is held in the state. Its component is that effect on the signal. */
export function heldInState(name: string, { x, columns }: Pick<Regressor, 'x' | 'columns'>): Block {
  const states = [{ name, start: 'diffuse', coefficient: true } as const];
  return withComponent(block({ states, columns, T: diagonal([1]), Z: diagonal([x]) }), name);
}

/** A column or an expression that stands as a term by itself. */
export function plainRegressor(syntax: Syntax, setting: Setting): Block {
  const regressor = regressorOf(syntax, setting);
  return heldInState(regressor.name, regressor);
}

/** `regressor(x, name=b)`: a plain regressor under another name, or one whose column is named like a term. */
export const regressor: Term = (args, setting) => {
  const found = regressorOf(args.required('column'), setting);
  return heldInState(args.name() ?? found.name, found);
};

export const coef: Term = (args, setting) => {
  const { x, columns, unit, ...found } = regressorOf(args.required('column'), setting);
  const name = args.name() ?? found.name;
  const start = x === ONE ? setting.guess.mean : 0;
  const parameters = [parameter(name, REAL, start, { scale: unit })];
  return withComponent(block({ parameters, columns, c: diagonal([mul(variable(name), x)]) }), name);
};

/** The component of a moving coefficient is the coefficient itself. */
export const tvp: Term = (args, setting) => {
  const reverts = args.flag('ar');
  const { x, columns, unit, ...found } = regressorOf(args.required('column'), setting);
  const name = args.name() ?? found.name;
  if (!reverts) return { ...randomWalk(name, unit / 4, [unit * 1.5, unit / 50]), columns, Z: diagonal([x]) };
  const phi = parameter(`${name}.phi`, between(-1, 1), 0.8, { alternatives: [0, 0.97, -0.7, -0.97] });
  const centre = parameter(`${name}.mean`, REAL, 0, { scale: unit });
  const { sd, variance } = shock(name, unit / 2);
  return {
    ...arimaBlock(name, { ar: [1, mul(-1, variable(phi.name))] }, variance),
    parameters: [phi, centre, sd],
    columns,
    components: [name],
    Z: diagonal([x]),
    c: diagonal([mul(variable(centre.name), x)]),
    W: diagonal([1]),
    w: diagonal([variable(centre.name)]),
  };
};

export const offset: Term = (args, setting) => {
  const { x, columns } = regressorOf(args.required('column'), setting);
  args.name();
  return block({ columns, c: diagonal([x]) });
};

/** An intervention whose regressor is `shape` of the number of steps since its date. */
function intervention(shape: (since: number) => number): Term {
  return (args, { sample }) => {
    const from = sample.rowAt(wordOf(args.required('date')));
    const values = tabulate(sample.time.length, (t) => shape(t - from));
    return heldInState(args.name() ?? args.text, dataOf(args.text, values));
  };
}

export const pulse = intervention((since) => Number(since === 0));
export const step = intervention((since) => Number(since >= 0));
export const ramp = intervention((since) => Math.max(since + 1, 0));
