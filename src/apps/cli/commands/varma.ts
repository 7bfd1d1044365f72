// kalmont varma

import type { Outlook, VarmaOptions, VarmaResult } from '../../../methods/varma/forecast.ts';
import { processFigures } from '../../report/methods.ts';
import { rowFigures } from '../../report/rows.ts';
import { forecastRows, forecastTables } from '../columns.ts';
import type { Command } from '../command.ts';
import { FREQUENCIES, json, LEVEL, numbers, numeric, ROWS } from '../flags.ts';
import { table } from '../text.ts';

/** Numbers or matrices between commas. */
const lags = (text: string, flag: string): unknown =>
  text.includes('[') ? json(/^\s*(\[\s*){3}/.test(text) ? text : `[${text}]`, flag) : numbers(text, flag);

export function outlookBlocks(series: readonly string[], { forecast, decomposition, roots }: Outlook): string[] {
  const steps = forecast.time.length;
  const shares = decomposition.percent[steps - 1].map((row, i) => [series[i], ...row]);
  const found = Object.entries(roots).flatMap(([kind, all]) =>
    all.filter(({ im }) => im >= 0).map(({ re, im, modulus, degrees }) => [kind, re, im, modulus, degrees]),
  );
  return [
    ...forecastTables(forecast),
    ...(series.length > 1 ? [table([[`% of variance at step ${steps}`, ...series], ...shares])] : []),
    ...(found.length > 0 ? [table([['root', 'real', '± imaginary', 'modulus', 'degrees'], ...found])] : []),
  ];
}

export const varma: Command<VarmaOptions, VarmaResult> = {
  usage: 'varma <file> <series>',
  summary: 'forecasts, responses, roots and spectrum from given VARMA coefficients',
  example: 'varma data/lynx-log10.csv log10_lynx --ar 1.38,-0.74 --ma 0.1 --covariance 0.05 --steps 5',
  flags: [
    { usage: '--ar <A1,A2>', help: 'a number for each lag, or a matrix such as [[0.5,0],[0.1,0.4]]', parse: lags },
    { usage: '--ma <M1,M2>', help: 'likewise, with plus signs', parse: lags },
    { usage: '--covariance <S>', help: "the errors' variance, or their covariance matrix", parse: json },
    { usage: '--mean <a,b>', help: "the series' means (default: the sample's)", parse: numbers },
    { usage: '--intercept <a,b>', help: "the equations' intercepts, in place of the means", parse: numbers },
    numeric('--steps <H>', 'the longest horizon (default 10)'),
    FREQUENCIES,
    LEVEL,
    ROWS,
  ],
  run: async ({ table, options }) => (await import('../../../methods/varma/index.ts')).varma(await table(), options),
  print: (result) => outlookBlocks(result.series, result),
  rows: ({ forecast }) => forecastRows(forecast),
  figures: (result) => [...rowFigures(forecastRows(result.forecast)), ...processFigures(result.series, result)],
};
