// Maximum likelihood estimates, with their standard errors.

import { keyed, type Result, run } from '../call/run.ts';
import { checkCorrelation, diagnosticsOf, type ModelDiagnostics } from '../diagnostics/summary.ts';
import { InputError, oneOf, quoted } from '../errors.ts';
import type { Coordinates } from '../estimate/coordinates.ts';
import type { Derived } from '../estimate/derived.ts';
import { heldIn, type ModelRunOptions, problemFor, solve } from '../estimate/estimate.ts';
import type { Estimate, Interval, ProfileOptions } from '../estimate/maximise.ts';
import { heldCoefficients, type Problem, restored } from '../estimate/problem.ts';
import { accurateFilter } from '../inference/kalman/root-filter.ts';
import type { Likelihood } from '../inference/results.ts';
import { type Dense, diagonalOf } from '../math/dense.ts';
import { bind } from '../model/bind.ts';
import { byName } from '../model/parameters.ts';
import { checkGaussian, type Model, observationsOf } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';

export interface Coefficient {
  readonly estimate: number;
  readonly se: number;
}

export interface FitOptions extends ModelRunOptions, ProfileOptions {
  /** `sandwich` allows for shocks that are not normal, in a Gaussian model. The default is `hessian`. */
  readonly se?: 'hessian' | 'sandwich';
  /** Expressions in the parameters, by name, to be reported under `derived`. */
  readonly derive?: Readonly<Record<string, string>>;
  /** Whether to report `covariances`. */
  readonly covariances?: boolean;
}

export interface Estimates {
  readonly params: Record<string, number>;
  /** Null for a parameter that is fixed or on a boundary. */
  readonly se: Record<string, number | null>;
  readonly boundary: string[];
}

/** They count the parameters that were fitted, and the diffuse states. */
export interface Criteria {
  readonly aic: number;
  readonly bic: number;
}

export interface FitResult extends Result, Likelihood, Estimates, Criteria {
  /** The parameters that were held. */
  readonly fixed: string[];
  readonly coefficients: Record<string, Coefficient>;
  /** The states that start diffuse. `loglik`, `aic` and `bic` compare only models that have the same ones. */
  readonly diffuse: string[];
  readonly derived?: Record<string, Derived>;
  /** Between any two of the parameters and coefficients. It is null where none was estimated. */
  readonly covariances?: Record<string, Record<string, number | null>>;
  readonly profile?: Record<string, Interval>;
  readonly converged: boolean;
  /** Tests of the residuals. Only a Gaussian model has them. */
  readonly diagnostics: ModelDiagnostics;
  /** The log-likelihood at each step of EM, with the method `em`. */
  readonly history?: number[];
}

/** The coefficients that are held in the state, given the parameters. */
interface Held {
  readonly coefficients: Record<string, Coefficient>;
  /** In the order of `names`. Only a Gaussian model has it. */
  readonly joint?: { readonly names: string[]; readonly covariance: Dense };
}

/** A constant state is the same at all times, so the filter's last word on it is the smoother's. */
function gaussianCoefficients(problem: Problem, theta: Float64Array): Held {
  const { model } = problem;
  const { names, weights, offsets } = heldCoefficients(problem, theta);
  if (names.length === 0) return { coefficients: {} };
  const { mean, covariance } = accurateFilter(bind(model, theta), model.y).moments(weights);
  const variances = diagonalOf(covariance);
  const coefficients = keyed(names, (k) => ({ estimate: offsets[k] + mean[k], se: Math.sqrt(variances[k]) }));
  return { coefficients, joint: { names, covariance } };
}

/** The coefficients' errors take the parameters as given, so nothing is known of the covariances between the two. */
function covariancesOf({ parameters }: Coordinates['structure'], found: Estimate, { coefficients, joint }: Held) {
  const se = standardErrors(found);
  const names = [...parameters.map(({ name }) => name), ...(joint?.names ?? Object.keys(coefficients))];
  const size = parameters.length;
  function between(i: number, j: number): number | null {
    if (i < size && j < size) return se[i] && se[j] && (found.covariance as Dense).data[i * size + j];
    if (i < size || j < size) return null;
    if (joint) return joint.covariance.data[(i - size) * joint.names.length + j - size];
    return i === j ? coefficients[names[i]].se ** 2 : null;
  }
  return keyed(names, (i) => keyed(names, (j) => between(i, j)));
}

