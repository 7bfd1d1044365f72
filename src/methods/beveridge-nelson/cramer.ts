// The second-level Cramér-von Mises distribution: that of ∫ V², where V is the limit of the partial sums of white
// noise from which a straight line has been taken out.

/** Nodes of the Gauss-Chebyshev rule on each interval. */
const NODES = 96;

/** The k-th positive solution of tan x = x. */
function tangentRoot(k: number): number {
  let x = (k + 0.5) * Math.PI;
  for (let i = 0; i < 20; i++) x = k * Math.PI + Math.atan(x);
  return x;
}

/** The Fredholm determinant at s². Its zeros are 2πk and twice the solutions of tan x = x. */
const determinant = (s: number): number => (12 * (2 - s * Math.sin(s) - 2 * Math.cos(s))) / s ** 4;

/** P(∫ V² > x), by Smirnov's alternating series of integrals between those zeros. */
export function cramerTail(x: number): number {
  // Below this the tail differs from 1 by less than rounding.
  if (x < 0.002) return 1;
  let tail = 0;
  for (let k = 1; ; k++) {
    const from = 2 * Math.PI * k;
    const to = 2 * tangentRoot(k);
    let term = 0;
    for (let j = 0; j < NODES; j++) {
      const s = (from + to) / 2 + ((to - from) / 2) * Math.cos((Math.PI * (j + 0.5)) / NODES);
      term += ((2 / s) * Math.exp((-x * s * s) / 2) * Math.sqrt(((s - from) * (to - s)) / -determinant(s))) / NODES;
    }
    tail += k % 2 ? term : -term;
    if (!(term > 1e-15 * tail)) return Math.min(tail, 1);
  }
}
