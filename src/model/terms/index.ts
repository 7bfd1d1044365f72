// The terms that a formula may name.

import { functionNames } from '../../compiler/parse.ts';
import type { Syntax } from '../../compiler/syntax.ts';
import { columnNamed } from '../../data/table.ts';
import { InputError, unknownName } from '../../errors.ts';
import type { Block } from '../block.ts';
import { ar, arima } from './arima.ts';
import { extraction } from './extraction.ts';
import { logsv } from './quasi-volatility.ts';
import { coef, offset, plainRegressor, pulse, ramp, regressor, step, tvp } from './regression.ts';
import { spline, trend, whittaker } from './smooth-trends.ts';
import { cycle, level, seasonal, slope } from './structural.ts';
import { Arguments, type Setting, type Term } from './term.ts';
import { leapyear, tradingdays } from './trading-days.ts';
import { drift, trendcycle } from './trend-cycle.ts';

const TRENDS = { drift, level, slope, spline, trend, trendcycle, whittaker };
const SEASONS = { cycle, leapyear, seasonal, tradingdays };
const REGRESSORS = { coef, offset, pulse, ramp, regressor, step, tvp };

const TERMS = new Map<string, Term>(
  Object.entries({ ...TRENDS, ...SEASONS, ar, arima, ...REGRESSORS, ...extraction, logsv }),
);

/** The name of the term that `syntax` calls, if it is a call or a bare word. */
export const headOf = (syntax: Syntax): string | undefined =>
  syntax.kind === 'call' || (syntax.kind === 'name' && syntax.text === syntax.name) ? syntax.name : undefined;

export const bringsNoise = (syntax: Syntax): boolean => TERMS.get(headOf(syntax) ?? '')?.bringsNoise === true;

/** In R's formulas `0`, `-1` and `- x` remove a term. Read as arithmetic, they would give another model without a word. */
function checkRemoval(syntax: Syntax): void {
  const size = syntax.kind === 'negative' ? syntax.operand : syntax;
  const subtracts = syntax.kind === 'binary' && syntax.operator === '-' && !syntax.bracketed;
  if (!subtracts && (size.kind !== 'number' || (size === syntax && size.value === 1))) return;
  throw new InputError(
    `Cannot read the term ${syntax.text}. No intercept is implied, so there is none to remove; 1 adds one. Put a difference of columns in brackets: (x - z).`,
  );
}

/** The block for one term. What is not a known term is a regressor; so is a column's bare name, but for `level` and `slope`. */
export function termBlock(syntax: Syntax, setting: Setting): Block {
  const head = headOf(syntax);
  const isColumn = syntax.kind === 'name' && setting.sample.names.includes(syntax.name);
  const term = isColumn && head !== 'level' && head !== 'slope' ? undefined : TERMS.get(head ?? '');
  if (term) {
    const args = new Arguments(syntax);
    const built = term(args, setting);
    args.finish();
    return built;
  }
  checkRemoval(syntax);
  const others = syntax.kind === 'call' ? ['sv', 'returns', 'diff', 'lag', ...functionNames] : setting.sample.names;
  if (head !== undefined && columnNamed(others, head) === undefined) {
    throw unknownName(
      syntax.kind === 'call' ? 'term' : 'term or column',
      head,
      syntax.kind === 'call' ? [...TERMS.keys(), ...others] : [...others, ...TERMS.keys()],
    );
  }
  return plainRegressor(syntax, setting);
}
