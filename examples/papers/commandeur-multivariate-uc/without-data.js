// The figures of Commandeur, Koopman and van Montfort that follow from their covariances alone, whatever the data.

import { fit, model } from 'kalmont';
import { covariances } from 'kalmont/covariances';
import { compare } from '../compare.js';

const column = (value) => Array.from({ length: 468 }, (_, t) => value(t + 1));
const [b1983, b1989, b1991] = [170, 249, 271].map((from) => column((t) => Number(t >= from)));
const table = { front: column(Math.sin), rear: column((t) => Math.cos(t * t)), b1983, b1989, b1991 };

/** From the two variances and their covariance. As rounded, the slopes' correlation is just above 1. */
const full = (term, front, covariance, rear) => ({
  [`${term}.sd[front]`]: Math.sqrt(front),
  [`${term}.sd[rear]`]: Math.sqrt(rear),
  [`${term}.cor[front,rear]`]: Math.min(covariance / Math.sqrt(front * rear), 1),
});
const common = (term, variance, loading) => ({
  [`${term}.factorSd[front]`]: Math.sqrt(variance),
  [`${term}.loading[rear,front]`]: loading,
});

const models = {
  M1: {
    terms: 'level + slope + b1983 + b1989 + b1991',
    params: {
      ...full('level', 2.752e-4, 2.047e-4, 1.967e-4),
      ...full('slope', 2.249e-8, 3.329e-8, 4.927e-8),
      ...full('seasonal', 7.08e-7, 1.186e-6, 3.082e-6),
      ...full('noise', 0.00546, 0.004033, 0.008459),
    },
    rmse: {
      'b1983[front]': 0.05107,
      'b1989[front]': 0.05108,
      'b1991[front]': 0.05108,
      'b1983[rear]': 0.05208,
      'b1989[rear]': 0.05208,
      'b1991[rear]': 0.05206,
    },
    spectra: {},
  },
  M2: {
    terms: 'level + slope + only(b1983, front)',
    params: {
      ...full('level', 2.708e-4, 2.11e-4, 2.155e-4),
      ...full('slope', 2.408e-8, 3.581e-8, 5.325e-8),
      ...full('seasonal', 7.038e-7, 1.19e-6, 3.105e-6),
      ...full('noise', 0.005457, 0.004005, 0.008368),
    },
    rmse: { 'b1983[front]': 0.3512 / 10.55 },
    spectra: { level: [4.56e-4, 0.9376, 0.7517, 0.6596], slope: [7.732e-8, 1, 0.558, 0.8298] },
  },
  M3: {
    terms: 'level(rank=1) + slope(rank=1) + only(b1983, front)',
    params: {
      ...common('level', 0.000263925, 0.685819),
      ...common('slope', 7.08383e-8, 1.68624),
      ...full('seasonal', 7.048e-7, 1.187e-6, 3.067e-6),
      ...full('noise', 0.005467, 0.004066, 0.00869),
    },
    rmse: { 'b1983[front]': 0.03124 },
    spectra: { level: [3.881e-4, 1, 0.8247, 0.5656], slope: [2.723e-7, 1, 0.5101, 0.8601] },
  },
};

const near = (label, published, ours) => compare(label, published, ours, published / 1000);
for (const [name, { terms, params, rmse, spectra }] of Object.entries(models)) {
  const casualties = model(`[front, rear] ~ ${terms} + seasonal(12, trig)`, table);
  const { coefficients } = await fit(casualties, { fix: params });
  for (const [key, value] of Object.entries(rmse))
    compare(`${name}: RMSE of ${key}`, value, coefficients[key].se, 2e-5);
  const report = (await covariances(casualties, { params })).covariances;
  for (const [term, [eigenvalue, share, ...vector]] of Object.entries(spectra)) {
    near(`${name} ${term}: first eigenvalue`, eigenvalue, report[term].eigenvalues[0]);
    near(`${name} ${term}: its share`, share, report[term].shares[0]);
    for (const [i, x] of vector.entries())
      near(`${name} ${term}: its vector, ${i + 1}`, x, report[term].eigenvectors[0][i]);
  }
  if (name !== 'M2') continue;
  near('M2 level: loading of the rear', 0.7791, report.level.loadings[1][0]);
  near('M2 level: variance of the second factor', 5.112e-5, report.level.variances[1]);
}
