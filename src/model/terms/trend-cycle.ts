// A drift, and the decomposition into a random walk with drift and an autoregressive cycle.

import { mul, variable } from '../../compiler/graph.ts';
import { expression } from '../../compiler/parse.ts';
import { InputError } from '../../errors.ts';
import { present, tabulate } from '../../math/vector.ts';
import { block, diagonal, entry, sumOf, withComponent } from '../block.ts';
import { between, type Parameter, parameter, REAL } from '../parameters.ts';
import { arimaBlock, factor } from './arima.ts';
import { periodOf, randomWalk } from './structural.ts';
import { type Arguments, dataOf, type Guess, shock, type Term } from './term.ts';

/** A growth for each step, which starts at the sample's average. */
function growth(name: string, guess: Guess): Parameter {
  const seen = present(guess.values);
  return parameter(name, REAL, (seen[seen.length - 1] - seen[0]) / seen.length, { scale: guess.shock });
}

export const drift: Term = (args, { guess, sample }) => {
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
export const trendcycle: Term = (args, { guess }) => {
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
