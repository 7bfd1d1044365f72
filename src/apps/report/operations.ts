// The figures of an operation's result: those of its rows, unless it has its own.

import { forecastRows } from '../../api/columns.ts';
import type { Operation } from '../../api/operation.ts';
import { autoregressionRows, type Outcome } from '../../api/operations/autoregression.ts';
import { simulatedRows } from '../../api/operations/simulate.ts';
import type { Outlook, VarmaResult } from '../../methods/varma/forecast.ts';
import { benchFigures } from './bench.ts';
import type { Figure } from './figure.ts';
import { backtestFigures } from './judging.ts';
import { orderFigures, partSpectraFigures, processFigures, spectrumFigures, stabilityFigures } from './methods.ts';
import { rowFigures } from './rows.ts';

function autoregressionFigures(result: Outcome): Figure[] {
  if ('spans' in result) {
    return result.spans.flatMap(({ from, to, spectrum }) =>
      spectrumFigures(result.series, spectrum, `, ${from} to ${to}`),
    );
  }
  const own = rowFigures(autoregressionRows(result));
  if (!('criteria' in result)) return own;
  const process = result.forecast ? processFigures(result.series, result as Outlook) : [];
  return [...own, ...process, ...orderFigures(result)];
}

const FIGURES: Readonly<Record<string, (result: never) => Figure[]>> = {
  autoregression: autoregressionFigures,
  backtest: backtestFigures,
  bench: benchFigures,
  simulate: (result) => rowFigures(simulatedRows(result, false)),
  stability: stabilityFigures,
  varma: (result: VarmaResult) => [
    ...rowFigures(forecastRows(result.forecast)),
    ...processFigures(result.series, result),
  ],
};

/** Those that come before the figures of an operation's rows, of which a report may leave out the last. */
const LEADING_FIGURES: typeof FIGURES = { commonTrends: partSpectraFigures };

export const operationFigures = ({ name, rows }: Operation, result: object): Figure[] =>
  FIGURES[name]?.(result as never) ?? [
    ...(LEADING_FIGURES[name]?.(result as never) ?? []),
    ...rowFigures(rows?.(result) ?? []),
  ];
