// Seeded small Gaussian models, with every feature that the recursions must cope with.

import { add, mul, variable } from '../../src/compiler/graph.ts';
import { dense } from '../../src/math/dense.ts';
import { Stream } from '../../src/math/random.ts';
import { range } from '../../src/math/vector.ts';
import { bind } from '../../src/model/bind.ts';
import { block, column, entry } from '../../src/model/block.ts';
import { parameter, REAL } from '../../src/model/parameters.ts';
import { modelOf } from '../../src/model/structure.ts';

const PARAMETERS = ['a', 'b', 'c'];

/**
 * A model, its parameters, its system and its data. The seed decides whatever `wanted` does not: the sizes `n`, `m`
 * and `p`, the `starts` that states may have, and the flags `gaps`, `varying`, `intercepts`, `correlated` (a full H),
 * `singular` (the first series has no noise) and `late` (a diffuse regressor that is zero in the first half).
 */
export function randomModel(seed, wanted = {}) {
  const stream = new Stream(seed, 0, 77);
  const chance = (odds) => stream.uniform() < odds;
  const upTo = (most) => 1 + Math.floor(most * stream.uniform());
  const drawn = { n: 7 + upTo(3), m: upTo(3), p: upTo(3), starts: ['known', 'stationary', 'diffuse'] };
  for (const flag of ['gaps', 'varying', 'intercepts', 'correlated', 'singular', 'late']) drawn[flag] = chance(0.5);
  const features = { ...drawn, ...wanted };
  const { n, m, p, starts, gaps, varying, intercepts, correlated, singular } = features;
  const late = features.late && starts.includes('diffuse');

  const value = (centre, spread, moves = varying) => {
    const slope = mul(spread * 0.2 * stream.normal(), variable(PARAMETERS[upTo(3) - 1]));
    const movement = moves && chance(0.4) ? mul(spread * 0.3, variable(column(chance(0.5) ? 'x' : 'z'))) : 0;
    return add(centre + spread * (2 * stream.uniform() - 1), add(chance(0.6) ? slope : 0, movement));
  };
  const filled = (rows, cols, make) =>
    range(rows).flatMap((i) => range(cols).flatMap((j) => [make(i, j) ?? []].flat().map((x) => entry(i, j, x))));
  /** L L', where L lacks the rows that `empty` names. */
  const covariance = (size, full, empty, moves) => {
    const L = range(size).map((i) =>
      range(size).map((j) => {
        if (empty(i) || j > i || (j < i && !full)) return 0;
        return i === j ? value(0.9, 0.3, moves) : value(0, 0.6, moves);
      }),
    );
    return filled(size, size, (i, j) => range(size).map((k) => mul(L[i][k], L[j][k])));
  };

  const start = range(m).map(() => starts[upTo(starts.length) - 1]);
  const shocks = upTo(m);
  const transition = (i, j) => {
    if (start[i] === 'stationary') return start[j] === 'stationary' ? value(0, 0.7 / m) : undefined;
    if (i === j) return chance(0.4) && i === 0 ? 1 : value(0.9 - 0.6 * i, 0.2);
    return chance(0.6) ? value(0, 0.4) : undefined;
  };
  const states = start.map((kind, i) => ({ name: `s${i + 1}`, start: kind }));
  const part = block({
    parameters: PARAMETERS.map((name) => parameter(name, REAL, 0)),
    states: late ? [...states, { name: 'late', start: 'diffuse' }] : states,
    shocks: range(shocks).map((i) => `e${i + 1}`),
    signals: p,
    components: ['first', 'mixed'],
    columns: new Map([
      [column('x'), new Float64Array(n).map(() => 2 * stream.uniform() - 1)],
      [column('z'), new Float64Array(n).map(() => 2 * stream.uniform() - 1)],
      [column('late'), new Float64Array(n).map((_, t) => (t < n / 2 ? 0 : 1 + stream.uniform()))],
    ]),
    T: [...filled(m, m, transition), ...(late ? [entry(m, m, 1)] : [])],
    R: filled(m, shocks, (i, j) => (i === j ? 1 : chance(0.6) ? value(0, 0.3) : undefined)),
    Q: covariance(shocks, chance(0.5), (i) => i > 0 && chance(0.1)),
    d: intercepts ? filled(m, 1, () => value(0, 1)) : [],
    Z: [
      ...filled(p, m, (i, j) => (i === j % p ? value(1.2, 0.3) : chance(0.6) ? value(0, 0.6) : undefined)),
      ...(late ? [entry(p - 1, m, variable(column('late')))] : []),
    ],
    c: intercepts ? filled(p, 1, () => value(0, 1)) : [],
    H: covariance(p, correlated, (i) => singular && i === 0),
    W: [entry(0, 0, 1), ...filled(2, m, (i) => (i === 1 ? value(0, 1) : undefined))],
    w: intercepts ? [entry(1, 0, value(0, 1))] : [],
    a1: filled(m, 1, (i) => (start[i] === 'known' ? value(0, 1, false) : undefined)),
    P1: covariance(m, true, (i) => start[i] !== 'known' || (i > 0 && chance(0.3)), false),
  });

  // Gaps spare the last rows, so that the diffuse phase ends.
  const blank = range(n).map((t) => gaps && t < n - 4 && chance(0.2));
  const y = dense(n, p, (t) => (blank[t] || (gaps && t < n - 4 && chance(0.25)) ? NaN : 2 * stream.normal()));
  if (gaps && p > 1) y.data[n * p - 1 - upTo(p - 1)] = NaN;
  const sample = {
    series: range(p).map((i) => `y${i + 1}`),
    time: range(n).map((t) => t + 1),
    y,
    notes: [],
    place: (t) => `row ${t + 1}`,
  };
  const model = modelOf(`random model ${seed}`, part, sample);
  const theta = new Float64Array(PARAMETERS.length).map(() => 2 * stream.uniform() - 1);
  const params = Object.fromEntries(PARAMETERS.map((name, i) => [name, theta[i]]));
  return { model, theta, params, system: bind(model, theta), y, features };
}
