// Monthly prices and quarterly output in the United States, 1959 to 2003. The paper's vintage of the data is gone, so
// this checks what must hold exactly, and prints the monthly estimates and forecasts. The rank of 1 and the order of 4
// are imposed, as the paper's choices.

import { fit } from 'kalmont';
import { johansen, vecm, vecmModel } from 'kalmont/cointegration';
import { compare, data, notMatched } from '../compare.js';

const raw = await data('us-mixed-frequency.csv');
const index = (values) => Array.from(values, (x) => (x > 0 ? 100 * Math.log(x / values[11]) : null));
const table = {
  month: raw.month,
  cpi: index(raw.cpi),
  gdp: index(raw.real_gdp),
  output: index(raw.industrial_production),
};
const shape = { rows: '12:540', rank: 1, order: 4 };

const quarterly = await johansen(table, { rows: shape.rows, order: 4, series: 'cpi, sum(gdp, 3)' });
notMatched('p of the trace test of no relation', '< 0.001', quarterly.trace[0].p);
notMatched('The rank that it chooses. We impose 1', 1, quarterly.rank);

const mixed = await vecm(table, { ...shape, series: 'cpi, sum(gdp, 3)', steps: 12 });
const { time, components, forecast, loglik } = mixed;
notMatched('The monthly relation: beta of gdp', -5.058, mixed.beta[1][0]);
notMatched('Variance of the shock to gdp', 0.0663, mixed.covariance[1][1]);
notMatched('Table 4: gdp in 2004-12', 149.654, forecast.components['signal[gdp]'].mean[11]);
const months = components['latent[gdp]'].mean;
const gaps = time.flatMap((label, t) => {
  const quarter = table.gdp[[...table.month].indexOf(label)];
  return quarter === null || t < 2 ? [] : Math.abs(months[t] + months[t - 1] + months[t - 2] - quarter);
});
compare(`Largest gap of three months from their quarter, of ${gaps.length}`, 0, Math.max(...gaps), 1e-8);
compare(
  'EM ends at the direct maximum',
  (await fit(vecmModel(table, { ...shape, series: 'cpi, sum(gdp, 3)' }))).loglik,
  loglik,
  1e-4,
);

const complete = { ...shape, series: 'cpi, output' };
const exact = await johansen(table, complete);
const byEm = await vecm(table, { ...complete, params: { 'beta[output,1]': -1, 'alpha[cpi,1]': 0.001 } });
compare("With no gaps, EM's likelihood is Johansen's", exact.loglik, byEm.loglik, 1e-6);
compare('and so is its relation', exact.beta[1][0], byEm.beta[1][0], 1e-4);

console.log('\nmonth     3 × monthly gdp  quarterly gdp');
for (const paths of [{ time, components }, forecast]) {
  for (let t = paths.time.length - 12; t < paths.time.length; t++) {
    const [month, quarter] = ['latent', 'signal'].map((kind) => paths.components[`${kind}[gdp]`].mean[t]);
    console.log(`${paths.time[t]}${(3 * month).toFixed(2).padStart(18)}${quarter.toFixed(2).padStart(15)}`);
  }
}
