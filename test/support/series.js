// Seeded series with a known signal.

import { Stream } from '../../src/math/random.ts';

export const sequence = (length, value) => Array.from({ length }, (_, t) => value(t));

export const wave = (t, period) => Math.sin((2 * Math.PI * t) / period);

export function noisy(length, signal, sd, seed = 1) {
  const stream = new Stream(seed, 0);
  return sequence(length, (t) => signal(t) + sd * stream.normal());
}

/** A long table of quarterly series of several lengths and sizes. Every other one has a seasonal. */
export function longTable(groups, rows) {
  const table = { id: [], time: [], y: [] };
  for (let k = 0; k < groups; k++) {
    const signal = (t) => 100 + t / 2 + (k % 2) * 12 * wave(t, 4);
    for (const [t, value] of noisy(rows + (k % 7), signal, 3, k + 1).entries()) {
      table.id.push(`s${k}`);
      table.time.push(`${1900 + (t >> 2)}Q${(t % 4) + 1}`);
      table.y.push(value * 10 ** ((k % 5) - 1));
    }
  }
  return table;
}
