// The terms that a formula may name.

import { variablesOf } from '../../compiler/graph.ts';
import { functionNames } from '../../compiler/parse.ts';
import { isCall, type Syntax } from '../../compiler/syntax.ts';
import { columnNamed } from '../../data/table.ts';
import { InputError, unknownName } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import { type Block, blocksOf, sumOf, withComponent } from '../block.ts';
import { nameOf, type Sample } from '../sample.ts';
import { ar, arima } from './arima.ts';
import { extraction } from './extraction.ts';
import { type Dummy, designOf, interactionsOf, isFactorial } from './factors.ts';
import { holidays } from './holidays.ts';
import { noise } from './noise.ts';
import { logsv } from './quasi-volatility.ts';
import { coef, offset, plainRegressor, pulse, ramp, regressor, step, tvp } from './regression.ts';
import { spline, trend, whittaker } from './smooth-trends.ts';
import { cycle, level, seasonal, slope } from './structural.ts';
import { Arguments, type Setting, type Term } from './term.ts';
import { leapyear, tradingdays } from './trading-days.ts';
import { drift, trendcycle } from './trend-cycle.ts';

const TRENDS = { drift, level, slope, spline, trend, trendcycle, whittaker };
const SEASONS = { cycle, holidays, leapyear, seasonal, tradingdays };
const REGRESSORS = { coef, offset, pulse, ramp, regressor, step, tvp };

const TERMS = new Map<string, Term>(
  Object.entries({ ...TRENDS, ...SEASONS, ar, arima, noise, ...REGRESSORS, ...extraction, logsv }),
);

/** The name of the term that `syntax` calls, if it is a call or a bare word. */
export const headOf = (syntax: Syntax): string | undefined =>
  syntax.kind === 'call' || (syntax.kind === 'name' && syntax.text === syntax.name) ? syntax.name : undefined;

/** The term that `syntax` names. A column's bare name is that column, but for `level` and `slope`. */
function termOf(syntax: Syntax, { names }: Sample): Term | undefined {
  const head = headOf(syntax) ?? '';
  if (syntax.kind !== 'name' || head === 'level' || head === 'slope') return TERMS.get(head);
  // These two are common names of columns, so they give way in any letter case.
  const isColumn = head === 'noise' || head === 'holidays' ? columnNamed(names, head) : names.includes(head);
  return isColumn ? undefined : TERMS.get(head);
}

export const bringsNoise = (syntax: Syntax, sample: Sample): boolean => termOf(syntax, sample)?.bringsNoise === true;

/** In R's formulas `0`, `-1` and `- x` remove a term. Read as arithmetic, they would give another model without a word. */
function checkRemoval(syntax: Syntax): void {
  const size = syntax.kind === 'negative' ? syntax.operand : syntax;
  const subtracts = syntax.kind === 'binary' && syntax.operator === '-' && !syntax.bracketed;
  if (!subtracts && (size.kind !== 'number' || (size === syntax && size.value === 1))) return;
  throw new InputError(
    `Cannot read the term ${syntax.text}. No intercept is implied, so there is none to remove; 1 adds one. Put a difference of columns in brackets: (x - z).`,
  );
}

/** The block for one term. What is not a known term is a regressor. */
function termBlock(syntax: Syntax, setting: Setting): Block {
  const head = headOf(syntax);
  const term = termOf(syntax, setting.sample);
  if (term) {
    const args = new Arguments(syntax);
    const built = term(args, setting);
    args.finish();
    return built;
  }
  checkRemoval(syntax);
  const others =
    syntax.kind === 'call' ? ['sv', 'factor', 'returns', 'diff', 'lag', ...functionNames] : setting.sample.names;
  if (head !== undefined && columnNamed(others, head) === undefined) {
    throw unknownName(
      syntax.kind === 'call' ? 'term' : 'term or column',
      head,
      syntax.kind === 'call' ? [...TERMS.keys(), ...others] : [...others, ...TERMS.keys()],
    );
  }
  return plainRegressor(syntax, setting);
}

/** Whether a block can take any constant: in a diffuse state that is no seasonal, as a level does, or in a parameter. */
function hasConstant({ Z, c, states, columns }: Block): boolean {
  const inState = Z.some(
    ({ col, value }) => states[col].start === 'diffuse' && !states[col].seasonal && value.op === 'constant',
  );
  return (
    inState ||
    c
      .map(({ value }) => variablesOf([value]))
      .some((names) => names.length > 0 && !names.some((name) => columns.has(name)))
  );
}

/** What stands inside `coef`, `tvp` or `regressor`, which say how its coefficients are estimated; or else the term itself. */
const regressorIn = (term: Syntax): Syntax => (isCall(term, 'coef', 'tvp', 'regressor') && term.args[0]) || term;

/** One dummy of a factorial term, as a regressor of that term's kind. */
function dummyBlock(term: Syntax, { name, values }: Dummy, setting: Setting): Block {
  const column: Syntax = { kind: 'name', name, text: name };
  const own = { ...setting, sample: { ...setting.sample, values: () => values } };
  if (term.kind !== 'call' || regressorIn(term) === term) return plainRegressor(column, own);
  if (term.named.has('name')) throw new InputError(`The dummies of ${term.text} have their own names. Drop name=.`);
  return termBlock({ ...term, args: term.args.with(0, column) }, own);
}

/** The blocks of a sum of terms. How a factor is coded depends on the others, and on whether there is a `constant` beside them. */
export function termBlocks(terms: readonly Syntax[], setting: Setting, constant = false): Block[] {
  const { sample, guess } = setting;
  const factorial = terms.filter(
    (term) => (term.kind === 'call' || !termOf(term, sample)) && isFactorial(regressorIn(term), sample),
  );
  const plain = terms.filter((term) => !factorial.includes(term));
  const parts = blocksOf(plain, (term) => termBlock(term, setting));
  if (factorial.length === 0) return parts;
  const design = designOf(
    factorial.flatMap((term) => interactionsOf(regressorIn(term), sample).map((own) => ({ term, parts: own }))),
    plain
      .filter((term) => regressorIn(term) !== term || !termOf(term, sample))
      .map((term) => nameOf(regressorIn(term))),
    constant || parts.some(hasConstant),
    sample,
    range(guess.values.length).filter((t) => !Number.isNaN(guess.values[t])),
  );
  const effects = blocksOf(design, ({ term, parts: own, dummies }) => {
    const sum = sumOf(dummies.map((dummy) => dummyBlock(term, dummy, setting)));
    return isCall(term, 'tvp')
      ? sum
      : withComponent({ ...sum, components: [], W: [], w: [] }, own.map(nameOf).join(':'));
  });
  return [...parts, ...effects];
}
