// Likelihoods and filtered moments by quadrature over one latent state: an oracle that shares nothing with the sampler.

const normal = (x, mean, sd) => Math.exp(-(((x - mean) / sd) ** 2) / 2) / (sd * Math.sqrt(2 * Math.PI));

/**
 * `start(x)` is the first state's density, `density(y, x)` an observation's, and `next(y, x)` gives the mean and the sd
 * of the next state. Returns the log-likelihood, and the mean and sd of each state given the data up to it.
 */
export function gridFilter(series, { from, to, points, start, density, next }) {
  const width = (to - from) / (points - 1);
  const grid = Float64Array.from({ length: points }, (_, i) => from + i * width);
  let mass = grid.map((x) => start(x) * width);
  let loglik = 0;
  const filtered = series.map((y) => {
    mass = mass.map((p, i) => (y === null ? p : p * density(y, grid[i])));
    const total = mass.reduce((a, b) => a + b);
    const moment = (power) => mass.reduce((sum, p, i) => sum + p * grid[i] ** power, 0) / total;
    const moments = { mean: moment(1), sd: Math.sqrt(moment(2) - moment(1) ** 2) };
    const moved = new Float64Array(points);
    loglik += Math.log(total);
    mass.forEach((p, i) => {
      if (p < 1e-18 * total) return;
      const [mean, sd] = next(y, grid[i]);
      const [first, last] = [-8, 8].map((sds) => Math.round((mean + sds * sd - from) / width));
      for (let j = Math.max(first, 0); j <= Math.min(last, points - 1); j++)
        moved[j] += (p / total) * normal(grid[j], mean, sd) * width;
    });
    mass = moved;
    return moments;
  });
  return { loglik, filtered };
}

/** Given h and y, the shock η is normal, so leverage only moves the next state's mean and narrows it. */
export function volatilityFilter(
  returns,
  { 'sv.phi': phi, 'sv.sd': sd, 'sv.scale': scale, 'sv.rho': rho = 0 },
  points = 300,
) {
  const spread = sd / Math.sqrt(1 - phi * phi);
  return gridFilter(returns, {
    from: -7 * spread,
    to: 9 * spread,
    points,
    start: (h) => normal(h, 0, spread),
    density: (y, h) => normal(y, 0, scale * Math.exp(h / 2)),
    next: (y, h) => [phi * h + (sd * rho * y) / (scale * Math.exp(h / 2)), sd * Math.sqrt(1 - rho * rho)],
  });
}

/** A state that is a zero-mean AR(1), or with phi = 1 a diffuse random walk. */
export function autoregressionFilter(series, phi, sd, density, range) {
  const start = (x) => (phi === 1 ? 1 : normal(x, 0, sd / Math.sqrt(1 - phi * phi)));
  return gridFilter(series, { points: 400, ...range, start, density, next: (_, x) => [phi * x, sd] });
}

export function logFactorial(n) {
  let total = 0;
  for (let k = 2; k <= n; k++) total += Math.log(k);
  return total;
}

export const poisson = (y, signal) => Math.exp(y * signal - Math.exp(signal) - logFactorial(y));
