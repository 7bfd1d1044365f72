// Stochastic volatility: y = mean + scale · exp(h / 2) · ε, with h' = phi · h + sd · η.
//
// With leverage, ε = rho · η + √(1 − rho²) · e. The state then holds η beside h, so that y has a density given the
// state at one time, and a step takes one normal.

import { type Expr, neg, variable } from '../../compiler/graph.ts';
import { expression } from '../../compiler/parse.ts';
import { isCall, type Syntax, summands } from '../../compiler/syntax.ts';
import { InputError } from '../../errors.ts';
import { dot, present, quantile } from '../../math/vector.ts';
import { type Block, block, diagonal, entry, matrix, stackOf, sumOf, withComponent } from '../block.ts';
import { type Density, OBSERVED, signal } from '../density.ts';
import { unitStudent } from '../families.ts';
import { between, type Parameter, POSITIVE, parameter } from '../parameters.ts';
import { arimaBlock } from './arima.ts';
import { termBlocks } from './index.ts';
import { Arguments, type Setting, shock } from './term.ts';

export const correlatesReturns = (term: Syntax): boolean =>
  isCall(term, 'sv') && term.args.some(({ text }) => text === 'correlated');

/** The signals are the mean, the log-variance h, and η. */
function densityOf(name: string, leverage: boolean, student: boolean): Density {
  const own = (key: string): Expr => variable(`${name}.${key}`);
  const [mean, h, eta] = [0, 1, 2].map((k) => variable(signal(k)));
  const values = {
    y: variable(OBSERVED),
    mean,
    h,
    eta,
    scale: own('scale'),
    rho: leverage ? own('rho') : 0,
    df: own('df'),
  };
  const read = (source: string): Expr => expression(source, values);
  const e = '(y - mean) / (scale * sqrt(1 - rho^2)) * exp(-h / 2) - rho / sqrt(1 - rho^2) * eta';
  const normal = leverage ? `(${e})^2 / 2` : '((y - mean) / scale)^2 / 2 * exp(-h)';
  const kernel = student ? unitStudent(e) : `-log(2 * pi) / 2 - ${normal}`;
  const args = ['mean + scale * rho * eta * exp(h / 2)', 'scale * sqrt(1 - rho^2) * exp(h / 2)', 'df'].map(read);
  return {
    name: `${name}()`,
    signals: leverage ? [0, 1, 2] : [0, 1],
    logDensity: read(`${kernel} - log(scale * sqrt(1 - rho^2)) - h / 2`),
    support: 'real',
    logVariance: 1,
    derived: [{ name: 'volatility', value: read('scale * exp(h / 2)') }],
    law: student ? { kind: 'student', args } : { kind: 'normal', args: args.slice(0, 2) },
  };
}

/** `returns` are the values less their mean, if the model has one. Prices stay on one side of zero, and move slowly. */
function checkReturns(values: Float64Array, returns: Float64Array, series: string): void {
  const lagged = dot(returns.subarray(1), returns) / dot(returns, returns);
  if (Number.isNaN(lagged)) throw new InputError(`"${series}" never changes, so it has no volatility to model.`);
  if (returns.length < 10 || lagged < 0.9 || values.some((value) => Math.sign(value) !== Math.sign(values[0]))) return;
  const changes = series.startsWith('log(') ? 'diff' : 'returns';
  throw new InputError(
    `"${series}" looks like prices, and sv() models returns. Write ${changes}(${series}) ~ sv(), or give it a mean that moves, such as level.`,
  );
}

/** The model of one series whose mean is the signal of `mean`. `plus=` adds further terms to h. */
export function volatility(syntax: Syntax, mean: Block, setting: Setting, series: string): Block {
  const args = new Arguments(syntax);
  const name = args.name() ?? 'sv';
  const leverage = args.flag('leverage');
  const student = args.flag('student');
  if (args.flag('correlated') && student) {
    throw new InputError(
      'Correlated returns are normal given their volatility. For heavy tails write sv(correlated, plus=arima(0,0,0, name=jump)).',
    );
  }
  const plus = args.option('plus');
  args.finish();

  const hasMean = mean.Z.length + mean.c.length > 0;
  const values = present(setting.guess.values);
  const returns = values.map((y) => (hasMean ? y - setting.guess.mean : y));
  if (mean.columns.size + mean.shocks.length === 0) checkReturns(values, returns, series);
  const sizes = returns.map(Math.abs).filter(Boolean).sort();
  const { sd, variance } = shock(name, 0.2);
  const parameters: Parameter[] = [
    parameter(`${name}.phi`, between(-1, 1), 0.95),
    sd,
    parameter(`${name}.scale`, POSITIVE, quantile(sizes, 0.68) || 1),
    ...(leverage ? [parameter(`${name}.rho`, between(-1, 1), -0.3)] : []),
    ...(student ? [parameter(`${name}.df`, between(2, Infinity), 10)] : []),
  ];
  const phi = variable(`${name}.phi`);
  const own = leverage
    ? block({
        states: [name, `${name}.eta`].map((state) => ({ name: state, start: 'stationary' })),
        shocks: [name],
        signals: 2,
        T: matrix([[phi, variable(sd.name)]]),
        R: [entry(1, 0, 1)],
        Q: diagonal([1]),
        Z: diagonal([1, 1]),
      })
    : arimaBlock(name, { ar: [1, neg(phi)] }, variance);
  const guess = { values: setting.guess.values.map(() => 0), mean: 0, shock: 0.2 };
  const further = plus ? termBlocks(summands(plus), { ...setting, guess }, true) : [];
  const logVariance = withComponent(sumOf([{ ...own, parameters }, ...further]), name);
  return { ...stackOf([mean, logVariance]), densities: [densityOf(name, leverage, student)] };
}
