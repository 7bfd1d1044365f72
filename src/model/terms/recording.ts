// The terms that say how a series was recorded: `zeroinflated()` and `censored(lower=, upper=)`. They change its family's
// law, and add nothing to its signal.

import { censored, isModifier, type Law, zeroInflated } from '../../compiler/distributions/law.ts';
import { constant, div, type Expr, mul, sqrt, sub, variable } from '../../compiler/graph.ts';
import { isCall, namesIn, type Syntax } from '../../compiler/syntax.ts';
import { InputError } from '../../errors.ts';
import { type Block, block } from '../block.ts';
import type { Density, Law as FamilyLaw } from '../density.ts';
import { checkObserved, statedDensity } from '../observation.ts';
import { between, parameter } from '../parameters.ts';
import type { Sample } from '../sample.ts';
import { Arguments, dataOf } from './term.ts';

/** A column keeps its bare name. */
export const isRecording = (term: Syntax, { names }: Sample): boolean =>
  isModifier(term) || (term.kind === 'name' && term.text === 'zeroinflated' && !names.includes(term.text));

const ZERO_PROBABILITY = parameter('zero.probability', between(0, 1, 'closed'), 0.1);

/** What such a term adds to a model beside its density. */
export const recordingBlock = (term: Syntax): Block =>
  block({ parameters: isCall(term, 'censored') ? [] : [ZERO_PROBABILITY] });

/** A family's law, with the arguments that the vocabulary gives it. */
function inVocabulary({ kind, args }: FamilyLaw): Law {
  const [mean, second, df] = args;
  if (kind === 'gamma') return { name: kind, args: [second, div(second, mean)] };
  if (kind === 'student') return { name: kind, args: [df, mean, mul(second, sqrt(div(sub(df, 2), df)))] };
  return { name: kind as Law['name'], args };
}

/** The block of series i's family, which holds its density, as these terms change it. */
export function recorded(family: Block, terms: readonly Syntax[], sample: Sample, i: number): Block {
  if (terms.length === 0) return family;
  const [term, second] = terms;
  if (second) throw new InputError(`${term.text} and ${second.text} cannot stand in one series. Keep one of them.`);
  const [density] = family.densities;
  const plain = inVocabulary(density.law as FamilyLaw);
  const args = new Arguments(term);
  const columns = new Map(family.columns);
  const limit = (key: string): Expr | undefined => {
    const syntax = args.option(key);
    if (!syntax || namesIn(syntax).length === 0) return syntax && constant(args.constant(key, syntax));
    const data = dataOf(syntax.text, sample.values(syntax));
    for (const [name, values] of data.columns) columns.set(name, values);
    return data.x;
  };
  const limits = isCall(term, 'censored') ? [limit('lower'), limit('upper')] : undefined;
  args.finish();
  if (!limits && density.support !== 'count') {
    throw new InputError(`${term.text} is for counts. Choose the family poisson, negbin or binomial.`);
  }
  const zero = variable(ZERO_PROBABILITY.name);
  const law = limits ? censored(plain, ...limits) : zeroInflated(plain, zero);
  checkObserved(law, columns, sample, i);
  const derived: Density['derived'] = limits
    ? density.derived
    : density.derived?.map(({ name, value }) => ({ name, value: mul(sub(1, zero), value) }));
  return {
    ...family,
    parameters: [...family.parameters, ...recordingBlock(term).parameters],
    densities: [{ ...density, ...statedDensity(law), name: `${density.name} with ${term.text}`, derived }],
    columns,
  };
}
