// kalmont diagnose

import type { Diagnostics } from '../../../diagnostics/summary.ts';
import type { DiagnoseOptions, DiagnoseResult, Finding } from '../../../verbs/diagnose.ts';
import { type Column, wideRows } from '../columns.ts';
import type { Command } from '../command.ts';
import { MODEL_FLAGS, numeric } from '../flags.ts';
import { table } from '../text.ts';

/** The most outliers, and the most breaks, that are printed. */
const SHOWN = 10;

function checksTable(series: string, checks: Diagnostics): string {
  const { ljungBox, normality, doornikHansen, heteroscedasticity: ratio } = checks;
  const rows: [string, number | undefined, number?][] = [
    [`Ljung-Box Q(${ljungBox?.lags}), ${ljungBox?.df} df`, ljungBox?.statistic, ljungBox?.p],
    ['the same of the squares', checks.ljungBoxSquares?.statistic, checks.ljungBoxSquares?.p],
    ['normality (Bowman-Shenton)', normality?.statistic, normality?.p],
    ['normality (Doornik-Hansen)', doornikHansen?.statistic, doornikHansen?.p],
    [`heteroscedasticity H(${ratio?.h})`, ratio?.statistic, ratio?.p],
    ['skewness', normality?.skewness],
    ['kurtosis', normality?.kurtosis],
    ['Durbin-Watson', checks.durbinWatson],
    ['prediction sd', checks.predictionSd],
    ['R²', checks.r2],
    ['R² of differences', checks.r2Differences],
    ['seasonal R²', checks.r2Seasonal],
  ];
  const header = [`${series}: ${checks.residuals} residuals`, 'value', 'p'];
  return table([header, ...rows.filter(([, value]) => value !== undefined)]);
}

function findingsTable(kind: string, found?: readonly Finding[]): string[] {
  if (!found) return [];
  if (found.length === 0) return [`No ${kind} stands out.`];
  const rows = found.slice(0, SHOWN).map(({ time, name, statistic, size }) => [String(time), name, statistic, size]);
  const more = found.length > SHOWN ? [[`${found.length - SHOWN} more`]] : [];
  return [table([[kind, 'in', 'statistic', 'size'], ...rows, ...more])];
}

export const diagnose: Command<DiagnoseOptions, DiagnoseResult> = {
  usage: 'diagnose <file> [formula]',
  summary: 'tests of the residuals, and the dates of outliers and breaks',
  example: 'diagnose data/nile.csv "flow ~ level"',
  flags: [
    ...MODEL_FLAGS,
    numeric('--lags <K>', 'lags in the Ljung-Box test (default √n, kept from 10 to 40)'),
    numeric('--period <S>', 'number of seasons, for the seasonal R²'),
    numeric('--threshold <X>', 'list auxiliary residuals beyond ±X (default 3)'),
  ],
  run: async ({ model, options }) => (await import('../../../verbs/diagnose.ts')).diagnose(await model(), options),
  print({ diagnostics, residuals, outliers, breaks }) {
    const series = Object.keys(residuals);
    const checksOf = (name: string): Diagnostics =>
      series.length === 1 ? (diagnostics as Diagnostics) : (diagnostics as Record<string, Diagnostics>)[name];
    return [
      ...series.map((name) => checksTable(name, checksOf(name))),
      ...findingsTable('outlier', outliers),
      ...findingsTable('break', breaks),
    ];
  },
  rows({ time, residuals, auxiliary }) {
    const kinds = Object.entries({ residual: residuals, outlier: auxiliary.outliers, break: auxiliary.breaks });
    const columns = kinds.flatMap(([kind, all]) =>
      Object.entries(all).map(([name, values]): Column => [`${kind}[${name}]`, values]),
    );
    return wideRows(time, columns);
  },
};
