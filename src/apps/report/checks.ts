// Figures by which to judge a result: residuals, importance weights, and bootstrap distributions.

import { plain } from '../../call/run.ts';
import type { Label } from '../../data/calendar.ts';
import { correlogram } from '../../diagnostics/statistics.ts';
import type { Summary } from '../../evaluate/bootstrap/summary.ts';
import type { Likelihood } from '../../inference/results.ts';
import { bandWidth, LOG_2PI, normalQuantile } from '../../math/special.ts';
import { present, range, sum } from '../../math/vector.ts';
import { banded, type Figure, type Layer, percent, type Values } from './figure.ts';

const TWO_SIDED = [-1, 1].map((side) => side * bandWidth(0.95));

function correlogramFigure(title: string, residuals: Float64Array, count: number): Figure {
  const lags = Math.min(Math.floor(count / 4), 36);
  const y = plain(correlogram(residuals, lags).correlations);
  return {
    title,
    caption: 'With no correlation, 95% lie between the dashes.',
    layers: [{ kind: 'stems', x: range(lags).map((k) => k + 1), y }],
    xLabel: 'lag',
    yRules: TWO_SIDED.map((z) => z / Math.sqrt(count)),
    half: true,
  };
}

function quantileFigure(title: string, sorted: Float64Array): Figure {
  const n = sorted.length;
  // The middle of a long sample is a solid line, so every point is kept only in the tails.
  const kept = range(n).filter((t) => Math.min(t, n - 1 - t) < 150 || t % Math.ceil(n / 400) === 0);
  const x = kept.map((t) => normalQuantile((t + 0.5) / n));
  const ends = [x[0], x[x.length - 1]];
  return {
    title,
    caption: 'Standard normal residuals follow the line.',
    layers: [
      { kind: 'reference', x: ends, y: ends },
      { kind: 'dots', x, y: kept.map((t) => sorted[t]) },
    ],
    xLabel: 'normal quantile',
    half: true,
  };
}

/** Values that are standard normal under the model. */
export function statisticFigure(title: string, x: readonly Label[], y: Values, caption: string): Figure {
  return {
    title,
    caption: `${caption} If they are normal, 95% lie between the dashes.`,
    layers: [{ kind: x.length > 400 ? 'line' : 'stems', x, y }],
    yRules: TWO_SIDED,
  };
}

/** Standardised residuals through time, their correlogram, and their quantiles against the normal's. */
export function residualFigures(of: string, time: readonly Label[], residuals: Float64Array): Figure[] {
  const sorted = present(residuals).toSorted();
  if (sorted.length < 8) return [];
  return [
    statisticFigure(
      `Standardised residuals of ${of}`,
      time,
      plain(residuals),
      'One-step prediction errors, each over its sd.',
    ),
    correlogramFigure('Correlogram of the residuals', residuals, sorted.length),
    quantileFigure('QQ plot of the residuals', sorted),
  ];
}

/** The same likelihood from more and more of the draws. */
export function weightFigures(runs: readonly Likelihood[]): Figure[] {
  const x = runs.map(({ draws = 0 }) => draws);
  const [lower, upper] = TWO_SIDED.map((z) => runs.map(({ loglik, mcse }) => loglik + z * mcse));
  const common = { xLabel: 'draws', log: 'x', half: true } as const;
  return [
    {
      ...common,
      title: 'Log-likelihood as draws are added',
      caption: 'With sound weights it settles, inside its 95% Monte Carlo band.',
      layers: banded(x, { mean: runs.map(({ loglik }) => loglik), lower, upper }),
    },
    {
      ...common,
      title: 'Importance weights',
      caption: 'Above the dashes, k says that the Monte Carlo error may be too small.',
      layers: [
        { kind: 'line', name: 'effective share of draws', x, y: runs.map(({ ess = 0 }, k) => ess / x[k]) },
        { kind: 'line', name: 'Pareto k of the tail', x, y: runs.map(({ paretoK }) => paretoK ?? null) },
      ],
      yRules: [0.7],
    },
  ];
}

/** The counts as a density. */
function barsOf(name: string, { from, to, counts }: Summary['histogram']): Layer {
  const width = (to - from) / counts.length;
  const x = range(counts.length + 1).map((k) => from + k * width);
  const area = sum(counts) * width;
  return { kind: 'bars', name, x, y: counts.map((count) => count / area) };
}

/** A histogram with dashes at some values, which `caption` explains. There is none of values that are all the same. */
export function markedHistogram(
  title: string,
  histogram: Summary['histogram'],
  xRules: number[],
  caption: string,
): Figure[] {
  if (!(histogram.to > histogram.from)) return [];
  return [{ title, caption, layers: [barsOf('replicates', histogram)], yLabel: 'density', xRules, half: true }];
}

/** A quantity's replicates, against the normal curve that its standard error promises. */
export function histogramFigures(title: string, one: Summary, se: number | null, level: number): Figure[] {
  const caption = `The dashes mark the ${percent(level)} percentile interval.`;
  const figures = markedHistogram(title, one.histogram, [one.lower, one.upper], caption);
  if (!se) return figures;
  const z = range(121).map((k) => (k - 60) / 17);
  const y = z.map((value) => Math.exp(-(value * value + LOG_2PI) / 2) / se);
  const normal: Layer = {
    kind: 'reference',
    name: 'nominal normal',
    x: z.map((value) => one.estimate + value * se),
    y,
  };
  return figures.map((figure) => ({ ...figure, layers: [...figure.layers, normal] }));
}
