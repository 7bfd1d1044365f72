// Section 3.3: the matrices of an ARMA model, and of its outer sum with a level plus a seasonal.

import { addModels, model, stackModels } from 'kalmont';
import { matrices } from 'kalmont/kalman';
import { compare, data } from '../compare.js';

const table = await data('uk-seatbelts.csv');
const arma = model('drivers_killed ~ arima(3, 0, 2)', table);
const params = { 'ar.1': 0.3, 'ar.2': 0.2, 'ar.3': 0.4, 'ma.1': 0.9, 'ma.2': 0.1, 'arima.sd': 1 };

function compareRows(label, printed, ours) {
  compare(`${label}: rows`, printed.length, ours.length, 0);
  for (const [i, row] of printed.entries()) {
    compare(
      `${label} (${row.join(' ')}): largest gap`,
      0,
      Math.max(...ours[i].map((x, j) => Math.abs(x - row[j]))),
      1e-12,
    );
  }
}

const one = await matrices(arma, { params });
const shocks = one.selection.map(([a]) => one.selection.map(([b]) => a * one.stateCovariance[0][0] * b));
compareRows('Z', [[1, 0, 0]], one.loadings);
compareRows('H', [[0]], one.observationCovariance);
compareRows(
  'T',
  [
    [0.3, 1, 0],
    [0.2, 0, 1],
    [0.4, 0, 0],
  ],
  one.transition,
);
compareRows(
  "RQR'",
  [
    [1, 0.9, 0.1],
    [0.9, 0.81, 0.09],
    [0.1, 0.09, 0.01],
  ],
  shocks,
);

const sum = addModels(model('law ~ level', table), model('law ~ seasonal(4)', table));
const both = await matrices(stackModels(sum, arma), {
  params: Object.fromEntries([
    ...['level', 'seasonal', 'noise'].map((name) => [`${name}.sd[law]`, 1]),
    ...Object.entries(params).map(([name, value]) => [`${name}[drivers_killed]`, value]),
  ]),
});
compareRows(
  'Z',
  [
    [1, 1, 0, 0, 0, 0, 0],
    [0, 0, 0, 0, 1, 0, 0],
  ],
  both.loadings,
);
compareRows(
  'T',
  [
    [1, 0, 0, 0, 0, 0, 0],
    [0, -1, -1, -1, 0, 0, 0],
    [0, 1, 0, 0, 0, 0, 0],
    [0, 0, 1, 0, 0, 0, 0],
    [0, 0, 0, 0, 0.3, 1, 0],
    [0, 0, 0, 0, 0.2, 0, 1],
    [0, 0, 0, 0, 0.4, 0, 0],
  ],
  both.transition,
);
