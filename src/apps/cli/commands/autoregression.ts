// kalmont autoregression

import type { Cell, Rows } from '../../../data/csv.ts';
import { InputError } from '../../../errors.ts';
import type * as Library from '../../../methods/autoregression/index.ts';
import type { Selected } from '../../../methods/autoregression/select.ts';
import type { Outlook } from '../../../methods/varma/forecast.ts';
import type { Figure } from '../../report/figure.ts';
import { orderFigures, processFigures, spectrumFigures } from '../../report/methods.ts';
import { rowFigures } from '../../report/rows.ts';
import { bandRows, forecastRows, meansOf, timeTable } from '../columns.ts';
import type { Command, Flag } from '../command.ts';
import { FREQUENCIES, json, LEVEL, numeric, ROWS, SEARCH_FLAGS } from '../flags.ts';
import { fittedBlocks, table } from '../text.ts';
import { outlookBlocks } from './varma.ts';

type Options = Library.AutoregressionOptions &
  Library.LocalAutoregressionOptions &
  Library.PeriodicAutoregressionOptions &
  Library.VaryingAutoregressionOptions;

type Outcome =
  | Library.AutoregressionResult
  | Library.LocalAutoregressionResult
  | Library.PeriodicAutoregressionResult
  | Library.VaryingAutoregressionResult;

type Fit = Omit<Selected, 'criteria'>;

const CHOICE = ['max-order', 'select', 'gaps'];

/** The flags that only some kinds of autoregression take, under the flag that asks for each kind. */
const KINDS: Record<string, readonly string[]> = {
  block: ['block', ...CHOICE, 'frequencies'],
  period: ['period', ...CHOICE],
  varying: ['varying', 'roughness', 'shrinkage', 'params', 'fix', 'frequencies', 'level'],
  plain: [...CHOICE, 'steps', 'frequencies', 'level'],
};

function kindOf(options: Options): string {
  const given = (flag: string): boolean => (flag === 'max-order' ? 'maxOrder' : flag) in options;
  const kind = Object.keys(KINDS).find(given) ?? 'plain';
  const stray = Object.values(KINDS)
    .flat()
    .find((flag) => given(flag) && !KINDS[kind].includes(flag));
  if (stray) {
    throw new InputError(
      `--${stray} ${kind === 'plain' ? 'needs --varying' : `does not go with --${kind}`}. Leave it out.`,
    );
  }
  const early = kind === 'plain' && !given('steps') && ['frequencies', 'level'].find(given);
  if (early) throw new InputError(`--${early} needs --steps. Add that, or leave it out.`);
  return kind;
}

/** Each least squares fit in a result, under its title. */
function fitsOf(result: Exclude<Outcome, Library.VaryingAutoregressionResult>): [string, Fit][] {
  if ('spans' in result) return result.spans.map((span) => [`${span.from} to ${span.to}`, span]);
  if ('seasons' in result) return result.seasons.map((season) => [`season of ${season.first}`, season]);
  return [['all', result]];
}

/** A row for each regressor, and a column for each equation. */
function coefficientRows(series: readonly string[], { intercept, ar, covariance }: Fit): Cell[][] {
  const own = (stem: string, j: number): string => (series.length > 1 ? `${stem}[${series[j]}]` : stem);
  return [
    ...(intercept.some(Boolean) ? [['intercept', ...intercept]] : []),
    ...ar.flatMap((A, lag) => series.map((_, j) => [own(`ar.${lag + 1}`, j), ...A.map((row) => row[j])])),
    ...covariance.map((row, j) => [own(series.length > 1 ? 'covariance' : 'variance', j), ...row]),
  ];
}

function print(result: Outcome): string[] {
  if ('components' in result) {
    return [...fittedBlocks(result), timeTable(result.time, meansOf(result.components))];
  }
  const { series } = result;
  const blocks = fitsOf(result).map(([title, fit]) => {
    const heading = `${title === 'all' ? 'Order' : `${title}: order`} ${fit.order}, AIC ${fit.aic.toFixed(4)}`;
    return `${heading}, from ${fit.cases} cases\n${table([['', ...series], ...coefficientRows(series, fit)])}`;
  });
  if (!('criteria' in result)) return [...blocks, `AIC ${result.aic.toFixed(4)} in all`];
  const orders = result.criteria.map(({ order, variance, aic }) => [order, variance, aic.toFixed(4)]);
  return [
    table([['order', series.length > 1 ? 'determinant' : 'variance', 'AIC'], ...orders]),
    ...blocks,
    ...(result.forecast ? outlookBlocks(series, result as Outlook) : []),
  ];
}

function rows(result: Outcome): Rows {
  if ('components' in result) return bandRows('component', result);
  if ('forecast' in result && result.forecast) return forecastRows(result.forecast);
  const all = fitsOf(result).flatMap(([title, fit]) =>
    coefficientRows(result.series, fit).map((row) => [title, ...row]),
  );
  return [['cases', 'name', ...result.series], ...all];
}

function figures(result: Outcome): Figure[] {
  if ('spans' in result) {
    return result.spans.flatMap(({ from, to, spectrum }) =>
      spectrumFigures(result.series, spectrum, `, ${from} to ${to}`),
    );
  }
  const own = rowFigures(rows(result));
  if (!('criteria' in result)) return own;
  return [
    ...own,
    ...(result.forecast ? processFigures(result.series, result as Outlook) : []),
    ...orderFigures(result),
  ];
}

const penalty = (usage: string, on: string): Flag => ({
  usage,
  help: `with --varying: the penalty on ${on}, or fit to estimate it`,
  parse: (text) => (Number.isFinite(Number(text)) && text.trim() ? Number(text) : text),
});

export const autoregression: Command<Options, Outcome> = {
  usage: 'autoregression <file> <series>',
  summary: 'AR and VAR by minimum AIC: stationary, local, periodic or time-varying',
  example: 'autoregression data/lynx-log10.csv log10_lynx --max-order 20 --mean subtract',
  flags: [
    { usage: '--order <P>', help: 'the order, if it is not to be chosen; or a matrix of orders', parse: json },
    numeric('--max-order <P>', 'the highest order to choose from'),
    { usage: '--select <S>', help: 'common (default), equation, regressor or backward' },
    { usage: '--mean <M>', help: 'intercept (default), select (by AIC), subtract or none' },
    { usage: '--gaps <G>', help: 'error (default), first, drop or mean' },
    numeric('--steps <H>', 'add forecasts, responses, roots and the spectrum'),
    numeric('--block <N>', 'fit locally stationary spans, from blocks of N cases'),
    numeric('--period <D>', 'fit each of D seasons by itself'),
    numeric('--varying <K>', 'let the coefficients move, with white noise as their K-th difference'),
    penalty('--roughness <X>', "the spectrum's roughness"),
    penalty('--shrinkage <X>', "the coefficients' size"),
    ...SEARCH_FLAGS,
    FREQUENCIES,
    LEVEL,
    ROWS,
  ],
  async run({ table, options }) {
    const kind = kindOf(options);
    const [library, data] = await Promise.all([import('../../../methods/autoregression/index.ts'), table()]);
    if (kind === 'block') return library.localAutoregression(data, options);
    if (kind === 'period') return library.periodicAutoregression(data, options);
    if (kind === 'varying') return library.varyingAutoregression(data, options);
    return library.autoregression(data, options);
  },
  print,
  rows,
  figures,
};
