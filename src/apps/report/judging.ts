// Figures of a backtest, and of an intervention's effect.

import { recordsOf } from '../../api/operations/backtest.ts';
import { effectsIn } from '../../api/operations/impact.ts';
import { plain } from '../../call/run.ts';
import type { BacktestResult, Judged } from '../../evaluate/backtest/backtest.ts';
import type { ImpactResult } from '../../evaluate/impact/impact.ts';
import { columnOf } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import { logarithmIn, unlogged } from '../../verbs/original-units.ts';
import { banded, type Figure, type Layer, percent } from './figure.ts';

function riskFigures(name: string, { oneStep: { time: x, actual }, valueAtRisk, expectedShortfall }: Judged): Figure[] {
  if (!valueAtRisk || !expectedShortfall) return [];
  const [cuts, shortfalls] = [valueAtRisk, expectedShortfall].map(({ values }) => values.map((loss) => loss && -loss));
  const breaches = range(x.length).filter((k) => (actual[k] ?? Infinity) < (cuts[k] ?? -Infinity));
  const layers: Layer[] = [
    { kind: 'data', name: 'actual', x, y: actual },
    { kind: 'reference', name: 'value at risk', x, y: cuts },
    { kind: 'path', name: 'expected shortfall', x, y: shortfalls },
    { kind: 'dots', name: 'breach', x: breaches.map((k) => x[k]), y: breaches.map((k) => actual[k]) },
  ];
  const caption = `${breaches.length} breaches, against ${valueAtRisk.expected.toFixed(1)} expected. A loss is drawn below zero.`;
  return [{ title: `${percent(valueAtRisk.tail)} value at risk of ${name}`, caption, layers }];
}

function pitFigure(name: string, { oneStep }: Judged): Figure {
  const pits = oneStep.pit.filter((value) => value !== null);
  const bins = pits.length < 100 ? 5 : 10;
  const y = range(bins).map(() => 0);
  for (const value of pits) y[Math.min(Math.floor(value * bins), bins - 1)] += bins / pits.length;
  const spread = 1.96 * Math.sqrt((bins - 1) / pits.length);
  return {
    title: `PIT of ${name}`,
    caption:
      'Calibrated forecasts leave 95% of the bars between the dashes. A U shape says that the bands are too narrow.',
    layers: [{ kind: 'bars', x: range(bins + 1).map((k) => k / bins), y }],
    yLabel: 'density',
    yRules: [1 - spread, 1 + spread].filter((rule) => rule > 0),
    half: true,
  };
}

function stepFigures(name: string, { scores, naive }: Judged): Figure[] {
  const x = scores.map((_, h) => h + 1);
  const layers: Layer[] = [
    { kind: 'line', name: 'model', x, y: scores.map(({ crps }) => crps) },
    { kind: 'reference', name: 'naive', x, y: naive.map(({ crps }) => crps) },
  ];
  return x.length > 1
    ? [{ title: `CRPS of ${name}`, caption: 'Lower is better.', layers, xLabel: 'step', half: true }]
    : [];
}

export function backtestFigures(result: BacktestResult): Figure[] {
  const { fits, level } = result;
  const records = recordsOf(result).flatMap(([name, own]): Figure[] => {
    const { time: x, actual } = own.oneStep;
    const band = banded(x, own.oneStep, { line: 'forecast', band: `${percent(level)} band` });
    return [
      { title: `One-step forecasts of ${name}`, layers: [...band, { kind: 'data', name: 'actual', x, y: actual }] },
      ...riskFigures(name, own),
      pitFigure(name, own),
      ...stepFigures(name, own),
    ];
  });
  const estimates = Object.entries(fits.params)
    .filter(([, y]) => y.some((value) => value !== y[0]))
    .map(
      ([name, y]): Figure => ({
        title: `${name} at each refit`,
        layers: [{ kind: 'line', x: fits.time, y }],
        half: true,
      }),
    );
  return [...records, ...estimates];
}

/** The three panels of each series, in its original units. */
export function impactFigures({ model, result }: { model: Model; result: ImpactResult }): Figure[] {
  const { time, level } = result;
  const first = model.time.indexOf(time[0]);
  const start = Math.max(first - Math.max(4 * time.length, 60), 0);
  const x = model.time.slice(start, first + time.length);
  const band = `${percent(level)} band`;
  const shown = effectsIn(result).filter(({ isLog }) => !isLog);
  return shown.flatMap(({ name, effects: { counterfactual, pointwise, cumulative } }, i): Figure[] => {
    const logarithm = logarithmIn(model.series[i]);
    const values = columnOf(model.y, i).subarray(start, first + time.length);
    const y = plain(logarithm ? unlogged(logarithm, values) : values);
    return [
      {
        title: `${name} and its counterfactual`,
        layers: [
          ...banded(time, counterfactual, { line: 'counterfactual', band }),
          { kind: 'data', name: 'actual', x, y },
        ],
        xRules: [time[0]],
      },
      { title: `Effect on ${name} at each time`, layers: banded(time, pointwise, { band }), yRules: [0] },
      { title: `Cumulative effect on ${name}`, layers: banded(time, cumulative, { band }), yRules: [0] },
    ];
  });
}
