// Pasquali, chapter 5: the ensemble forecast of weekly maximum temperatures, for all of 20 simulated stations.
// As there, eight years are fitted and the ninth is held out, with three factors, a tied VAR(4) and 50 members.

import { blockMaxima, ensemble, simulatePanel } from 'kalmont/factors';
import { check } from '../compare.js';

const DAYS = 3287;
const FITTED_WEEKS = 8 * 52;
const YEARS = 4;

/** Daily maxima from 2006 to 2014: the seasons, a slow swing that all stations share, and two patterns of weather. */
function stations(seed) {
  const loadings = Array.from({ length: 20 }, (_, i) => [1, 1.5 * Math.cos(i / 6), 1.5 * Math.sin(i / 6)]);
  const diagonal = (...values) => values.map((value, i) => values.map((_, j) => (i === j ? value : 0)));
  const design = {
    mean: loadings.map((_, i) => 15 + i / 4),
    loadings,
    noiseVariance: loadings.map(() => 1),
    transitions: [diagonal(0.97, 0.7, 0.7)],
  };
  const { data } = simulatePanel(design, { steps: DAYS, seed });
  const season = (day) => -11 * Math.cos((2 * Math.PI * (day - 15)) / 365.25);
  for (const [name, values] of Object.entries(data)) data[name] = values.map((value, day) => value + season(day));
  const date = Array.from({ length: DAYS }, (_, day) =>
    new Date(Date.UTC(2006, 0, 1 + day)).toISOString().slice(0, 10),
  );
  return { date, ...data };
}

const covered = { predictive: 0, spread: 0 };
let [values, failed] = [0, 0];
for (let seed = 1; seed <= YEARS; seed++) {
  const weekly = blockMaxima(stations(seed), { per: 'week' });
  const forecast = await ensemble(weekly, {
    terms: 'level + seasonal(52, harmonics=2) + ar(1)',
    fix: { 'seasonal.sd': 0 },
    rows: `1:${FITTED_WEEKS}`,
    factors: 3,
    order: 4,
    tiedLags: true,
    replicates: 50,
    steps: 52,
    seed,
  });
  for (const name of forecast.series) {
    weekly[name].slice(FITTED_WEEKS).forEach((value, h) => {
      const within = ({ lower, upper }) => Number(lower[name][h] <= value && value <= upper[name][h]);
      covered.predictive += within(forecast);
      covered.spread += within(forecast.spread);
      values++;
    });
  }
  failed += forecast.failed;
  console.log(`Year ${seed}: ${forecast.replicates * forecast.series.length} refits on ${forecast.device.name}.`);
}

const [predictive, spread] = [covered.predictive, covered.spread].map((count) => (100 * count) / values);
check(
  `% of ${values} held-out values in the predictive band`,
  '90 to 98',
  predictive,
  predictive >= 90 && predictive <= 98,
);
check("% in the thesis's band, the members' spread", 'fewer', spread, spread < predictive);
check('refits that failed', 0, failed, failed === 0);
