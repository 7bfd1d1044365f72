// The hidden Markov model of section 2.6, for which the chapter prints no figures. These are from the Markov
// switching regression of statsmodels 0.13.5, on the growth of US real GDP.

import { markov } from 'kalmont/markov';
import { compare, data } from '../compare.js';

const found = await markov(await data('us-macro-quarterly.csv'), { series: 'diff(100 * log(real_gdp))' });
const { params, se } = found;
compare('Log-likelihood', -238.333425, found.loglik, 1e-5);
compare('Mean in the volatile regime', 0.74725, params['mean[1]'], 1e-4);
compare('Its variance', 1.19438, params['noise.sd[1]'] ** 2, 1e-4);
compare('Mean in the calm regime', 0.81684, params['mean[2]'], 1e-4);
compare('Its variance', 0.15775, params['noise.sd[2]'] ** 2, 1e-4);
compare('Probability of calming', 0.03611, params['p[1,2]'], 1e-4);
compare('Its standard error', 0.0235, se['p[1,2]'], 1e-4);
