// Barigozzi and Luciani, section 4: the US output gap, 1960Q1 to 2017Q1. Their 103 series are not public, so this is
// FRED-QD under their sizes, and only rough agreement can be asked.

import { commonTrends, countFactors } from 'kalmont/factors';
import { check, data, notMatched } from '../compare.js';

const panel = await data('fred-qd.csv');
const options = { transforms: await data('fred-qd-transforms.csv'), rows: '5:233' };

const { shares } = await countFactors(panel, { ...options, integrated: true });
notMatched('% of variance in 3 spectral eigenvalues', 53.3, 100 * shares.spectral[2]);
notMatched('% of variance in 1 covariance eigenvalue', 23.4, 100 * shares.covariance[0]);

const stationary = ['gdpc1', 'unrate', 'fedfunds', 'cpiaucsl', 'cpilfesl', 'pcectpi', 'pcepilfe'];
const sizes = { factors: 6, shocks: 3, trends: 1 };
const { time, gap } = await commonTrends(panel, {
  ...options,
  ...sizes,
  stationary,
  gap: 'gdpc1',
  replicates: 10,
});
const [peak, trough] = ['2007Q4', '2009Q2'].map((quarter) => time.indexOf(quarter));
const percent = (key, t) => 100 * gap[key][t];

for (const [t, published] of [
  [peak, 1.3],
  [trough, -4.5],
]) {
  notMatched(`output gap in ${time[t]}, %`, published, percent('mean', t));
  const [lower, upper] = [percent('lower', t), percent('upper', t)];
  check(
    '  our 95% band holds it',
    published,
    `${lower.toFixed(1)} to ${upper.toFixed(1)}`,
    lower < published && published < upper,
  );
}
const fall = percent('mean', peak) - percent('mean', trough);
check("its fall is within a quarter of the paper's", 5.8, fall, Math.abs(fall / 5.8 - 1) < 0.25);
