// Akaike's smoothness prior on trend and seasonal, as a state space model. Its smoothed mean minimises
//
//   Σ (y − T − S)² + d² [ s² (Δᵏ T)² + ((1 − Bᴸ)ᵐ S)² + z² (S + S₋₁ + … + S₋ₗ₊₁)² ]
//
// The first two penalties are state equations. The third is a second series, observed to be zero.
//
// With a prior mean T₀ or S₀ the penalties are on T − T₀ or S − S₀, which is zero before the sample.

import { div, type Expr, mul, square, variable } from '../../compiler/graph.ts';
import type { Syntax } from '../../compiler/syntax.ts';
import { dense } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import { type Block, block, diagonal, entry, sumOf, withComponent } from '../../model/block.ts';
import { POSITIVE, parameter } from '../../model/parameters.ts';
import { differences, type Polynomial, product } from '../../model/polynomial.ts';
import type { Sample } from '../../model/sample.ts';
import { type Model, modelOf } from '../../model/structure.ts';
import { arimaBlock } from '../../model/terms/arima.ts';
import { termBlocks } from '../../model/terms/index.ts';
import { dataOf, guessFrom } from '../../model/terms/term.ts';

export interface SmoothnessPrior {
  /** L, k and m. */
  readonly period: number;
  readonly order: number;
  readonly seasonalOrder: number;
  /** s and z. */
  readonly trendWeight: number;
  readonly sumWeight: number;
}

/** The prior means T₀ and S₀, where they are given. */
export type PriorMeans = Partial<Record<'trend' | 'seasonal', Syntax>>;

/** A process that `differencing` turns into white noise. Its values before the sample are zero, or else diffuse. */
function integratedBy(name: string, differencing: Polynomial, variance: Expr, fromZero: boolean): Block {
  const part = arimaBlock(name, { ar: [1], differencing }, variance);
  if (!fromZero) return part;
  return { ...part, states: part.states.map((one) => (one.start === 'diffuse' ? { ...one, start: 'known' } : one)) };
}

/** The model of the series and the zeros together, and that of the zeros alone. */
export function modelsOf(
  sample: Sample,
  prior: SmoothnessPrior,
  means: PriorMeans,
  effects: readonly Syntax[],
): { joint: Model; zeros: Model } {
  const { period, order, seasonalOrder, trendWeight, sumWeight } = prior;
  const guess = guessFrom(sample.y.data);
  const parameters = [
    parameter('noise.sd', POSITIVE, guess.shock / 2),
    parameter('weight', POSITIVE, 2, { alternatives: [30] }),
  ];
  const variance = (weight: number) => square(div(variable('noise.sd'), mul(variable('weight'), weight)));
  const component = (name: keyof PriorMeans, differencing: Polynomial, weight: number): Block => {
    const mean = means[name];
    const part = integratedBy(name, differencing, variance(weight), mean !== undefined);
    if (!mean) return withComponent(part, name);
    const { x, columns } = dataOf(mean.text, sample.values(mean));
    return withComponent({ ...part, columns, c: diagonal([x]) }, name);
  };
  const trend = component('trend', differences(order), trendWeight);
  const seasonal = component('seasonal', differences(seasonalOrder, period), 1);
  const others = sumOf(termBlocks(effects, { sample, guess }, true));
  const signal = sumOf([
    block({ parameters }),
    seasonal,
    trend,
    effects.length > 0 ? withComponent(others, 'effects') : others,
  ]);
  // The seasonal's states come first: its shock, and then its past values.
  const sum = [...seasonal.Z.map((e) => ({ ...e, row: 1 })), ...range(period - 1).map((j) => entry(1, j + 1, 1))];
  const H = diagonal([square(variable('noise.sd')), variance(sumWeight)]);
  const both = { ...withComponent(signal, 'signal'), signals: 2, Z: [...signal.Z, ...sum], H };

  // A sum over one period is an integrated process of its own, since 1 − Bᴸ = (1 − B)(1 + B + … + Bᴸ⁻¹).
  const differencing = product(differences(1), differences(seasonalOrder - 1, period));
  const sums = integratedBy('sum', differencing, variance(1), means.seasonal !== undefined);
  const alone = { ...sums, parameters: both.parameters, H: diagonal([variance(sumWeight)]) };

  const { rows, data } = sample.y;
  const firstSum = means.seasonal ? 0 : period - 1;
  const zero = (t: number): number => (t >= firstSum && t < rows - sample.future ? 0 : Number.NaN);
  const title = 'the seasonal adjustment';
  const series = [...sample.series, 'the sum of the seasonal'];
  const y = dense(rows, 2, (t, i) => (i === 0 ? data[t] : zero(t)));
  const joint: Model = modelOf(title, both, { ...sample, series, y }, () => joint);
  const zeros: Model = modelOf(title, alone, { ...sample, series: [series[1]], y: dense(rows, 1, zero) }, () => zeros);
  return { joint, zeros };
}
