// Livsey and McElroy (2024) on housing starts in four regions. The divergences are from an independent calculation.

import { model } from 'kalmont';
import { differencedSteps, extract } from 'kalmont/extraction';
import { check, compare, data, notMatched } from '../compare.js';

const regions = ['south', 'west', 'northeast', 'midwest'];
const starts = model(`[${regions}] ~ trend(2) + seasonal(12)`, await data('us-housing-starts-regional.csv'));

const identities = ['trend', 'seasonal', 'noise'].flatMap((term) => regions.map((own) => [`${term}.sd[${own}]`, 1]));
const { divergence } = await differencedSteps(starts, { params: Object.fromEntries(identities), iterations: 10 });
for (const [step, value] of [
  [0, 8104.25],
  [1, 7624.27],
  [2, 7399.89],
  [3, 7255.69],
  [10, 6814.48],
]) {
  compare(`Divergence after ${step} steps from the identity`, value, divergence[step], 0.01);
}

const fitted = await extract(starts);
check('Divergence of the fit', 'at most 6210.5', fitted.divergence, fitted.converged && fitted.divergence <= 6210.5);
const rising = fitted.history.every((loglik, k) => k === 0 || loglik >= fitted.history[k - 1]);
check('The likelihood never falls', true, rising, rising);
compare('Variance of the trend in the South', 0.605, fitted.params['trend.sd[south]'] ** 2, 0.001);
compare('Variance of the noise in the South', 8.758, fitted.params['noise.sd[south]'] ** 2, 0.002);

// The published matrices have a divergence of 6788.5 on these data, so they are not the maximum.
notMatched('Published variance of the trend in the South', 2.5963, fitted.params['trend.sd[south]'] ** 2);
notMatched('Published variance of the noise in the South', 6.3136, fitted.params['noise.sd[south]'] ** 2);
