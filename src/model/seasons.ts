// The periods of a model's seasonals. They are needed before its data are read, since they decide what is a gap.

import { childrenOf, isCall, namesIn, parseSyntax, type Syntax } from '../compiler/syntax.ts';
import type { Definition } from './file/schema.ts';
import { Arguments } from './terms/term.ts';

const isConstant = (syntax: Syntax): boolean => namesIn(syntax).every((name) => name === 'pi');

function periodsIn(syntax: Syntax): number[] {
  const inner = childrenOf(syntax).flatMap(periodsIn);
  if (!isCall(syntax, 'seasonal', 'wave', 'arima')) return inner;
  const period = syntax.named.get('period') ?? syntax.args.filter(isConstant)[syntax.name === 'arima' ? 6 : 0];
  return period ? [new Arguments(syntax).constant('period', period)] : [];
}

/** A model file has no terms, but k states that are named as seasonal make a period of k + 1. */
export function seasonsOf(description: string | Definition): number[] {
  if (typeof description === 'string') return periodsIn(parseSyntax(description));
  const count = (description.states ?? []).filter((state) =>
    /^season/i.test(typeof state === 'string' ? state : state.name),
  ).length;
  return count > 3 ? [count + 1] : [];
}
