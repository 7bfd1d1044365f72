// Exact inference for a linear Gaussian model: the Kalman filter and smoother, and the simulation smoother.

import { InputError } from '../../errors.ts';
import { withAdjusted } from '../../model/adjusted.ts';
import { bind } from '../../model/bind.ts';
import type { System } from '../../model/system.ts';
import type { Inference, Query } from '../inference.ts';
import { startingAt } from '../paths/given.ts';
import { pathBatches } from '../paths/paths.ts';
import { type PathPlan, planPaths } from '../paths/plan.ts';
import { repeatsOf, wantedOf } from '../paths/quantities.ts';
import { reducePlanned } from '../paths/reduce.ts';
import { planUnconditional, type Setting } from '../paths/setting.ts';
import { passForEachTheta } from '../scores.ts';
import { forecastCovariances, forecastMarginals } from './forecast.ts';
import { filteredMarginals, firstMeans, normalMarginals, smoothedMarginals } from './moments.ts';
import { auxiliaryResiduals, innovationsOf } from './residuals.ts';
import { resume } from './resume.ts';
import { rollingForecasts } from './rolling.ts';
import { accurateFilter, RootFilter } from './root-filter.ts';
import { rootMarginals } from './root-smoother.ts';

async function planOf({ model: { y }, context }: Query, system: System, setting: Setting): Promise<PathPlan> {
  const { conditional, quantities, from, to } = setting;
  const wanted = { ...wantedOf(system, quantities), from, to };
  if (conditional) return planPaths(startingAt(system, setting.start), y, wanted, context.pause);
  return planUnconditional(system, setting, wanted, (W) => firstMeans(system, y, W), context.pause);
}

export const inference: Inference = {
  exact: true,
  refuses: {
    derive:
      'derive is for models that are not Gaussian. Here, draw the components with simulate, and work on the paths.',
    tail: 'tail is for models that are not Gaussian, such as sv(). Here, ask for probabilities.',
  },
  async likelihood({ model, theta, options }) {
    const system = bind(model, theta);
    const { loglik } = options.squareRoot ? new RootFilter(system).run(model.y) : accurateFilter(system, model.y);
    if (Number.isFinite(loglik)) return { loglik, mcse: 0 };
    throw new InputError('The log-likelihood overflows at these parameters. Give values of the size of the data.');
  },
  likelihoods: async (query, expected) => (await import('./likelihoods.ts')).likelihoodsOf(query, expected),
  async filter({ model, theta }, probabilities, past) {
    // The adjusted series holds the present value, which a prediction does not know.
    const shown = past ? model : withAdjusted(model);
    const system = bind(shown, theta);
    const found = filteredMarginals(system, model.y, system.W, system.w, past ? 'past' : 'present');
    const marginals = normalMarginals(found, probabilities);
    return { names: shown.structure.components, marginals, loglik: found.filter.loglik, mcse: 0 };
  },
  async smooth({ model, theta, options }, probabilities) {
    const shown = withAdjusted(model);
    const found = (options.squareRoot ? rootMarginals : smoothedMarginals)(bind(shown, theta), model.y);
    return { names: shown.structure.components, marginals: normalMarginals(found, probabilities) };
  },
  async forecast({ model, theta, options }, probabilities, first) {
    const system = bind(model, theta);
    const marginals = normalMarginals(forecastMarginals(system, model.y, first), probabilities);
    if (!options.covariances) return marginals;
    return forecastCovariances(system, model.y, first).map((covariances, i) => ({ ...marginals[i], covariances }));
  },
  rolling: passForEachTheta(rollingForecasts),
  resume,
  residuals: async ({ model, theta }) => innovationsOf(bind(model, theta), model.y),
  auxiliary: ({ model, theta }) => auxiliaryResiduals(bind(model, theta), model.y),
  async *paths(query, setting) {
    const system = bind(query.model, query.theta);
    const plan = await planOf(query, system, setting);
    yield* pathBatches(plan, setting.draws, query.context, repeatsOf(system, setting.quantities));
  },
  reduce: async (query, setting, request) =>
    reducePlanned(await planOf(query, bind(query.model, query.theta), setting), request, setting.draws, query.context),
};
