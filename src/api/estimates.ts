// Estimates side by side, as a paper has them: for the terminal, in Markdown or in LaTeX.

import type { Grouped } from '../call/selection.ts';
import type { Cell } from '../data/csv.ts';
import { InputError, oneOf } from '../errors.ts';
import type { BootstrapResult } from '../evaluate/bootstrap/bootstrap.ts';
import type { FitEachResult } from '../evaluate/bootstrap/each.ts';
import type { Compared, CompareResult } from '../evaluate/compare/compare.ts';
import type { FitResult } from '../verbs/fit.ts';
import type { PosteriorResult } from '../verbs/posterior.ts';
import { errorOf, table } from './text.ts';

type Single = FitResult | CompareResult | PosteriorResult | BootstrapResult | FitEachResult;

export interface FormatOptions {
  /** The default is `markdown`. The LaTeX needs the package booktabs. */
  readonly format?: 'markdown' | 'latex' | 'text';
}

/** One column: its estimates, and the figures below them, each by the name of its row. */
interface Column {
  readonly heading: string;
  readonly note?: string;
  readonly estimates: Readonly<Record<string, string>>;
  readonly summary: Readonly<Record<string, string>>;
}

/** An estimate to the third digit of its error, or else to four digits. */
function withError(estimate: number | null, error: Cell): string {
  if (estimate === null) return '';
  const isKnown = typeof error === 'number' && error > 0;
  const place = Math.floor(Math.log10(isKnown ? error : Math.abs(estimate) / 10)) - 2;
  const written = (value: number): string => {
    if (value === 0) return '0';
    if (place >= -7 && Math.abs(value) < 1e10) return value.toFixed(Math.max(-place, 0));
    return value.toExponential(Math.min(Math.max(Math.floor(Math.log10(Math.abs(value))) - place, 0), 15));
  };
  return `${written(estimate)}${isKnown ? ` (${written(error)})` : error ? ` (${error})` : ''}`;
}

const mapped = <Value>(record: Readonly<Record<string, Value>>, text: (value: Value, name: string) => string) =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, text(value, name)]));

type Fit = Pick<FitResult, 'params' | 'se' | 'boundary' | 'observations'> &
  Partial<Pick<FitResult, 'fixed' | 'derived' | 'loglik'> & Pick<BootstrapResult, 'coefficients'>>;

const fitColumn = (heading: string, fit: Fit, more: Column['summary'] = {}): Column => ({
  heading,
  estimates: {
    ...mapped(fit.params, (value, name) => withError(value, errorOf(fit, name))),
    ...mapped({ ...fit.coefficients, ...fit.derived }, ({ estimate, se }) => withError(estimate, se)),
  },
  summary: {
    Observations: String(fit.observations),
    ...(fit.loglik !== undefined && { 'Log-likelihood': fit.loglik.toFixed(2) }),
    ...more,
  },
});

export const labelOf = ({ model, family }: Compared): string => (family ? `${model}, ${family}` : model);

function columnsOf(result: Single | Grouped<Single>): Column[] {
  if ('groups' in result) {
    return Object.entries(result.groups).flatMap(([label, one]) => {
      const own = 'error' in one ? [] : columnsOf(one);
      return own.map((column) => ({ ...column, heading: own.length > 1 ? `${label} ${column.heading}` : label }));
    });
  }
  if ('fits' in result) return Object.entries(result.fits).map(([name, fit]) => fitColumn(name, fit));
  if ('models' in result) {
    return result.models.map((one, k) => ({
      ...fitColumn(`(${k + 1})`, one, {
        'AICc above the best': one.difference.toFixed(2),
        Weight: one.weight.toFixed(3),
        ...(one.evidence && { 'Log evidence': one.evidence.log.toFixed(2) }),
        ...(one.backtest && { 'Log score': one.backtest.logScore.toFixed(3) }),
      }),
      note: labelOf(one),
    }));
  }
  if ('posterior' in result) {
    const estimates = mapped(result.posterior, ({ mean, sd }) => withError(mean, sd));
    return [{ heading: 'Posterior mean (sd)', estimates, summary: { Observations: String(result.observations) } }];
  }
  if (!('params' in result && 'se' in result))
    throw new InputError('Give the result of fit, compare, posterior, bootstrap or fitEach.');
  const own = fitColumn('Estimate (se)', result);
  if (!('bootstrap' in result)) return [own];
  const estimates = mapped(result.bootstrap, ({ mean, sd }) => withError(mean, sd));
  return [own, { heading: 'Bootstrap mean (sd)', estimates, summary: {} }];
}

