// Models with dynamics in statements, and exact answers for them that share nothing with the particle filter.

import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { model, simulate } from '../../src/index.ts';
import { lgamma } from '../../src/math/special.ts';

export const example = (name) =>
  JSON.parse(readFileSync(new URL(`../../examples/dynamics/${name}.json`, import.meta.url), 'utf8'));

/** An estimate lies within 4.5 of its errors of the truth, and that error is small enough for this to mean something. */
export function expectWithin(estimate, error, truth, largest) {
  expect(error).toBeLessThan(largest);
  expect(Math.abs(estimate - truth), `${estimate} ± ${error} for ${truth}`).toBeLessThanOrEqual(4.5 * error);
}

/** The draws of each state in each row, from the model alone. Its one series is never observed after the first row. */
export async function statesOf(definition, columns, options) {
  const rows = Object.values(columns)[0].length;
  const data = { ...columns, y: Array.from({ length: rows }, () => 0) };
  const own = model({ series: 'y', observe: 'y ~ normal(0, 1)', ...definition }, data);
  const { states } = await simulate(own, { of: 'states', params: {}, ...options });
  const byRow = ({ paths }) => data.y.map((_, row) => paths.map((path) => path[row]));
  return Object.fromEntries(Object.entries(states).map(([name, one]) => [name, byRow(one)]));
}

const binomial = (k, n, p) => Math.exp(lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)) * p ** k * (1 - p) ** (n - k);

/** An epidemic among 20, in two steps a row, of which each new case is reported with the chance rho. */
export const SMALL_EPIDEMIC = {
  series: 'cases',
  parameters: { beta: { range: 'positive', start: 1 }, rho: { range: 'probability', start: 0.5 } },
  initial: ['S = 18', 'I = 2', 'C = 0'],
  substeps: 2,
  reset: 'C',
  step: [
    'infected ~ binomial(S, 1 - exp(-beta * I / 20 * dt))',
    'recovered ~ binomial(I, 1 - exp(-0.5 * dt))',
    'S = S - infected',
    'I = I + infected - recovered',
    'C = C + infected',
  ],
  observe: 'cases ~ binomial(C, rho)',
};

/** Its likelihood and the smoothed means of I, by a sum over all paths. */
export function exactEpidemic(cases, { beta, rho }) {
  // Each state holds its probability, and that times I in each row so far.
  let states = new Map([['18,2,0', [1]]]);
  const addTo = (into, key, sums, chance) =>
    into.set(
      key,
      sums.map((sum, k) => sum * chance + (into.get(key)?.[k] ?? 0)),
    );
  for (const y of cases) {
    for (const _ of [0, 1]) {
      const next = new Map();
      for (const [key, sums] of states) {
        const [S, I, C] = key.split(',').map(Number);
        for (let a = 0; a <= S; a++) {
          const chance = binomial(a, S, 1 - Math.exp((-beta * I) / 40));
          for (let b = 0; b <= I && chance > 1e-12; b++)
            addTo(next, `${S - a},${I + a - b},${C + a}`, sums, chance * binomial(b, I, 1 - Math.exp(-0.25)));
        }
      }
      states = next;
    }
    const seen = new Map();
    for (const [key, sums] of states) {
      const [S, I, C] = key.split(',').map(Number);
      if (y === null || y <= C)
        addTo(seen, `${S},${I},0`, [...sums, sums[0] * I], y === null ? 1 : binomial(y, C, rho));
    }
    states = seen;
  }
  const [total, ...sums] = [...states.values()].reduce((all, own) => all.map((sum, k) => sum + own[k]));
  return { loglik: Math.log(total), means: sums.map((sum) => sum / total) };
}
