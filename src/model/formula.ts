// A model from a formula: series ~ term + term + …

import { childrenOf, namesIn, parseSyntax, type Syntax, summands } from '../compiler/syntax.ts';
import type { Frame } from '../data/frame.ts';
import { InputError, oneOf } from '../errors.ts';
import type { Block } from './block.ts';
import { familyNames } from './families.ts';
import { type Sample, sampleOf } from './sample.ts';
import { gaussianSeries, isVolatility, observedSeries } from './series.ts';
import { severalSeries } from './several/index.ts';
import { unwrap } from './several/terms.ts';
import { isFactorial } from './terms/factors.ts';
import { isRecording } from './terms/recording.ts';
import { correlatesReturns } from './terms/volatility.ts';

export interface FamilyOptions {
  /** One family for all series, or one for each, in an array or between commas. */
  readonly family?: string | readonly string[];
  /** The column that holds the binomial family's numbers of trials; likewise one or several. */
  readonly trials?: string | readonly string[];
}

function perSeries(what: string, given: string | readonly string[], count: number): string[] {
  if (![given].flat().every((value) => typeof value === 'string'))
    throw new InputError(`${what} must be a name, or one for each series, not ${JSON.stringify(given)}.`);
  const values = typeof given === 'string' ? given.split(',').map((value) => value.trim()) : [...given];
  if (values.length === count) return values;
  if (values.length === 1) return Array.from({ length: count }, () => values[0]);
  throw new InputError(`There are ${count} series and ${values.length} values of ${what}. Give one, or one for each.`);
}

const factorsOf = (syntax: Syntax): Syntax[] =>
  syntax.kind === 'binary' && syntax.operator === '*' && !syntax.bracketed
    ? childrenOf(syntax).flatMap(factorsOf)
    : [syntax];

/** In R, `x * z` also adds x and z. Here, unless one is a factor, it is their product alone. */
function warnOfProducts(terms: readonly Syntax[], sample: Sample): void {
  const held = terms.flatMap((term) =>
    /^(coef|tvp|regressor|random|offset)\(/.test(term.text) ? childrenOf(term) : term,
  );
  const isHeld = (part: Syntax): boolean =>
    held.some(({ text }) => text === part.text) ||
    (!!part.bracketed && summands(part).length > 1 && summands(part).every(isHeld));
  for (const term of terms) {
    const factors = factorsOf(term).filter((factor) => namesIn(factor).some((name) => name !== 'pi'));
    const absent = factors.filter((factor) => !isHeld(factor)).map(({ text }) => text);
    if (factors.length < 2 || absent.length === 0 || isFactorial(term, sample)) continue;
    sample.warn(
      `${term.text} is the product alone: unlike R, it does not add ${absent.join(' or ')}. Add each as a term, or write (${term.text}) if the product is all that you mean.`,
    );
  }
}

export function readFormula(formula: string, frame: Frame, options: FamilyOptions): { part: Block; sample: Sample } {
  const syntax = parseSyntax(formula);
  if (syntax.kind !== 'binary' || syntax.operator !== '~') {
    throw new InputError(`"${formula}" is not a formula. Write the series, a ~ and the terms: "flow ~ level".`);
  }
  const left = syntax.left.kind === 'list' ? syntax.left.items : [syntax.left];
  if (left.length === 0) throw new InputError('The formula names no series. Put one or more between [ and ].');
  const terms = summands(syntax.right);
  const sample = sampleOf(frame, left, terms);
  const names = perSeries('family', options.family ?? 'gaussian', left.length);
  const family = names.map((name) => oneOf('family', name, familyNames));
  if (options.trials !== undefined && !family.includes('binomial')) {
    throw new InputError('Only the binomial family has trials. Choose that family, or leave the trials out.');
  }
  const trials = perSeries('trials', options.trials ?? '', left.length).map((name, i): Syntax | undefined =>
    name && family[i] === 'binomial' ? { kind: 'name', name, text: name } : undefined,
  );
  const lone = left.length === 1 && terms.find(correlatesReturns);
  if (lone) throw new InputError(`${lone.text} needs several series. Write them as [a, b] ~ ${lone.text}.`);
  const shared = left.length > 1 ? unwrap(syntax.right, sample) : undefined;
  const plain = shared?.map(({ term }) => term) ?? terms;
  warnOfProducts(plain, sample);
  const gaussian =
    family.every((name) => name === 'gaussian') &&
    !plain.some((term) => isVolatility(term) || isRecording(term, sample));
  const alone = (own: readonly Syntax[], i: number): Block =>
    gaussian ? gaussianSeries(own, sample, i) : observedSeries(own, sample, i, family[i], trials[i]);
  return { part: shared ? severalSeries(shared, sample, alone) : alone(terms, 0), sample };
}
