// The gamma function's family, to about 14 digits, from Stirling's series and continued fractions.

export const LOG_2PI = Math.log(2 * Math.PI);

/** The Bernoulli numbers B₂ to B₁₆. */
const BERNOULLI = [1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6, -3617 / 510];

/** From here on, Stirling's series with those numbers is exact to rounding. */
const LARGE = 10;

/** log Γ(x) − (x − ½) log x + x − ½ log 2π, for a large x. */
function stirling(x: number): number {
  let total = 0;
  for (let k = BERNOULLI.length; k > 0; k--) total = total / (x * x) + BERNOULLI[k - 1] / (2 * k * (2 * k - 1));
  return total / x;
}

/** log |Γ(x)|. */
export function lgamma(x: number): number {
  if (x === 1 || x === 2) return 0;
  if (Math.abs(x) === Infinity || (x <= 0 && Number.isInteger(x))) return Infinity;
  if (x < 0) return Math.log(Math.PI / Math.abs(Math.sin(Math.PI * (x % 1)))) - lgamma(1 - x);
  let z = x;
  let product = 1;
  while (z < LARGE) product *= z++;
  return (z - 0.5) * Math.log(z) - z + LOG_2PI / 2 + stirling(z) - Math.log(product);
}

/** The derivative of order n + 1 of log Γ, at x > 0. */
export function polygamma(n: number, x: number): number {
  if (!(x > 0)) return Number.NaN;
  let z = x;
  let total = 0;
  let factorial = 1;
  for (let k = 2; k <= n; k++) factorial *= k;
  // The sum of z^−(n+1) over x, x + 1, …: term by term at first, and the rest by Euler and Maclaurin's formula.
  while (z < LARGE + 2 * n) total += (z++) ** -(n + 1);
  let term = z ** -n;
  total += (n === 0 ? -Math.log(z) : term / n) + term / (2 * z);
  for (let k = 1; k <= BERNOULLI.length; k++) {
    term *= ((n + 2 * k - 1) * (k === 1 ? 1 : n + 2 * k - 2)) / (2 * k * (2 * k - 1) * z * z);
    total += BERNOULLI[k - 1] * term;
  }
  return (n % 2 ? factorial : -factorial) * total;
}

/** 1 / (b(0) + a(1) / (b(1) + a(2) / (b(2) + …))), by Lentz's method. */
function continuedFraction(a: (k: number) => number, b: (k: number) => number): number {
  let value = b(0);
  let C = value;
  let D = 0;
  for (let k = 1, change = 0; Math.abs(change - 1) > 2 * Number.EPSILON; k++) {
    D = 1 / (b(k) + a(k) * D || 1e-300);
    C = b(k) + a(k) / C || 1e-300;
    change = C * D;
    value *= change;
    if (!Number.isFinite(value) || k > 1e6) return Number.NaN;
  }
  return 1 / value;
}

/** The tail of a gamma variable of shape a that lies away from its bulk at x, over xᵃ e⁻ˣ / Γ(a). */
function outerGammaTail(a: number, x: number): number {
  if (x > a + 1)
    return continuedFraction(
      (k) => k * (a - k),
      (k) => x - a + 2 * k + 1,
    );
  let total = 0;
  for (let k = 1, term = 1 / a; term > total * Number.EPSILON; term *= x / (a + k++)) {
    if (k > 1e8) return Number.NaN;
    total += term;
  }
  return total;
}

/** Γ(a, x) / Γ(a): the probability that a gamma variable of shape a is above x. */
export function gammaTail(a: number, x: number): number {
  if (x === 0 || x === Infinity) return Number(x === 0);
  const outer = Math.exp(a * Math.log(x) - x - lgamma(a)) * outerGammaTail(a, x);
  return x > a + 1 ? outer : 1 - outer;
}

/** The logarithm of the probability that it is on one side of x, however small that is. A shape of 0 stays at 0. */
export function logGammaSide(a: number, x: number, isAbove: boolean): number {
  if (a === 0 || x === Infinity) return Math.log(Number(!isAbove));
  const outer = a * Math.log(x) - x - lgamma(a) + Math.log(outerGammaTail(a, x));
  return x > a + 1 === isAbove ? outer : Math.log1p(-Math.exp(outer));
}

/** log B(a, b). Where one shape is huge, Stirling's series keeps the digits that the plain sum would cancel. */
function logBeta(a: number, b: number): number {
  if (a > b) return logBeta(b, a);
  if (!(b > 1e4)) return lgamma(a) + lgamma(b) - lgamma(a + b);
  return lgamma(a) - (b - 0.5) * Math.log1p(a / b) - a * (Math.log(a + b) - 1) - stirling(a + b) + stirling(b);
}

/** The logarithm of the probability that a beta variable of shapes p and q is below a u that lies below its bulk. */
function logOuterBetaTail(u: number, p: number, q: number): number {
  const numerator = (k: number): number => {
    const m = k >> 1;
    return (u * (k % 2 ? -(p + m) * (p + q + m) : m * (q - m))) / ((p + k - 1) * (p + k));
  };
  return p * Math.log(u) + q * Math.log1p(-u) - logBeta(p, q) + Math.log(continuedFraction(numerator, () => 1) / p);
}

/** The logarithm of the probability that a beta variable of shapes a and b is below x. A shape a of 0 stays at 0. */
export function logBetaCdf(x: number, a: number, b: number): number {
  if (a === 0) return 0;
  if (x === 0 || x === 1) return Math.log(x);
  if (x < (a + 1) / (a + b + 2)) return logOuterBetaTail(x, a, b);
  return Math.log1p(-Math.exp(logOuterBetaTail(1 - x, b, a)));
}

/** That probability. */
export function betaCdf(x: number, a: number, b: number): number {
  if (x === 0 || x === 1) return x;
  if (x < (a + 1) / (a + b + 2)) return Math.exp(logOuterBetaTail(x, a, b));
  return -Math.expm1(logOuterBetaTail(1 - x, b, a));
}
