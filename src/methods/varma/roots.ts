// Between the coefficients of an autoregression and the roots of zᵖ − a₁ zᵖ⁻¹ − … − aₚ.

import { InputError } from '../../errors.ts';
import { type Dense, dense } from '../../math/dense.ts';
import { companion } from '../../math/regression.ts';
import { type Complex, eigenvalues } from '../../math/spectral.ts';

export interface Root extends Complex {
  /** Below 1 for a stable root. */
  readonly modulus: number;
  readonly degrees: number;
}

const modulusOf = ({ re, im }: Complex): number => Math.hypot(re, im);

const described = (z: Complex): Root => ({
  ...z,
  modulus: modulusOf(z),
  degrees: (Math.atan2(z.im, z.re) * 180) / Math.PI,
});

/** a + x y. */
const plusProduct = (a: Complex, x: Complex, y: Complex): Complex => ({
  re: a.re + x.re * y.re - x.im * y.im,
  im: a.im + x.re * y.im + x.im * y.re,
});

const negated = ({ re, im }: Complex): Complex => ({ re: 0 - re, im: 0 - im });

function complexOf(what: string, values: readonly (number | Complex)[]): Complex[] {
  const found = Array.isArray(values) ? values.map((z) => (typeof z === 'number' ? { re: z, im: 0 } : z)) : undefined;
  if (found?.every((z) => Number.isFinite(z?.re) && Number.isFinite(z?.im))) return found;
  throw new InputError(`The ${what} must be an array of numbers or of { re, im }, not ${JSON.stringify(values)}.`);
}

/** The roots of det(zᵖ I − A₁ zᵖ⁻¹ − … − Aₚ), the largest first. */
export const rootsOfLags = (lags: readonly Dense[]): Root[] => eigenvalues(companion(lags)).map(described);

/** Horner's scheme: the quotient of a polynomial by z − root, and last the remainder. */
function divided(polynomial: readonly Complex[], root: Complex): Complex[] {
  const result = [polynomial[0]];
  for (let i = 1; i < polynomial.length; i++) result.push(plusProduct(polynomial[i], result[i - 1], root));
  return result;
}

/** The roots of zᵖ − a₁ zᵖ⁻¹ − … − aₚ, the largest first. */
export function roots(coefficients: readonly (number | Complex)[]): Root[] {
  const a = complexOf('coefficients', coefficients);
  if (a.every(({ im }) => im === 0)) return rootsOfLags(a.map(({ re }) => dense(1, 1, () => re)));
  // As 2 × 2 real matrices the coefficients give each root and its conjugate. Deflation picks the true one of each pair.
  const candidates = rootsOfLags(a.map(({ re, im }) => ({ rows: 2, cols: 2, data: Float64Array.of(re, -im, im, re) })));
  let polynomial = [{ re: 1, im: 0 }, ...a.map(negated)];
  const found: Root[] = [];
  while (found.length < a.length) {
    // Dividing out the smallest roots first is stable.
    const smallest = candidates.pop() as Root;
    const gaps = candidates.map(({ re, im }) => Math.hypot(re - smallest.re, im + smallest.im));
    const [mirror] = candidates.splice(gaps.indexOf(Math.min(...gaps)), 1);
    const remainder = (z: Complex): number => modulusOf(divided(polynomial, z)[polynomial.length - 1]);
    found.unshift(remainder(smallest) <= remainder(mirror) ? smallest : mirror);
    polynomial = divided(polynomial, found[0]).slice(0, -1);
  }
  return found;
}

/** The inverse of `roots`. */
export function fromRoots(values: readonly (number | Complex)[]): Complex[] {
  const zero = { re: 0, im: 0 };
  const polynomial = complexOf('roots', values).reduce<Complex[]>(
    (p, root) => p.concat(zero).map((c, i) => plusProduct(c, p[i - 1] ?? zero, negated(root))),
    [{ re: 1, im: 0 }],
  );
  return polynomial.slice(1).map(negated);
}
