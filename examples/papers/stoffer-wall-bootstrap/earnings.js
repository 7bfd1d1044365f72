// Stoffer and Wall (1991), Table 6: the airline model with a constant, for Johnson & Johnson from 1970Q4 to 1980Q1.

import { bootstrap, model } from 'kalmont';
import { compare, data } from '../compare.js';

const earnings = await data('johnson-johnson-earnings.csv');
const formula = 'diff(diff(earnings_per_share), 4) ~ coef(1) + arima(0,0,1, 0,0,1, 4)';
const result = await bootstrap(model(formula, earnings, { rows: '44:81' }), { replicates: 10_000 });

// The paper's filter has another start, so the estimates are compared with exact maximum likelihood in R. Its moving
// average terms have minus signs. Each row: R's estimate, and the paper's estimate and bootstrap standard deviation.
const TABLE = {
  intercept: [0.0389, 0.0312, 0.0106],
  'ma.1': [-1, -0.9851, 0.0943],
  'sma.1': [0.285, 0.3136, 0.2174],
  'arima.sd': [0.5517, 0.5449, 0.1802],
};
for (const [name, [exact, published, sd]] of Object.entries(TABLE)) {
  compare(`${name}: estimate, against R`, exact, result.params[name], 1e-3);
  compare(`${name}: estimate, within the paper's bootstrap sd`, published, result.params[name], sd);
}
for (const [name, [, , sd]] of Object.entries(TABLE)) {
  console.log(
    `${name}: bootstrap sd ${result.bootstrap[name].sd.toFixed(4)}, against ${sd} from that other start (not compared).`,
  );
}