export function standardErrors({ theta, covariance, boundary }: Estimate): (number | null)[] {
  return Array.from(theta, (_, i) => {
    const variance = covariance?.data[i * (theta.length + 1)];
    return variance && !boundary.includes(i) ? Math.sqrt(variance) : null;
  });
}

export const estimatesOf = (structure: Coordinates['structure'], found: Estimate): Estimates => ({
  params: byName(structure, found.theta),
  se: byName(structure, standardErrors(found)),
  boundary: found.boundary.map((i) => structure.parameters[i].name),
});

export const criteriaOf = (loglik: number, size: number, observations: number): Criteria => ({
  aic: 2 * size - 2 * loglik,
  bic: size * Math.log(observations) - 2 * loglik,
});

export function warnOf(
  structure: Coordinates['structure'],
  { converged, covariance, inert = [], infinite = [] }: Estimate,
  context: Context,
): void {
  if (!converged) context.warn('The fit did not converge. Try other starting values, or fix a parameter.');
  if (!covariance) {
    context.warn(
      'The likelihood is flat in some direction, so there are no standard errors. Fix a parameter, or drop a term.',
    );
  }
  const names = (some: readonly number[]): string => quoted(some.map((i) => structure.parameters[i].name));
  if (inert.length > 0) {
    context.warn(
      `At the estimate the likelihood does not depend on ${names(inert)}, so any value would do. Drop the term.`,
    );
  }
  if (infinite.length > 0) {
    context.warn(
      `There is no finite estimate of ${names(infinite)}: the likelihood rises all the way to infinity, as when the counts are all zero wherever a regressor acts. Drop the term, or fix it.`,
    );
  }
}

/** The estimate, with the kind of covariance that was asked for. */
async function estimateWithErrors(problem: Problem, options: FitOptions, context: Context): Promise<Estimate> {
  const { model } = problem;
  const robust = oneOf('kind of standard error', options.se ?? 'hessian', ['hessian', 'sandwich']) === 'sandwich';
  if (robust) checkGaussian(model, 'A sandwich standard error', 'Leave se out, or use bootstrap');
  if (options.profile && !model.structure.dynamics)
    throw new InputError('A profile interval needs dynamics in statements. For other models, use bootstrap.');
  const found = await solve(problem, context, options);
  if (!robust) return found;
  const { sandwichCovariance } = await import('../estimate/sandwich.ts');
  return { ...found, covariance: await sandwichCovariance(model, found, context) };
}

export function fit(model: Model, options: FitOptions = {}): Promise<FitResult> {
  return run(model, options, async (context) => {
    const { structure } = model;
    const derive = options.derive && (await import('../estimate/derived.ts')).deltaMethod(structure, options.derive);
    const problem = await problemFor(model, options);
    const solved = await estimateWithErrors(problem, options, context);
    const found = restored(problem, solved);
    const { loglik, converged } = found;
    warnOf(structure, found, context);
    await checkCorrelation(model, found.theta, context);
    if (structure.states.some(({ start }) => start === 'stationary'))
      (await import('../diagnostics/persistence.ts')).warnOfPersistence(model, found, context);
    const fixed = Object.keys(heldIn(model, options));
    const fitted = structure.parameters.length - fixed.length;
    const diffuse = structure.states.filter(({ start }) => start === 'diffuse').map(({ name }) => name);
    const held: Held = found.simulated ?? gaussianCoefficients(problem, solved.theta);
    return {
      loglik,
      mcse: 0,
      ...estimatesOf(structure, found),
      fixed,
      coefficients: held.coefficients,
      ...(derive && { derived: derive(found) }),
      ...(options.covariances && { covariances: covariancesOf(structure, found, held) }),
      converged,
      diffuse,
      ...criteriaOf(loglik, fitted + diffuse.length, observationsOf(model)),
      diagnostics: found.simulated ? {} : diagnosticsOf(model, bind(problem.model, solved.theta), fixed),
      ...found.simulated,
      ...(found.history && { history: found.history }),
    };
  });
}
