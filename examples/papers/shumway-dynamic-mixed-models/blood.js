// A dynamic mixed model of three blood markers with 37 of 91 days missing: EM, and bootstrap standard errors.

import { bootstrap, fit, model } from 'kalmont';
import { check, compare, data } from '../compare.js';

const { log_white_blood_count: white, log_platelets: platelets, hematocrit } = await data('blood-markers.csv');
const formula = '[white, platelets, hematocrit] ~ coef(1) + common(ar(1), loadings)';
const markers = model(formula, { white, platelets, hematocrit });

const em = await fit(markers, { method: 'em' });
compare('EM ends at the direct maximum', (await fit(markers)).loglik, em.loglik, 1e-5);

const resampled = await bootstrap(markers, { params: em.params, replicates: 200 });
check('Replicates that failed', 0, resampled.failed, resampled.failed === 0);
console.log(`\n${''.padEnd(34)}${['estimate', 'se', 'bootstrap se'].map((text) => text.padStart(14)).join('')}`);
for (const [name, value] of Object.entries(em.params)) {
  const figures = [value, em.se[name], resampled.bootstrap[name].sd];
  console.log(name.padEnd(34) + figures.map((x) => (x?.toPrecision(4) ?? '-').padStart(14)).join(''));
}
