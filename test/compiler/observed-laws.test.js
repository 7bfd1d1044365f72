// Zero-inflated and censored laws, and partial moments, against sums over the plain densities.

import { describe, expect, it } from 'vitest';
import { derivatives } from '../../src/compiler/derivative.ts';
import { cdfBelow, cdfOf, plainOf, readObservedLaw } from '../../src/compiler/distributions/law.ts';
import { distributions } from '../../src/compiler/distributions/vocabulary.ts';
import { compile } from '../../src/compiler/emit/javascript.ts';
import { evaluate, variable } from '../../src/compiler/graph.ts';
import { parseSyntax } from '../../src/compiler/syntax.ts';
import { drawerOn } from '../../src/inference/importance/laws.ts';
import { statedLaw } from '../../src/inference/importance/stated.ts';
import { Stream } from '../../src/math/random.ts';
import { mean, range, sum } from '../../src/math/vector.ts';
import { OBSERVED } from '../../src/model/density.ts';
import { statedDensity } from '../../src/model/observation.ts';
import { expectClose } from '../support/close.js';

const lawOf = (text) => readObservedLaw(parseSyntax(text), { name: variable });
const numbersOf = ({ name, args }) => ({ name, args: args.map(({ value }) => value) });
const logDensityAt = (text, y) => distributions[lawOf(text).name].logDensity(y, ...lawOf(text).args).value;

/** The law as values and their probabilities: the plain density in cells of this width, then inflated or cut. */
function pointsOf(law, from, to, width, { zero = 0, lower = -Infinity, upper = Infinity }) {
  const { name, args } = plainOf(law);
  const run = compile([distributions[name].logDensity(variable('x'), ...args)], [['x']]);
  const points = range(Math.round((to - from) / width)).map((k) => {
    const x = from + (k + (width === 1 ? 0 : 0.5)) * width;
    return [Math.min(Math.max(x, lower), upper), (1 - zero) * width * Math.exp(run([], [x])[0])];
  });
  return [...points, [0, zero]];
}

