// Log-densities in the saddle-point form of Loader (2000). Written with lgamma they are small differences of terms as
// large as x log x, of which f32 keeps nothing at counts of a million. Here each term is as small as the result.

import { LOG_2PI } from '../../math/special.ts';
import { add, call, div, type Expr, less, log, mul, type Operand, select, square, sub } from '../graph.ts';
import { expression } from '../parse.ts';

/** log k! − (k + ½) log k + k − ½ log 2π, given 1 / k. Its error is below 1 / (1188 k⁹). */
export const stirlingSeries = (inverse: Operand): Expr =>
  expression('r * (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s / 1680)))', { r: inverse, s: square(inverse) });

/** log k! − k log k + k, for a real k ≥ 0. */
export function factorialRest(k: Operand): Expr {
  const logK = log(select(less(0, k), k, 1));
  const small = add(sub(call('lgamma', add(k, 1)), mul(k, logK)), k);
  return select(less(k, 15), small, add(mul(0.5, add(logK, LOG_2PI)), stirlingSeries(div(1, k))));
}

/** x log(x / mean) + mean − x, for x ≥ 0. `excess` is mean − x, where a caller knows it to more digits. */
function deviance(x: Operand, mean: Operand, excess: Operand = sub(mean, x)): Expr {
  const relative = div(excess, x);
  const far = sub(excess, mul(x, log(div(mean, x))));
  const near = mul(mul(-1, x), call('logRest', relative));
  return select(less(0, x), select(less(call('abs', relative), 0.4), near, far), mean);
}

/** The Poisson log-probability of x, which need not be whole. */
export const poissonTerm = (x: Operand, mean: Operand): Expr => mul(-1, add(factorialRest(x), deviance(x, mean)));

/** The binomial log-probability of so many successes and failures, of chances p and q. `excess` is np less the successes. */
export function binomialTerm(successes: Operand, failures: Operand, p: Operand, q: Operand, excess: Operand): Expr {
  const n = add(successes, failures);
  const factorials = sub(factorialRest(n), add(factorialRest(successes), factorialRest(failures)));
  return sub(factorials, add(deviance(successes, mul(n, p), excess), deviance(failures, mul(n, q), mul(-1, excess))));
}
