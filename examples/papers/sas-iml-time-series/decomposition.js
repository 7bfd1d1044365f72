// Smoothness priors: real GNP as a trend of order 2, an AR(2) and noise (Figures 10.17 and 10.18), and the Bayesian
// seasonal adjustment of the labour force (Figure 10.19).

import { fit, model, smooth } from 'kalmont';
import { seasonalAdjustment } from 'kalmont/seasonal-adjustment';
import { check, compare, data, notMatched } from '../compare.js';

// Five empty years carry the components to 1974. The chapter does not describe its start, hence the 0.05.
const { real_gnp } = await data('us-real-gnp-annual-1909-1969.csv');
const gnp = model('gnp ~ trend(2) + ar(2)', { gnp: [...real_gnp, ...Array(5).fill(null)] });
const params = {
  'trend.sd': Math.sqrt(2.915075),
  'ar.1': 1.397374,
  'ar.2': -0.594879,
  'ar.sd': Math.sqrt(113.957712),
  'noise.sd': Math.sqrt(18.135052),
};
const { trend, ar } = (await smooth(gnp, { params })).components;
const printed = {
  1960: [514.01142, -26.94343],
  1969: [698.72364, 25.957961],
  1970: [720.23478, 19.659202],
  1974: [806.27935, -3.055023],
};
for (const [year, values] of Object.entries(printed)) {
  compare(`GNP: trend in ${year}`, values[0], trend.mean[year - 1909], 0.05);
  compare(`GNP: AR component in ${year}`, values[1], ar.mean[year - 1909], 0.05);
}
const [theirs, ours] = [await fit(gnp, { fix: params }), await fit(gnp)];
check('GNP: our maximum, at least theirs', theirs.loglik, ours.loglik, ours.loglik >= theirs.loglik);
notMatched('GNP: log-likelihood at their estimates', -249.937193, theirs.loglik);

// The chapter gives neither its weights nor its prior for the first year, so only the pattern can agree: within 10%
// of the seasonal's largest value. The tests hold the method to a dense solution of the chapter's criterion.
const labour = await data('labor-force-monthly-1972-1977.csv');
const { seasonal } = (await seasonalAdjustment(labour, { series: 'value', period: 12 })).components;
const first = [576.867, 612.796, 324.02, -198.76, -572.556, 493.249, 218.901, -126.977, -223.928, -440.622, -345.478];
for (const [t, value] of first.entries())
  compare(`Labour force: seasonal within 61, month ${t + 1}`, value, seasonal.mean[t], 61);
compare('Labour force: seasonal within 61, month 72', -440.347, seasonal.mean[71], 61);
notMatched('Labour force: seasonal to its digits, month 1', first[0], seasonal.mean[0]);
