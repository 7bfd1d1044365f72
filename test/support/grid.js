// Likelihoods and filtered moments by quadrature over one latent state: an oracle that shares nothing with the sampler.

const normal = (x, mean, sd) => Math.exp(-(((x - mean) / sd) ** 2) / 2) / (sd * Math.sqrt(2 * Math.PI));

function momentsOf(grid, mass) {
  const moment = (power) => mass.reduce((sum, p, i) => sum + p * grid[i] ** power, 0);
  const mean = moment(1) / moment(0);
  return { mean, sd: Math.sqrt(moment(2) / moment(0) - mean ** 2) };
}

/**
 * `start(x)` is the first state's density, `density(y, x)` an observation's, and `next(y, x)` gives the mean and the sd
 * of the next state. Returns the log-likelihood, the mean and sd of each state given the data up to it, and a function
 * for those given all the data. A `deep` filter keeps the far tails, on which the state depends after a break.
 * `masses` and `predicted` hold each state's probabilities on the `grid`, given the data up to it and before it.
 */
export function gridFilter(series, { from, to, points, start, density, next, deep }) {
  const width = (to - from) / (points - 1);
  const grid = Float64Array.from({ length: points }, (_, i) => from + i * width);
  const weighed = (mass, y) => (y === null ? mass : mass.map((p, i) => p * density(y, grid[i])));
  /** Visits each move from a point that has mass, with its probability. */
  function eachMove(mass, y, visit) {
    for (let i = 0; i < points; i++) {
      if (!deep && mass[i] < 1e-18) continue;
      const [mean, sd] = next(y, grid[i]);
      const [first, last] = (deep ? [-14, 14] : [-8, 8]).map((sds) => Math.round((mean + sds * sd - from) / width));
      for (let j = Math.max(first, 0); j <= Math.min(last, points - 1); j++)
        visit(i, j, normal(grid[j], mean, sd) * width);
    }
  }
  let ahead = grid.map((x) => start(x) * width);
  let loglik = 0;
  const predicted = [];
  const masses = series.map((y) => {
    predicted.push(ahead);
    const joint = weighed(ahead, y);
    const total = joint.reduce((a, b) => a + b);
    const mass = joint.map((p) => p / total);
    loglik += Math.log(total);
    ahead = new Float64Array(points);
    eachMove(mass, y, (i, j, p) => {
      ahead[j] += mass[i] * p;
    });
    return mass;
  });
  function smoothed() {
    let future = grid.map(() => 1);
    const moments = [];
    for (let t = series.length - 1; t >= 0; t--) {
      moments[t] = momentsOf(
        grid,
        masses[t].map((p, i) => p * future[i]),
      );
      if (t === 0) break;
      const later = weighed(future, series[t]);
      const top = Math.max(...later);
      future = new Float64Array(points);
      eachMove(masses[t - 1], series[t - 1], (i, j, p) => {
        future[i] += (p * later[j]) / top;
      });
    }
    return moments;
  }
  return { loglik, filtered: masses.map((mass) => momentsOf(grid, mass)), smoothed, grid, masses, predicted };
}

/** Given h and y, the shock η is normal, so leverage only moves the next state's mean and narrows it. */
export function volatilityFilter(
  returns,
  { 'sv.phi': phi, 'sv.sd': sd, 'sv.scale': scale, 'sv.rho': rho = 0, 'sv.df': df },
  points = 300,
) {
  const spread = sd / Math.sqrt(1 - phi * phi);
  return gridFilter(returns, {
    from: -7 * spread,
    to: 9 * spread,
    points,
    start: (h) => normal(h, 0, spread),
    density: (y, h) => (df ? student(scale * Math.exp(h / 2), df)(y, 0) : normal(y, 0, scale * Math.exp(h / 2))),
    next: (y, h) => [phi * h + (sd * rho * y) / (scale * Math.exp(h / 2)), sd * Math.sqrt(1 - rho * rho)],
  });
}

/** A state that is a zero-mean AR(1), or with phi = 1 a diffuse random walk. */
export function autoregressionFilter(series, phi, sd, density, range) {
  const start = (x) => (phi === 1 ? 1 : normal(x, 0, sd / Math.sqrt(1 - phi * phi)));
  return gridFilter(series, { points: 400, ...range, start, density, next: (_, x) => [phi * x, sd] });
}

/** The p-quantile of probabilities on a grid, each spread over its cell. */
export function gridQuantile(grid, mass, p) {
  let i = 0;
  let rest = p;
  while (rest > mass[i]) rest -= mass[i++];
  return grid[i] + (grid[1] - grid[0]) * (rest / mass[i] - 0.5);
}

export function logFactorial(n) {
  let total = 0;
  for (let k = 2; k <= n; k++) total += Math.log(k);
  return total;
}

export const poisson = (y, signal) => Math.exp(y * signal - Math.exp(signal) - logFactorial(y));

/** The density of Student's t with this sd and a whole number of degrees of freedom. */
export function student(sd, df) {
  // Γ((k + 1) / 2) / Γ(k / 2), from k = 1 on.
  let ratio = 1 / Math.sqrt(Math.PI);
  for (let k = 1; k < df; k++) ratio = k / 2 / ratio;
  const width = sd * Math.sqrt(df - 2);
  return (y, signal) => (ratio / Math.sqrt(Math.PI) / width) * (1 + ((y - signal) / width) ** 2) ** (-(df + 1) / 2);
}
