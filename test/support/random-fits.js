// Random formulas with random data. The data are a random mixture too, so most of the models are wrong, as in life.

import { Stream } from '../../src/math/random.ts';

const TERMS = [
  'level',
  'level + slope',
  'level + seasonal(4)',
  'level + slope + seasonal(4)',
  'level + ar(1)',
  'level + cycle()',
  'level + tvp(z)',
  'coef(1) + ar(2)',
  'coef(1) + cycle()',
  'coef(1) + arima(0,0,2)',
  'coef(1) + arima(1,0,1)',
  'coef(1) + arima(2,0,1)',
  'coef(1) + arima(2,0,2)',
  'coef(1) + arima(3,0,0)',
  'coef(1) + arima(1,0,0, 1,0,1, 4)',
  'arima(0,1,1)',
  'arima(1,1,1)',
  'arima(1,1,2)',
  'arima(0,1,1, 0,1,1, 4)',
];

/** A formula in `y`, with the regressor `coef(x)`, and its data. */
export function randomFit(seed) {
  const stream = new Stream(seed);
  const length = 40 + Math.floor(80 * stream.uniform());
  const size = () => (stream.uniform() < 0.4 ? 0 : Math.exp(stream.normal()));
  const [walk, wave, season, memory, effect] = Array.from({ length: 5 }, size);
  const period = 3 + 20 * stream.uniform();
  const phi = 1.9 * stream.uniform() - 0.95;
  const [x, z] = [0, 1].map(() => [...stream.normals(length)]);
  let level = 0;
  let ar = 0;
  const y = x.map((_, t) => {
    level += 0.3 * walk * stream.normal();
    ar = phi * ar + memory * stream.normal();
    const cycles = wave * Math.sin((2 * Math.PI * t) / period) + season * [0.7, -0.2, 0.1, -0.6][t % 4];
    return level + ar + cycles + effect * x[t] + stream.normal();
  });
  return { formula: `y ~ ${TERMS[seed % TERMS.length]} + coef(x)`, data: { y, x, z } };
}
