// The seasonal ARIMA models of statsmodels' tests: how many reach Stata's log-likelihood, however the constant is spelt.

import { fit, model } from 'kalmont';
import { readTable } from 'kalmont/node';
import { STATA, sarimaxData } from '../../test/support/sarimax.js';
import { dataPath, report } from '../harness.js';

const data = sarimaxData(Array.from((await readTable(dataPath('us-wholesale-prices.csv'))).index));
const formulas = Object.keys(STATA);
const missed = [];
for (const formula of formulas) {
  for (const spelt of new Set([formula, formula.replace('coef(1)', 'coef(one)')])) {
    const { loglik, converged } = await fit(model(spelt, data));
    if (!converged || loglik < STATA[formula] - 1e-3) missed.push(`${spelt}: ${loglik} for ${STATA[formula]}`);
  }
}
report(`Fits below Stata's, of ${formulas.length} models`, missed.length, '', { atMost: 0, detail: missed.join('; ') });
