// Commandeur, Koopman and van Montfort's three models of front and rear seat casualties, on the years 1969 to 1984.

import { fit, model } from 'kalmont';
import { check, compare, data } from '../compare.js';

const { month, law, front_killed_or_injured, rear_killed_or_injured } = await data('uk-seatbelts.csv');
const [front, rear] = [front_killed_or_injured, rear_killed_or_injured].map((counts) => Array.from(counts, Math.log));
const formulas = {
  M1: '[front, rear] ~ level + slope + seasonal(12, trig) + law',
  M2: '[front, rear] ~ level + slope + seasonal(12, trig) + only(law, front)',
  M3: '[front, rear] ~ level(rank=1) + slope(rank=1) + seasonal(12, trig) + only(law, front)',
};
// The paper's falls are for 1969 to 2007, so they are met to within one standard error.
const published = { M1: -28.56, M2: -29.62, M3: -29.61 };

for (const [name, formula] of Object.entries(formulas)) {
  const casualties = model(formula, { month, law, front, rear });
  const { coefficients, loglik } = await fit(casualties, { method: 'em' });
  const { estimate, se } = coefficients['law[front]'];
  compare(
    `${name}: % change in front, within 1 se of 1969-2007's`,
    published[name],
    100 * Math.expm1(estimate),
    100 * Math.exp(estimate) * se,
  );
  compare(`${name}: EM ends at the direct maximum`, (await fit(casualties)).loglik, loglik, 1e-4);
  const behind = coefficients['law[rear]'];
  if (behind)
    check(
      `${name}: t of the change in the rear`,
      'within ±1.96',
      behind.estimate / behind.se,
      Math.abs(behind.estimate) < 1.96 * behind.se,
    );
}
