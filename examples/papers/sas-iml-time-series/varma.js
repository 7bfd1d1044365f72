// Forecasts from a VARMA(2,1) of four series (Figure 10.22). The chapter's moving average has minus signs.

import { varma } from 'kalmont/varma';
import { compare, data } from '../compare.js';

const rows = (text) => text.split(';').map((row) => row.trim().split(/\s+/).map(Number));

const { fitted, forecast } = await varma(await data('varma-four-series-cftp.csv'), {
  series: '[c, f, t_series, p]',
  ar: [
    rows(`.82028 -.97167 .079386 -5.4382; -.39983 .94448 .027938 -1.7477;
          -.42278 -2.3314 1.4682 -70.996; .031038 -.019231 -.0004904 1.3677`),
    rows(`-.029811 .89262 -.047579 4.7873; .31476 .0061959 -.012221 1.4921;
          .3813 2.7182 -.52993 67.711; -.020818 .01764 .00037981 -.38154`),
  ],
  ma: [
    rows(`.083035 -1.0509 .055898 -3.9778; -.40452 .36876 .026369 -.81146;
          .062379 -2.6506 .80784 -76.952; .03273 -.031555 -.00019776 -.025205`).map((row) => row.map((m) => -m)),
  ],
  covariance: rows(`188.55 6.8082 42.385 .042942; 6.8082 32.169 37.995 -.062341;
                    42.385 37.995 5138.8 -.10757; .042942 -.062341 -.10757 .34313`),
  steps: 5,
});

const printed = {
  c: { 1: 269.95, 2: 256.764, 40: 291.446, 41: 293.899, 45: 286.559 },
  f: { 1: 700.75, 2: 691.925, 40: 707.861, 41: 707.43, 45: 704.618 },
};
for (const [name, values] of Object.entries(printed)) {
  const path = [...fitted[name], ...forecast.mean[name]];
  for (const [t, value] of Object.entries(values)) compare(`${name} at t = ${t}`, value, path[t - 1], 1e-3);
}