interface Grid {
  readonly header: string[];
  readonly estimates: string[][];
  readonly summary: string[][];
  /** What the headings stand for. */
  readonly notes: (readonly [heading: string, formula: string])[];
}

function gridOf(columns: readonly Column[]): Grid {
  const rowsOf = (part: 'estimates' | 'summary'): string[][] => {
    const cells = columns.map((column) => new Map(Object.entries(column[part])));
    const names = new Set(cells.flatMap((own) => [...own.keys()]));
    return [...names].map((name) => [name, ...cells.map((own) => own.get(name) ?? '')]);
  };
  return {
    header: ['', ...columns.map(({ heading }) => heading)],
    estimates: rowsOf('estimates'),
    summary: rowsOf('summary'),
    notes: columns.flatMap(({ heading, note }) => (note ? [[heading, note] as const] : [])),
  };
}

function markdownOf({ header, estimates, summary, notes }: Grid): string {
  const escaped = (text: string): string => text.replace(/[\\`*_|[\]<>~$]/g, '\\$&');
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  const [first, ...body] = [header, ...estimates, ...summary].map((row) => line(row.map(escaped)));
  const rule = line(header.map((_, j) => (j ? '---:' : ':---')));
  const list = notes.map(([heading, formula]) => `- ${escaped(heading)} ${escaped(formula)}`);
  return [first, rule, ...body, ...(list.length > 0 ? ['', ...list] : []), ''].join('\n');
}

const LATEX_SIGNS: Readonly<Record<string, string>> = {
  '\\': '\\textbackslash{}',
  '~': '$\\sim$',
  '^': '\\textasciicircum{}',
  '<': '$<$',
  '>': '$>$',
  '|': '$|$',
  '[': '{[}',
  ']': '{]}',
  '"': "''",
};

function latexOf({ header, estimates, summary, notes }: Grid): string {
  const escaped = (text: string): string =>
    text.replace(/[\\~^<>|[\]"&%$#_{}]/g, (sign) => LATEX_SIGNS[sign] ?? `\\${sign}`);
  const numeric = (text: string): string =>
    text.replace(
      /(-?\d[\d.]*)(?:e\+?(-?\d+))?/g,
      (_, digits, power) => `$${digits}${power ? `\\times 10^{${power}}` : ''}$`,
    );
  const line = (cells: readonly string[]): string => `${cells.join(' & ')} \\\\`;
  const body = (rows: readonly string[][]): string[] =>
    rows.map(([name, ...cells]) => line([escaped(name), ...cells.map(numeric)]));
  return [
    '% \\usepackage{booktabs}',
    `\\begin{tabular}{l${'r'.repeat(header.length - 1)}}`,
    ...['\\toprule', line(header.map(escaped))],
    ...['\\midrule', ...body(estimates)],
    ...['\\midrule', ...body(summary), '\\bottomrule'],
    ...notes.map((note) => line([`\\multicolumn{${header.length}}{l}{\\footnotesize ${escaped(note.join(' '))}}`])),
    '\\end{tabular}\n',
  ].join('\n');
}

const WRITERS = {
  markdown: markdownOf,
  latex: latexOf,
  text: ({ header, estimates }: Grid): string => table([header, ...estimates]),
};

/** The estimates of a result, with their standard errors in brackets, and a column for each model or group. */
export function formatEstimates(result: Single | Grouped<Single>, { format = 'markdown' }: FormatOptions = {}): string {
  return WRITERS[oneOf('format', format, ['markdown', 'latex', 'text'])](gridOf(columnsOf(Object(result))));
}
