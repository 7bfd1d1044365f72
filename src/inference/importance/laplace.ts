// The Laplace approximation: the posterior is taken for the Gaussian with its mode and its curvature there (Durbin and
// Koopman, 2012, chapter 10). It draws nothing, and its error is unknown. A diffuse state has a flat prior.

import { derivatives } from '../../compiler/derivative.ts';
import { compile } from '../../compiler/emit/javascript.ts';
import { variablesOf } from '../../compiler/graph.ts';
import { at, rowDot } from '../../math/sparse.ts';
import { normalQuantile } from '../../math/special.ts';
import { addScaled, dot, range, tabulate } from '../../math/vector.ts';
import { element } from '../../model/system.ts';
import type { Inference, Query } from '../inference.ts';
import type { Likelihood, Marginal } from '../results.ts';
import { bilinear, eachCovariance } from './covariances.ts';
import { exactMode, laplace, logPosterior, type Mode } from './mode.ts';
import type { Proposal } from './proposal.ts';
import { combination, namedQuantities, type Quantities } from './quantities.ts';
import { warnOfBreak } from './reach.ts';
import { type Target, targetOf } from './target.ts';

export function modeOf(target: Target): Mode {
  const rough = laplace(target);
  const mode = exactMode(target, rough.signals);
  return { ...mode, steps: rough.steps + mode.steps };
}

export const laplaceLikelihood = (target: Target, mode: Proposal): Likelihood => ({
  loglik: logPosterior(target, mode) + mode.logVolume,
  mcse: 0,
  approximation: 'laplace',
});

/**
 * Each quantity at the mode, with its sd by the delta method. A quantile is its value so many sds along the direction in
 * which it varies, so that the band of exp(signal) is the exponential of the signal's band.
 */
export function modalMarginals(
  target: Target,
  mode: Proposal,
  { W, w, expressions }: Quantities,
  probabilities: readonly number[],
): Marginal[] {
  const { parameters, columns } = target.model.structure;
  const names = range(W.rows).map(combination);
  const inputs = [parameters.map(({ name }) => name), [...columns.keys()], names];
  const scores = probabilities.map(normalQuantile);
  const empty = (): Float64Array => new Float64Array(target.n);
  const marginals = expressions.map(() => ({ mean: empty(), sd: empty(), quantiles: scores.map(empty) }));
  const functions = expressions.map((expr) => {
    const used = variablesOf([expr]);
    const rows = range(W.rows).filter((i) => used.includes(names[i]));
    return { rows, evaluate: compile([expr, ...rows.flatMap((i) => derivatives([expr], names[i]))], inputs) };
  });
  eachCovariance(target, mode, (t, P) => {
    const data = Float64Array.from(columns.values(), (column) => column[t]);
    const centre = tabulate(W.rows, (i) => element(at(w, t), i) + rowDot(at(W, t), i, mode.states, t * W.cols));
    functions.forEach(({ rows, evaluate }, q) => {
      const valueAt = (point: Float64Array) => evaluate(new Float64Array(1 + rows.length), target.theta, data, point);
      const [value, ...slopes] = valueAt(centre);
      const direction = new Float64Array(W.rows);
      for (const i of rows)
        direction[i] = dot(
          slopes,
          rows.map((j) => bilinear(W, i, j, P)),
        );
      const sd = Math.sqrt(
        Math.max(
          dot(
            slopes,
            rows.map((i) => direction[i]),
          ),
          0,
        ),
      );
      marginals[q].mean[t] = value;
      marginals[q].sd[t] = Number.isNaN(value) ? Number.NaN : sd;
      scores.forEach((z, k) => {
        marginals[q].quantiles[k][t] = sd > 0 ? valueAt(addScaled(centre, z / sd, direction))[0] : value;
      });
    });
  });
  return marginals;
}

function approximated({ model, theta, options, context }: Query) {
  if (options.draws !== undefined || options.mcse !== undefined) {
    context.warn('The Laplace approximation draws nothing, so draws and mcse have no effect on it.');
  }
  const target = targetOf(model, theta);
  const mode = modeOf(target);
  warnOfBreak({ target, proposal: mode }, context);
  return { target, mode, likelihood: laplaceLikelihood(target, mode) };
}

/** These replace their namesakes in importance sampling. All else is simulated as usual. */
export const byLaplace: Pick<Inference, 'likelihood' | 'smooth'> = {
  likelihood: async (query) => approximated(query).likelihood,
  async smooth(query, probabilities) {
    const { target, mode, likelihood } = approximated(query);
    const quantities = namedQuantities(target, query.options.derive);
    query.context.warn(
      'This is the Laplace approximation: each mean is the value at the posterior mode, and each sd comes from the curvature there. Leave the method out for posterior means.',
    );
    return {
      ...likelihood,
      names: quantities.names,
      marginals: modalMarginals(target, mode, quantities, probabilities),
    };
  },
};
