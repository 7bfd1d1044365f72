// A regime that is Poisson or normal sends its `size` or `df` towards infinity. There the family's own formula is a
// difference of two huge log-gammas, and a search would climb its rounding error.

import type { FamilyName } from '../../model/families.ts';

/** From here on Stirling's series is exact in double precision with one term. */
export const LARGE = 1e5;

/** log Γ(a + h) − log Γ(a) − h log a, for a large a. */
const excess = (a: string, h: string): string =>
  `((${a} + ${h} - 0.5) * log1p(${h} / (${a})) - ${h} + (1 / (${a} + ${h}) - 1 / (${a})) / 12)`;

/** The log-density where the family's last parameter is large. */
export const LARGE_DENSITIES: Partial<Record<FamilyName, string>> = {
  negbin: `${excess('size', 'y')} + y * log(mean) - lgamma(y + 1) - (size + y) * log1p(mean / size)`,
  student: `${excess('df / 2', '0.5')} - log(2 * pi * noise.sd^2) / 2 - log1p(-2 / df) / 2 - (df + 1) / 2 * log1p(((y - mean) / noise.sd)^2 / (df - 2))`,
};
