// Shumway and Stoffer (1982), Tables I to III: two agencies' figures for spending on physicians, with gaps.

import { readFileSync } from 'node:fs';
import { fit, model, smooth } from 'kalmont';
import { emSteps } from 'kalmont/em';
import { check, compare, data, notMatched } from '../compare.js';

const definition = JSON.parse(readFileSync(new URL('../../models/physicians.json', import.meta.url), 'utf8'));
const table = await data('physician-expenditures.csv');

// The paper's complete data hold the state of 1948, so that year gets a row. So do the five years to forecast.
const padded = (values, after) => [null, ...values, ...Array(after).fill(null)];
const withYears = (after) =>
  model({ ...definition, initialTime: 1 }, { ssa: padded(table.ssa, after), hcfa: padded(table.hcfa, after) });

const { path, history } = await emSteps(withYears(0), { iterations: 9 });
const best = await fit(model(definition, table), { method: 'em' });

// The paper prints −2 log L without 2π, and with log R for each of the 3 and 16 missing values.
const printed = (loglik, { r1, r2 }) => -2 * loglik - 37 * Math.log(2 * Math.PI) + 3 * Math.log(r1) + 16 * Math.log(r2);
const rows = [
  ['row 3', path[2], history[2], [2396, 1.116, 78153, 54666, 25486, 675]],
  ['row 4', path[3], history[3], [2383, 1.116, 93513, 59958, 25580, 675]],
  ['row 5', path[4], history[4], [2374, 1.116, 100571, 62483, 25384, 674]],
  ['row 10', path[9], history[9], [2342, 1.116, 105152, 65725, 23920, 674]],
  ['row 75, against the maximum', best.params, best.loglik, [2277, 1.116, 105115, 68675, 19329, 671]],
];
for (const [row, params, loglik, published] of rows) {
  for (const [k, name] of ['mu', 'phi', 'q', 'r1', 'r2'].entries()) {
    compare(`Table II, ${row}: ${name}`, published[k], params[name], published[k] / 1000);
  }
  compare(`Table II, ${row}: -2 log L`, published[5], printed(loglik, params), 1);
}
const rising = best.history.every((loglik, k) => k === 0 || loglik >= best.history[k - 1]);
check('The likelihood never falls', true, rising, rising);

const repeat = (value, times) => Array(times).fill(value);
// Table I is 1949 to 1976, and Table III the five years after it. Its 36670 for 1979 is a misprint of 36700.
const tables = {
  start: {
    params: path[0],
    mean: [
      2582, 2726, 2874, 3055, 3275, 3521, 3753, 4075, 4443, 4873, 5312, 5647, 6001, 6504, 7073, 7871, 8566, 9261, 10212,
      11250, 12661, 14228, 15752, 17194, 19073, 21733, 24741, 27573, 30330, 33363, 36700, 40369, 44406,
    ],
    sd: [67, 66, ...repeat(65, 13), 64, 54, ...repeat(53, 7), 54, 64, 68, 80, 133, 177, 219, 261, 304],
  },
  maximum: {
    params: best.params,
    mean: [
      2541, 2711, 2864, 3045, 3269, 3519, 3736, 4063, 4433, 4876, 5331, 5644, 5972, 6477, 7032, 7866, 8521, 9198, 10160,
      11159, 12645, 14289, 15835, 17171, 19106, 21675, 25027, 27932, 31178, 34801, 38846, 43361, 48400,
    ],
    sd: [178, 185, ...repeat(186, 12), 185, 179, 110, ...repeat(108, 7), 109, 119, 120, 129, 355, 512, 657, 802, 952],
  },
};
for (const [at, published] of Object.entries(tables)) {
  const { spending } = (await smooth(withYears(5), { params: published.params })).components;
  if (at === 'start') notMatched('Table III at the start: 1979', 36670, spending.mean[31]);
  for (const key of ['mean', 'sd']) {
    const gaps = published[key].map((value, t) => Math.abs(value - spending[key][t + 1]));
    compare(`Table I at the ${at}: largest gap in the ${key}`, 0, Math.max(...gaps.slice(0, 28)), 2);
    compare(`Table III at the ${at}: largest gap in the ${key}`, 0, Math.max(...gaps.slice(28)), 2);
  }
}