describe('an observed law', () => {
  it.each([
    ['zeroinflated(poisson(4.5), 0.3)', [0, 60, 1], { zero: 0.3 }, 3],
    ['zeroinflated(negbin(6, 1.5), zero=0.2)', [0, 400, 1], { zero: 0.2 }, 7],
    ['zeroinflated(binomial(12, 0.4), 0.1)', [0, 13, 1], { zero: 0.1 }, 4],
    ['censored(poisson(7), upper=8)', [0, 80, 1], { upper: 8 }, 5],
    ['censored(negbin(6, 1.5), lower=2, upper=9)', [0, 400, 1], { lower: 2, upper: 9 }, 4],
    ['censored(binomial(12, 0.4), 3, 7)', [0, 13, 1], { lower: 3, upper: 7 }, 5],
    ['censored(normal(1, 2), lower=0)', [-20, 20, 0.002], { lower: 0 }, 1.5],
    ['censored(normal(1, 2), lower=-1, upper=2)', [-20, 20, 0.002], { lower: -1, upper: 2 }, 0.5],
    ['censored(student(9, 1, 0.5), upper=1)', [-25, 25, 0.002], { upper: 1 }, 0.5],
    ['censored(lognormal(0, 0.5), lower=0.7, upper=2)', [0, 30, 0.002], { lower: 0.7, upper: 2 }, 1],
    ['censored(gamma(3, 2), lower=1, upper=2.5)', [0, 20, 0.002], { lower: 1, upper: 2.5 }, 2],
    ['censored(exponential(2), lower=0.1, upper=1)', [0, 15, 0.001], { lower: 0.1, upper: 1 }, 0.5],
    ['beta(2, 3, 1, 4)', [1, 4, 0.001], {}, 2],
    ['invgamma(9, 4)', [0, 20, 0.002], {}, 0.6],
    ['halfnormal(2)', [0, 20, 0.002], {}, 1],
    ['student(9, 1, 0.5)', [-25, 25, 0.002], {}, 0.5],
    ['bernoulli(0.3)', [0, 2, 1], {}, 0],
  ])('%s has the density, the moments, the shortfall and the draws of its points', (text, cells, change, x) => {
    const law = lawOf(text);
    const numbers = numbersOf(law);
    const points = pointsOf(law, ...cells, change);
    const expected = (f) => sum(points.map(([y, p]) => p * f(y)));
    const stated = statedLaw(`stated ${law.name}`);
    const [centre, variance] = stated.moments(numbers.args);
    const close = (found, wanted) => expect(found).toBeCloseTo(wanted, 5);
    close(centre, expected(Number));
    close(
      variance,
      expected((y) => (y - centre) ** 2),
    );
    for (const y of [x, change.lower, change.upper, change.zero && 0].filter((one) => one !== undefined)) {
      const mass = expected((value) => value === y);
      close(
        cdfOf(numbers, y),
        expected((value) => value <= y),
      );
      close(
        cdfBelow(numbers, y),
        expected((value) => value < y),
      );
      close(
        stated.shortfall(y, ...numbers.args),
        expected((value) => Math.max(y - value, 0)),
      );
      if (mass > 0) close(Math.exp(logDensityAt(text, y)), mass);
      const [textbook] = evaluate([statedDensity(law).logDensity], (name) => name === OBSERVED && y);
      expectClose(textbook, logDensityAt(text, y), 1e-10);
    }
    const draw = drawerOn(new Stream(1, 0, 0));
    const draws = range(3000).map(() => draw(`stated ${law.name}`, numbers.args));
    expect(Math.abs(mean(draws) - centre)).toBeLessThan(4 * Math.sqrt(variance / 3000));
    expect(Math.abs(mean(draws.map((y) => Number(y <= x))) - cdfOf(numbers, x))).toBeLessThan(2 / Math.sqrt(3000));
  });

  // The values are those of R's pnorm, ppois, pnbinom, pt, pgamma and pbinom with log.p.
  it.each([
    ['censored(normal(s, 1), lower=0)', 0, 45, -1017.2260942419524],
    ['censored(poisson(s), upper=400)', 400, 20, -822.1566333604095],
    ['censored(poisson(s), lower=2)', 2, 900, -887.086135433515],
    ['censored(negbin(2, s), upper=300)', 300, 3, -265.1800510761482],
    ['censored(negbin(s, 1e9), upper=12)', 12, 8, -2.1899351926094],
    ['censored(student(s, 0, 1), lower=-60)', -60, 2.5, -10.5659578861293],
    ['censored(gamma(s, 2), lower=1e-4)', 1e-4, 80, -955.048777129854],
    ['censored(binomial(100, s), upper=90)', 90, 0.01, -384.0823862530953],
  ])('%s keeps its digits and its slope far out in the tail', (text, y, s, wanted) => {
    const { logDensity } = statedDensity(lawOf(text));
    const at = (expr, value) => evaluate([expr], (name) => (name === OBSERVED ? y : value))[0];
    expectClose(at(logDensity, s), wanted, 1e-9);
    const difference = (at(logDensity, 1.001 * s) - at(logDensity, 0.999 * s)) / (0.002 * s);
    expectClose(at(derivatives([logDensity], 's')[0], s), difference, 1e-5);
  });

  it.each([
    ['censored(normal(0, 1))', 'Write it as censored(normal(mean, sd), lower=0, upper=limit).'],
    ['censored(normal(0, 1), below=0)', 'has the wrong arguments'],
    ['censored(beta(1, 2), lower=0.1)', 'A beta law cannot be censored.'],
    ['zeroinflated(normal(0, 1), 0.1)', 'Use poisson, negbin or binomial.'],
    ['censored(zeroinflated(poisson(1), 0.1), upper=3)', 'stands once'],
  ])('%s is refused', (text, message) => expect(() => lawOf(text)).toThrow(message));
});
