// The forecast of y, from that of its logarithm.

import type { Forecast, Original } from '../call/bands.ts';
import { plain } from '../call/run.ts';
import { isCall, parseSyntax, type Syntax } from '../compiler/syntax.ts';
import { InputError } from '../errors.ts';
import type { Marginal } from '../inference/results.ts';
import { nameOf } from '../model/sample.ts';
import type { Model } from '../model/structure.ts';

/** The series is log(y + shift) / rate. */
interface Logarithm {
  readonly name: string;
  readonly rate: number;
  readonly shift: number;
}

/** A number and the other operand, in either order. */
function withNumber(syntax: Syntax, operator: string): [number, Syntax] | undefined {
  if (syntax.kind !== 'binary' || syntax.operator !== operator) return undefined;
  const { left, right } = syntax;
  return left.kind === 'number' ? [left.value, right] : right.kind === 'number' ? [right.value, left] : undefined;
}

/** The logarithm that a series' name spells: log(y), log10(y), log1p(y) or log(y + 1), perhaps times a number. */
export function logarithmIn(series: string): Logarithm | undefined {
  let syntax: Syntax;
  try {
    syntax = parseSyntax(series);
  } catch (error) {
    // A column's own name need not be an expression.
    if (error instanceof InputError) return undefined;
    throw error;
  }
  const [factor, call] = withNumber(syntax, '*') ?? [1, syntax];
  if (!isCall(call, 'log', 'log10', 'log1p') || call.args.length !== 1 || factor === 0) return undefined;
  const [shift, inner] = withNumber(call.args[0], '+') ?? [0, call.args[0]];
  const rate = (call.name === 'log10' ? Math.LN10 : 1) / factor;
  return { name: nameOf(inner), rate, shift: shift + Number(call.name === 'log1p') };
}

export const unlogged = ({ rate, shift }: Logarithm, values: Float64Array): Float64Array =>
  values.map((value) => Math.exp(rate * value) - shift);

/**
 * Quantiles pass through the exponential, and their errors by the delta method. The mean is that of a lognormal,
 * exp(μ + σ² / 2), and is left out of a simulated forecast, which is not normal: under t errors or `sv` it is infinite.
 */
function originalOf(logarithm: Logarithm, { mean, sd, quantiles, errors }: Marginal): Original {
  const { name, rate } = logarithm;
  const back = (values: Float64Array) => plain(unlogged(logarithm, values));
  const error = (k: number) =>
    plain(quantiles[k].map((value, h) => rate * Math.exp(rate * value) * (errors?.quantiles[k][h] ?? 0)));
  const last = quantiles.length - 1;
  return {
    name,
    mean: back(mean.map((centre, h) => (errors ? Number.NaN : centre + (rate * sd[h] ** 2) / 2))),
    median: back(quantiles[last]),
    lower: back(quantiles[0]),
    upper: back(quantiles[1]),
    ...(errors && { medianMcse: error(last), lowerMcse: error(0), upperMcse: error(1) }),
  };
}

/** The key `original`, if any series is a logarithm. Each one's quantiles begin with its band and end with its median. */
export function inOriginalUnits(model: Model, marginals: readonly Marginal[]): Pick<Forecast, 'original'> {
  const found = model.series.flatMap((series, i) => {
    const logarithm = logarithmIn(series);
    return logarithm ? [[series, originalOf(logarithm, marginals[i])] as const] : [];
  });
  if (found.length === 0) return {};
  return { original: model.series.length > 1 ? Object.fromEntries(found) : found[0][1] };
}

export const withoutMedian = ({ quantiles, errors, ...rest }: Marginal): Marginal => ({
  ...rest,
  quantiles: quantiles.slice(0, -1),
  ...(errors && { errors: withoutMedian(errors) }),
});
