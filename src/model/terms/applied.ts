// Applied models that are terms: a drift, trend and cycle, the Whittaker smoother, and volatility by quasi-ML.

import { div, log, mul, neg, variable } from '../../compiler/graph.ts';
import { expression } from '../../compiler/parse.ts';
import { InputError } from '../../errors.ts';
import { present, tabulate } from '../../math/vector.ts';
import { block, diagonal, entry, sumOf, withComponent } from '../block.ts';
import { between, type Parameter, POSITIVE, parameter, REAL } from '../parameters.ts';
import { differences } from '../polynomial.ts';
import { arimaBlock, factor } from './arima.ts';
import { periodOf, randomWalk } from './structural.ts';
import { type Arguments, dataOf, type Guess, shock, type Term } from './term.ts';

/** The mean of the log of a squared standard normal. */
const MEAN_LOG_SQUARE = -1.2703628454614782;

/** A growth for each step, which starts at the sample's average. */
function growth(name: string, guess: Guess): Parameter {
  const seen = present(guess.values);
  return parameter(name, REAL, (seen[seen.length - 1] - seen[0]) / seen.length, { scale: guess.shock });
}

const drift: Term = (args, { guess, sample }) => {
  const name = args.name() ?? 'drift';
  const steps = tabulate(sample.time.length, (t) => t);
  const { x, columns } = dataOf('steps since the first', steps);
  const c = diagonal([mul(variable(name), x)]);
  return withComponent(block({ parameters: [growth(name, guess)], columns, c }), name);
};

/** An AR(2) whose roots are complex, by their period and modulus. */
function oscillation(name: string, args: Arguments): ReturnType<typeof factor> {
  const period = periodOf(name, args, [24, 6, 12]);
  const damping = parameter(`${name}.damping`, between(0, 1), 0.8);
  const values = { period: variable(period.name), damping: variable(damping.name) };
  const polynomial = ['1', '-2 * damping * cos(2 * pi / period)', 'damping^2'].map((c) => expression(c, values));
  return { parameters: [period, damping], constraints: [], polynomial };
}

/** An autoregression that starts as a hump-shaped cycle. From white noise a fit tends to lose the cycle altogether. */
function persistence(name: string, order: number): ReturnType<typeof factor> {
  const found = factor('ar', name, order);
  const starts = order > 1 ? [1.3, -0.5] : [0.8];
  const others = order > 1 ? [0.6, -0.6] : [0, -0.6];
  const parameters = found.parameters.map((one, i) => ({
    ...one,
    start: starts[i] ?? 0,
    alternatives: i === 0 ? others : undefined,
  }));
  return { ...found, parameters };
}

/** A random walk with drift, plus an autoregression: Clark's model, or with `correlated` Morley, Nelson and Zivot's. */
const trendcycle: Term = (args, { guess }) => {
  const prefix = args.name();
  const [trend, cycle] = ['trend', 'cycle'].map((part) => (prefix ? `${prefix}.${part}` : part));
  const correlated = args.flag('correlated');
  const complex = args.flag('complex');
  const order = args.whole('order', 1, 200, 2);
  if (complex && order !== 2) throw new InputError(`A complex cycle has order 2. Leave the order out of ${args.text}.`);
  if (correlated && order < 2) {
    throw new InputError(`The data cannot determine the correlation in ${args.text}. Give an order of 2 or more.`);
  }
  const { parameters, constraints, polynomial } = complex ? oscillation(cycle, args) : persistence(cycle, order);
  const { sd, variance } = shock(cycle, guess.shock);
  const slope = growth(`${trend}.drift`, guess);
  const both = sumOf([
    block({ parameters: [slope] }),
    { ...randomWalk(trend, guess.shock), d: diagonal([variable(slope.name)]) },
    withComponent(arimaBlock(cycle, { ar: polynomial }, variance), cycle),
    block({ parameters: [...parameters, sd], constraints }),
  ]);
  if (!correlated) return both;
  const cor = parameter(`${cycle}.cor`, between(-1, 1, 'closed'), -0.8, { alternatives: [0, 0.8] });
  const covariance = [cor.name, `${trend}.sd`, sd.name].map(variable).reduce(mul);
  const Q = [...both.Q, entry(0, 1, covariance), entry(1, 0, covariance)];
  return { ...both, parameters: [...both.parameters, cor], Q };
};
trendcycle.bringsNoise = true;

/** Its smoothed mean minimises Σ (y − f)² + penalty · Σ (Δᵏ f)². The noise's variance only scales the bands. */
const whittaker: Term = (args, { guess }) => {
  const name = args.name() ?? 'trend';
  const penalty = args.number('penalty');
  if (!(penalty > 0 && penalty < Infinity)) {
    throw new InputError(`The penalty in ${args.text} must be positive, as 1600 is, not ${penalty}.`);
  }
  const differencing = differences(args.whole('order', 1, 4, 2));
  const { sd, variance } = shock('noise', guess.shock);
  const curve = arimaBlock(name, { ar: [1], differencing }, div(variance, penalty));
  return withComponent({ ...curve, parameters: [sd], H: diagonal([variance]) }, name);
};
whittaker.bringsNoise = true;

/** The log of a squared return under `sv()`, with its log χ² error taken for a normal of the same two moments. */
const logsv: Term = (args, { guess }) => {
  const name = args.name() ?? 'sv';
  const walks = args.flag('walk');
  const H = diagonal([Math.PI ** 2 / 2]);
  if (walks) return { ...randomWalk(name, 0.1), c: diagonal([MEAN_LOG_SQUARE]), H };
  const phi = parameter(`${name}.phi`, between(-1, 1), 0.95);
  const { sd, variance } = shock(name, 0.2);
  const scale = parameter(`${name}.scale`, POSITIVE, Math.exp((guess.mean - MEAN_LOG_SQUARE) / 2));
  const h = withComponent(arimaBlock(name, { ar: [1, neg(variable(phi.name))] }, variance), name);
  const c = [entry(0, 0, MEAN_LOG_SQUARE), entry(0, 0, mul(2, log(variable(scale.name))))];
  return { ...h, parameters: [phi, sd, scale], c, H };
};
logsv.bringsNoise = true;

export const applied: Readonly<Record<string, Term>> = { drift, logsv, trendcycle, whittaker };
