// KFAS's Poisson model of the van drivers: its default likelihood, which is the Laplace approximation, and its fit.

import { fit, loglik, model } from 'kalmont';
import { compare, data } from '../compare.js';

const formula = 'van_drivers_killed ~ level + seasonal(12) + law';
const vans = model(formula, await data('uk-seatbelts.csv'), { family: 'poisson' });

const given = await loglik(vans, { params: { 'level.sd': 0.0245, 'seasonal.sd': 0 }, method: 'laplace' });
compare("Van drivers: KFAS's Laplace log-likelihood", -488.870748, given.loglik, 1e-6);
const { params } = await fit(vans, { fix: { 'seasonal.sd': 0 }, method: 'laplace' });
compare("  KFAS's fitted level.sd", 0.0244, params['level.sd'], 5e-5);
