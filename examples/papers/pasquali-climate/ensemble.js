// Pasquali, chapter 5: the ensemble forecast of weekly maximum temperatures, with the thesis's model, on simulated data.
// As there, eight years are fitted and the ninth is held out, with three factors and a tied VAR(4). The thesis has 20
// stations and 50 members, which take long: `node ensemble.js 20 50`.

import { blockMaxima, ensemble, simulatePanel } from 'kalmont/factors';
import { check, notMatched } from '../compare.js';

const DAYS = 3287;
const FITTED_WEEKS = 8 * 52;
const STATIONS = Number(process.argv[2] ?? 4);
const MEMBERS = Number(process.argv[3] ?? 3);

/** Daily maxima from 2006 to 2014: the seasons, a slow swing that all stations share, and two patterns of weather. */
function stations() {
  const loadings = Array.from({ length: STATIONS }, (_, i) => (Math.PI * i) / STATIONS).map((angle) => [
    1,
    1.5 * Math.cos(angle),
    1.5 * Math.sin(angle),
  ]);
  const diagonal = (...values) => values.map((value, i) => values.map((_, j) => (i === j ? value : 0)));
  const design = {
    mean: loadings.map((_, i) => 15 + i / 4),
    loadings,
    noiseVariance: loadings.map(() => 1),
    transitions: [diagonal(0.97, 0.7, 0.7)],
  };
  const { data } = simulatePanel(design, { steps: DAYS });
  const season = (day) => -11 * Math.cos((2 * Math.PI * (day - 15)) / 365.25);
  for (const [name, values] of Object.entries(data)) data[name] = values.map((value, day) => value + season(day));
  const date = Array.from({ length: DAYS }, (_, day) =>
    new Date(Date.UTC(2006, 0, 1 + day)).toISOString().slice(0, 10),
  );
  return { date, ...data };
}

const weekly = blockMaxima(stations(), { per: 'week' });
const forecast = await ensemble(weekly, {
  terms: 'level + seasonal(52, trig) + cycle() + ar(8, tied)',
  fix: { 'seasonal.sd': 0, 'noise.sd': 0 },
  params: {
    'level.sd': 0.05,
    'cycle.period': 13,
    'cycle.damping': 0.8,
    'cycle.sd': 0.5,
    'ar.1': 0.3,
    'ar.2': 0.02,
    'ar.sd': 1.5,
  },
  rows: `1:${FITTED_WEEKS}`,
  factors: 3,
  order: 4,
  tiedLags: true,
  replicates: MEMBERS,
  steps: 52,
});
console.log(`${MEMBERS * STATIONS} refits on ${forecast.device.name}.`);

/** The per cent of the held-out values that lie in a band. */
function covered({ lower, upper }) {
  const inside = forecast.series.flatMap((name) =>
    weekly[name].slice(FITTED_WEEKS).filter((value, h) => lower[name][h] <= value && value <= upper[name][h]),
  );
  return (100 * inside.length) / (52 * STATIONS);
}

// The stations move together, so the year is worth some 52 values: 86% is three standard errors below 95%.
const predictive = covered(forecast);
check('% of the ninth year in the predictive band', '86 to 99.5', predictive, predictive >= 86 && predictive <= 99.5);
notMatched("% in the thesis's band, the members' spread", 'roughly 95', covered(forecast.spread));
check('refits that failed', 0, forecast.failed, forecast.failed === 0);
