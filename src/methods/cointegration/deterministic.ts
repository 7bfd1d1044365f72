// Johansen's five cases of deterministic terms. Time counts the sample's rows from 1. A free trend has the time of Δz,
// and a restricted one that of z₋₁.

import { InputError, oneOf } from '../../errors.ts';

type Term = 'intercept' | 'trend';

/** The terms that enter only through the relations, and those that are free in each equation. */
export interface Terms {
  readonly restricted: readonly Term[];
  readonly free: readonly Term[];
}

const CASES = {
  none: { restricted: [], free: [] },
  'restricted-constant': { restricted: ['intercept'], free: [] },
  constant: { restricted: [], free: ['intercept'] },
  'restricted-trend': { restricted: ['trend'], free: ['intercept'] },
  trend: { restricted: [], free: ['intercept', 'trend'] },
} as const satisfies Record<string, Terms>;

export type Deterministic = keyof typeof CASES;

export interface DeterministicOptions {
  /** The default is `constant`: a free intercept in each equation. A restricted term lies within the relations. */
  readonly deterministic?: Deterministic;
  /** False is the same as `deterministic: 'none'`. */
  readonly intercept?: boolean;
}

export function deterministicOf({
  deterministic,
  intercept,
}: DeterministicOptions): Terms & { readonly deterministic: Deterministic } {
  if (intercept !== undefined && typeof intercept !== 'boolean') {
    throw new InputError(`The option intercept must be true or false, not ${intercept}.`);
  }
  const usual = intercept === false ? 'none' : 'constant';
  const name = oneOf('deterministic term', deterministic ?? usual, Object.keys(CASES) as Deterministic[]);
  const terms: Terms = CASES[name];
  if (intercept === false && terms.free.length > 0) {
    throw new InputError(
      `The deterministic term "${name}" has a free intercept. Leave out the option that removes it.`,
    );
  }
  return { deterministic: name, ...terms };
}

export const valueAt = (term: Term, time: number): number => (term === 'trend' ? time : 1);
