// Trend and cycle in US real GDP (section 5). The paper's vintage of GDP is not public, so its identities are shown on
// a later one, and its printed estimates are checked against one another.

import { filter, fit, loglik, model } from 'kalmont';
import { beveridgeNelson } from 'kalmont/beveridge-nelson';
import { compare, data, notMatched } from '../compare.js';

const macro = await data('us-macro-quarterly.csv');
const gdp = (terms) => model(`100 * log(real_gdp) ~ ${terms}`, macro);

const [arma, mnz] = [gdp('drift + arima(2,1,2)'), gdp('trendcycle(correlated)')];
const [reduced, structural] = [await fit(arma), await fit(mnz)];
compare("MNZ's maximum, against the ARMA(2,2)'s", reduced.loglik, structural.loglik, 1e-6);
const filtered = (await filter(mnz, { params: structural.params })).components.cycle.mean;
const { cycle } = await beveridgeNelson(arma, { params: reduced.params });
const gap = Math.max(...cycle.map((value, t) => Math.abs(value - filtered[t])));
compare("Largest gap between MNZ's filtered cycle and BN's", 0, gap, 1e-3);

// statsmodels 0.13.5 with use_exact_diffuse prints ½ log 2π less for the one diffuse state.
const half = Math.log(2 * Math.PI) / 2;
const clark = gdp('trendcycle()');
const params = { 'trend.drift': 0.8119, 'trend.sd': 0.6893, 'cycle.1': 1.53, 'cycle.2': -0.6097, 'cycle.sd': 0.6199 };
const atPrinted = await loglik(clark, { params });
compare("Clark at the paper's estimates: statsmodels", -255.727927262, atPrinted.loglik - half, 1e-7);
const best = await fit(clark);
compare("Clark's maximum: statsmodels", -248.772331646, best.loglik - half, 1e-6);
const { test } = await beveridgeNelson(clark, { params: best.params });
notMatched("Clark's estimate of the cycle's first coefficient", params['cycle.1'], best.params['cycle.1']);
notMatched('LM statistic of a deterministic trend', 56.71, test.statistic);
notMatched('  its p', '< 0.01', test.p);

// The paper's ARMA and MNZ estimates are one model, to their four digits, on any data.
const printedArma = { drift: 0.8156, 'ar.1': 1.342, 'ar.2': -0.7058, 'ma.1': -1.054, 'ma.2': 0.5187 };
const printedMnz = { 'trend.drift': 0.8156, 'trend.sd': 1.237, 'cycle.1': 1.342, 'cycle.2': -0.7059 };
const one = await loglik(arma, { params: { ...printedArma, 'arima.sd': Math.exp(-0.06217 / 2) } });
const other = await loglik(mnz, { params: { ...printedMnz, 'cycle.sd': 0.7487, 'cycle.cor': -0.9062 } });
compare('Printed MNZ estimates against printed ARMA ones', one.loglik, other.loglik, 0.05);
