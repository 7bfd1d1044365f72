// Barigozzi and Luciani, section 4: the US output gap, 1960Q1 to 2017Q1. Their 103 series are not public, so this is
// FRED-QD under their sizes, and only rough agreement can be asked.

import { commonTrends, countFactors } from 'kalmont/factors';
import { check, compare, data } from '../compare.js';

const panel = await data('fred-qd.csv');
const options = { transforms: await data('fred-qd-transforms.csv'), rows: '5:233' };

const { shares } = await countFactors(panel, { ...options, integrated: true });
compare('% of variance in 3 spectral eigenvalues', 53.3, 100 * shares.spectral[2], 5);
compare('% of variance in 1 covariance eigenvalue', 23.4, 100 * shares.covariance[0], 5);

const stationary = ['gdpc1', 'unrate', 'fedfunds', 'cpiaucsl', 'cpilfesl', 'pcectpi', 'pcepilfe'];
const sizes = { factors: 6, shocks: 3, trends: 1 };
const { time, gap, device } = await commonTrends(panel, {
  ...options,
  ...sizes,
  stationary,
  gap: 'gdpc1',
  device: 'gpu',
});
const [peak, trough] = ['2007Q4', '2009Q2'].map((quarter) => time.indexOf(quarter));
const percent = (key, t) => 100 * gap[key][t];

check('output gap in 2007Q4 is positive, %', 1.3, percent('mean', peak), percent('mean', peak) > 0);
compare('output gap in 2009Q2, %', -4.5, percent('mean', trough), 2.5);
const fall = percent('mean', peak) - percent('mean', trough);
check('its fall is over 4 points', 5.8, fall, fall > 4);
const between = percent('lower', peak) - percent('upper', trough);
check('points between the 95% bands of those quarters', '> 0', between, between > 0);
console.log(`The bands are from ${gap.draws} paths, drawn on ${device.name}.`);
