// Stoffer and Wall (1991), Table 6: the airline model with a constant, for Johnson & Johnson from 1970Q4 to 1980Q1.

import { bootstrap, model } from 'kalmont';
import { compare, data, notMatched } from '../compare.js';

const earnings = await data('johnson-johnson-earnings.csv');
const formula = 'diff(diff(earnings_per_share), 4) ~ coef(1) + arima(0,0,1, 0,0,1, 4)';
// The paper's 38 quarters are those of the differenced series, which needs five more.
const result = await bootstrap(model(formula, earnings, { rows: '39:81' }), { replicates: 10_000 });
const { params, bootstrap: spread } = result;

// The paper's moving average terms have minus signs, and its filter has another start than the stationary one.
compare('intercept: exact maximum likelihood', 0.028, params.intercept, 1e-4);
compare('sma.1: exact maximum likelihood', 0.3139, params['sma.1'], 1e-4);
compare('arima.sd: exact maximum likelihood', 0.5428, params['arima.sd'], 1e-4);

compare('Table 6, sma.1', 0.3136, params['sma.1'], 5e-4);
notMatched('Table 6, intercept', 0.0312, params.intercept);
notMatched('Table 6, ma.1', -0.9851, params['ma.1']);
notMatched('Table 6, arima.sd', 0.5449, params['arima.sd']);

compare('Table 6, intercept: bootstrap sd', 0.0106, spread.intercept.sd, 0.1 * 0.0106);
compare('Table 6, sma.1: bootstrap sd', 0.2174, spread['sma.1'].sd, 0.1 * 0.2174);
notMatched('Table 6, ma.1: bootstrap sd', 0.0943, spread['ma.1'].sd);
notMatched('Table 6, arima.sd: bootstrap sd', 0.1802, spread['arima.sd'].sd);
