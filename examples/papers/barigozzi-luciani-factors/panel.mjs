// Panels from the model of Barigozzi and Luciani, with one common trend and one common cycle.

import { simulatePanel } from 'kalmont/factors';

/** So many independent series of standard normal values. */
function noise(count, dates, seed) {
  const [loadings, noiseVariance] = [Array(count).fill([0]), Array(count).fill(1)];
  return Object.values(simulatePanel({ loadings, noiseVariance, transitions: [[[0]]] }, { steps: dates, seed }).data);
}

function autoregressive(shocks, phi) {
  const path = [];
  for (const shock of shocks) path.push(shock + phi * (path.at(-1) ?? 0));
  return path;
}

const centred = (path) => {
  const mean = path.reduce((a, b) => a + b) / path.length;
  return path.map((value) => value - mean);
};

/**
 * The series load on the trend, the cycle and the cycle's lag: three factors and two shocks. Every fourth has a random
 * walk as its idiosyncratic part. `common` holds the common components, about their means. Without `lagged` there
 * are two factors, and `cycles` is what the model calls the cycle. With it, that is the cycle plus the residual cycle.
 */
export function integratedPanel(series, dates, seed, { persistence = 0.6, lagged = true } = {}) {
  const [u, v, ...errors] = noise(series + 2, dates + 1, seed);
  const [trend, cycle] = [autoregressive(u, 1), autoregressive(v, persistence)];
  const loadings = noise(series, 3, seed + 1_000_000);
  const panel = { data: {}, common: {}, cycles: {}, randomWalks: [] };
  loadings.forEach(([a, b, c], i) => {
    const [name, walks] = [`x${i + 1}`, i % 4 === 3];
    const own = autoregressive(errors[i], Number(walks));
    panel.cycles[name] = centred(cycle.slice(1).map((value, t) => b * value + (lagged ? c * cycle[t] : 0)));
    panel.common[name] = centred(panel.cycles[name].map((value, t) => a * trend[t + 1] + value));
    panel.data[name] = panel.common[name].map((value, t) => 10 + value + own[t]);
    if (walks) panel.randomWalks.push(name);
  });
  return panel;
}
