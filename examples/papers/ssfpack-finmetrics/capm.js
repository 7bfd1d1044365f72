// Recursive least squares and the time-varying CAPM (section 4). The paper's returns are commercial, so its estimates
// are recovered from returns simulated at them, and the recursion is checked on the DAX and the FTSE.

import { fit, model, simulate } from 'kalmont';
import { stability } from 'kalmont/stability';
import { compare, data } from '../compare.js';

const prices = await data('eu-stock-markets.csv');
const returns = (name) => prices[name].slice(1).map((price, t) => Math.log(price / prices[name][t]));
const [stock, market] = [returns('dax'), returns('ftse')];

const { coefficients, cusum } = await stability(model('stock ~ 1 + market', { stock, market }, { rows: '1:131' }));
const mean = (values) => values.slice(0, 131).reduce((sum, value) => sum + value) / 131;
const covariance = (a, b) => mean(a.map((value, t) => value * b[t])) - mean(a) * mean(b);
const beta = covariance(stock, market) / covariance(market, market);
compare('Last recursive beta, against least squares', beta, coefficients.market.mean.at(-1), 1e-10);
compare('End of the 95% CUSUM line, 3 × 0.948 √129', 3 * 0.948 * Math.sqrt(129), cusum.bound.at(-1), 0.01);

// Five times the daily returns have about the spread of the paper's monthly ones.
const monthly = market.map((value) => 5 * value);
const capm = (values) => model('stock ~ tvp(1) + tvp(market)', { stock: values, market: monthly });
const params = { 'intercept.sd': 0.001951, 'market.sd': 0.05235, 'noise.sd': 0.08997 };
const drawn = await simulate(capm(stock), {
  params,
  draws: 1,
  start: { intercept: 0.0175, market: 1.568 },
  device: 'cpu',
});
const found = await fit(capm(drawn.series.stock.paths[0]));
for (const [name, value] of Object.entries(params)) {
  compare(`Simulated: ${name}, within 3 standard errors`, value, found.params[name], 3 * found.se[name]);
}
