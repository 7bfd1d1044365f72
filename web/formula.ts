// The menus of the model are a view of its formula. Each reads its own part, and a change rewrites that part alone.

import { parseSyntax, type Syntax, summands } from '../src/compiler/syntax.ts';

/** `s` stands for the number of seasons. */
const COMPONENTS = {
  Automatic: 'auto',
  Level: 'level',
  'Level and slope': 'level + slope',
  'Level and season': 'level + seasonal(s)',
  'Level, slope and season': 'level + slope + seasonal(s)',
  'Level and cycle': 'level + cycle()',
  'ARIMA(1,1,1)': 'arima(1,1,1)',
  'Seasonal ARIMA (airline)': 'arima(0,1,1, 0,1,1, s)',
  Volatility: 'sv()',
  'Volatility with leverage': 'sv(leverage)',
};

export const TRANSFORMS = ['log', 'returns', 'diff'];

/** The terms that a choice of components replaces. Any other, such as a regressor or a step, stays. */
const COMPONENT = /^(auto|level|slope|drift|trend|trendcycle|spline|whittaker|cycle|seasonal|ar|arima|sv|logsv)$/;

export interface Parts {
  readonly left: string;
  /** The column and its transform, if the left side is no more than that. */
  readonly series?: string;
  readonly transform: string;
  readonly components: string;
  readonly others: readonly string[];
}

export const quoted = (name: string): string => (/^[A-Za-z_]\w*$/.test(name) ? name : `\`${name}\``);

/** A column may have the name of a term. */
export const regressorTerm = (column: string): string =>
  COMPONENT.test(column) ? `regressor(${column}, name=${column}_effect)` : quoted(column);

export const leftOf = (series: string, transform: string): string =>
  transform ? `${transform}(${quoted(series)})` : quoted(series);

/** The terms of each ready-made model, with its name. */
export function componentsFor(season: number, columns: readonly string[]): [terms: string, name: string][] {
  return Object.entries(COMPONENTS).map(([name, terms]) => [
    terms === 'auto' && columns.includes(terms) ? 'auto()' : terms.replace('s)', `${season})`),
    name,
  ]);
}

function syntaxOf(formula: string): Syntax | undefined {
  try {
    return parseSyntax(formula);
  } catch {
    return undefined;
  }
}

/** Undefined while the formula cannot be read. */
export function partsOf(formula: string): Parts | undefined {
  const whole = syntaxOf(formula);
  if (whole?.kind !== 'binary' || whole.operator !== '~') return undefined;
  const { left, right } = whole;
  const isTransformed =
    left.kind === 'call' && TRANSFORMS.includes(left.name) && left.args.length === 1 && left.named.size === 0;
  const inner = isTransformed ? left.args[0] : left;
  const terms = summands(right);
  const isComponent = (term: Syntax): boolean => ('name' in term ? COMPONENT.test(term.name) : term.text === '1');
  const textsOf = (some: Syntax[]): string[] => some.map(({ text, bracketed }) => (bracketed ? `(${text})` : text));
  return {
    left: left.text,
    series: inner.kind === 'name' ? inner.name : undefined,
    transform: isTransformed ? left.name : '',
    components: textsOf(terms.filter(isComponent)).join(' + '),
    others: textsOf(terms.filter((term) => !isComponent(term))),
  };
}

export const formulaOf = ({ left, components, others }: Pick<Parts, 'left' | 'components' | 'others'>): string =>
  `${left} ~ ${[components, ...others].filter(Boolean).join(' + ') || '1'}`;
