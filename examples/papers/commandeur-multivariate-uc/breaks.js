// Section 6.4: the standard errors of the level breaks in the front and rear seat series.
// The data are not printed. These errors depend only on the covariances and the dates, so any 468 months serve.

import { fit, model } from 'kalmont';
import { compare } from '../compare.js';

const months = Array.from({ length: 468 }, (_, t) => t);
const table = {
  month: months.map((t) => new Date(Date.UTC(1969, t)).toISOString().slice(0, 7)),
  front: months.map(Math.sin),
  rear: months.map(Math.cos),
};

/** The coefficients, given each term's two variances and their covariance. Rounding takes some correlations past 1. */
async function breaksOf(terms, covariances) {
  const entries = Object.entries(covariances).flatMap(([term, [front, both, rear]]) => [
    [`${term}.sd[front]`, Math.sqrt(front)],
    [`${term}.sd[rear]`, Math.sqrt(rear)],
    [`${term}.cor[front,rear]`, Math.min(both / Math.sqrt(front * rear), 1)],
  ]);
  const seats = model(`[front, rear] ~ level + slope + seasonal(12, trig) + ${terms}`, table);
  return (await fit(seats, { fix: Object.fromEntries(entries) })).coefficients;
}

const printed = { '1983-02': [0.05107, 0.05208], '1989-09': [0.05108, 0.05208], '1991-07': [0.05108, 0.05206] };
const steps = Object.keys(printed).map((date) => `step("${date}", name="${date}")`);
const first = await breaksOf(steps.join(' + '), {
  level: [2.752e-4, 2.047e-4, 1.967e-4],
  slope: [2.249e-8, 3.329e-8, 4.927e-8],
  seasonal: [7.08e-7, 1.186e-6, 3.082e-6],
  noise: [0.00546, 0.004033, 0.008459],
});
for (const [date, [front, rear]] of Object.entries(printed)) {
  compare(`Three breaks: front, ${date}`, front, first[`${date}[front]`].se, 2e-5);
  compare(`Three breaks: rear, ${date}`, rear, first[`${date}[rear]`].se, 2e-5);
}

const law = 'only(step("1983-02", name=law), front)';
const second = await breaksOf(law, {
  level: [2.708e-4, 2.11e-4, 2.155e-4],
  slope: [2.408e-8, 3.581e-8, 5.325e-8],
  seasonal: [7.038e-7, 1.19e-6, 3.105e-6],
  noise: [0.005457, 0.004005, 0.008368],
});
compare('One break: its size over its t value', 0.3512 / 10.55, second['law[front]'].se, 2e-5);

const third = await breaksOf(law, {
  level: [2.639e-4, 1.81e-4, 1.241e-4],
  slope: [7.084e-8, 1.195e-7, 2.014e-7],
  seasonal: [7.048e-7, 1.187e-6, 3.067e-6],
  noise: [0.005467, 0.004066, 0.00869],
});
compare('One break, common level and slope', 0.03124, third['law[front]'].se, 2e-5);
