// Several models in one table.

import type { Cell } from '../../data/csv.ts';
import type { Compared, CompareResult } from '../../evaluate/compare/compare.ts';
import { formatEstimates, labelOf } from '../estimates.ts';
import { operation } from '../operation.ts';
import { ANY_MODEL, number, PRIORS, SEARCH, text, toggle } from '../options.ts';
import { table } from '../text.ts';

/** A heading, the value of each model, and the decimals that are printed. */
type Figure = readonly [heading: string, value: (one: Compared) => Cell, decimals?: number];

function figuresOf({ models }: CompareResult): Figure[] {
  const when = (holds: (one: Compared) => unknown, ...figures: Figure[]): Figure[] =>
    models.some(holds) ? figures : [];
  return [
    ['criterion', (one) => one.criterion, 2],
    ...when((one) => one.mcse, ['mcse', (one) => one.mcse, 2]),
    ['difference', (one) => one.difference, 2],
    ['weight', (one) => one.weight, 3],
    ...(['logScore', 'crps', 'mae', 'rmse', 'coverage'] as const).flatMap((key) =>
      when(
        (one) => typeof one.backtest?.[key] === 'number',
        [key, (one) => one.backtest?.[key], key === 'coverage' ? 3 : undefined],
      ),
    ),
    ...when(
      (one) => one.evidence,
      ['logEvidence', (one) => one.evidence?.log, 3],
      ['evidenceMcse', (one) => one.evidence?.mcse, 3],
      ['evidenceWeight', (one) => one.evidence?.weight, 3],
    ),
  ];
}

function print(result: CompareResult): string[] {
  const { models, best, bestByEvidence, bestByBacktest, scored } = result;
  const figures = figuresOf(result);
  const rows = models.map((one, k) => [
    `(${k + 1}) ${labelOf(one)}`,
    ...figures.map(([, value, decimals]) => {
      const cell = value(one);
      return typeof cell === 'number' && decimals ? cell.toFixed(decimals) : cell;
    }),
  ]);
  const verdicts = [
    `The criterion is the corrected AIC of the ${scored} observations that all the models predict. It favours (${best + 1}).`,
    ...(bestByBacktest === undefined ? [] : [`The log score of the backtest favours (${bestByBacktest + 1}).`]),
    ...(bestByEvidence === undefined ? [] : [`The evidence favours (${bestByEvidence + 1}).`]),
  ];
  return [
    table([['', ...figures.map(([heading]) => heading)], ...rows]),
    verdicts.join('\n'),
    formatEstimates(result, { format: 'text' }),
  ];
}

export const compare = operation({
  name: 'compare',
  takes: 'models',
  summary: 'several models of one series, ranked and side by side',
  example: 'compare data/nile.csv "flow ~ level" "flow ~ level + slope" "log(flow) ~ arima(1,0,1) + 1"',
  options: {
    ...ANY_MODEL,
    family: text('F', 'the family of the formulas, or one for each between commas, such as poisson,negbin'),
    params: { ...SEARCH.params, help: 'starting values, for the models that have those parameters' },
    origins: number('K', 'also rank by forecasts of the last K rows, as backtest makes them'),
    steps: number('H', 'how far each origin forecasts (default 1)', { needs: 'origins' }),
    refit: number('N', 'fit again at every N origins (default: once, before the first)', { needs: 'origins' }),
    window: number('N', 'fit to the last N rows before an origin (default: all)', { needs: 'origins' }),
    posterior: toggle('also rank by the evidence'),
    ...PRIORS,
  },
  load: async () => (await import('../verbs.ts')).compare,
  print,
  rows(result) {
    const figures = figuresOf(result);
    return [
      ['model', ...figures.map(([heading]) => heading)],
      ...result.models.map((one) => [labelOf(one), ...figures.map(([, value]) => value(one))]),
    ];
  },
});
