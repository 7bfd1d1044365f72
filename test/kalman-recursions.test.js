import { expect, it } from 'vitest';
import { filterAll } from '../src/kalman/filter.ts';
import { smoothedMarginals } from '../src/kalman/moments.ts';
import { systemOf } from '../src/kalman/numeric.ts';
import { score } from '../src/kalman/score.ts';
import { range } from '../src/math/vector.ts';
import { bind } from '../src/model/bind.ts';
import { gap, jointOf, randomModel } from './support/dense.js';

it('gives the likelihood and components of the dense Gaussian', () => {
  for (const seed of range(100)) {
    const { system, y, model, theta } = randomModel(seed);
    const joint = jointOf(system, y);
    const all = joint.given();
    expect.soft(gap(filterAll(system, y).loglik, all.loglik), `seed ${seed}`).toBeLessThan(1e-8);
    expect
      .soft(
        gap(filterAll(systemOf({ ...system, start: system.states.map((s) => s.start) }), y).loglik, all.loglik),
        `seed ${seed}`,
      )
      .toBeLessThan(1e-8);
    const wanted = range(y.rows).map((t) => all.moments(joint.components(t)));
    const { mean, variance } = smoothedMarginals(system, y);
    expect
      .soft(gap([mean, variance], [wanted.map((x) => x.mean), wanted.map((x) => x.variance)]), `seed ${seed}`)
      .toBeLessThan(1e-8);
    const f = (i, h) =>
      filterAll(
        bind(
          model,
          theta.map((x, j) => x + (i === j ? h : 0)),
        ),
        y,
      ).loglik;
    expect
      .soft(
        gap(
          score(model, theta).gradient,
          range(3).map((i) => (f(i, 1e-5) - f(i, -1e-5)) / 2e-5),
        ),
        `score ${seed}`,
      )
      .toBeLessThan(1e-6);
  }
});
