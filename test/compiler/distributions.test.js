import { expect, it } from 'vitest';
import { cdfOf, isSupported, readLaw, requirementsOf } from '../../src/compiler/distributions/law.ts';
import { distributions } from '../../src/compiler/distributions/vocabulary.ts';
import { parseSyntax } from '../../src/compiler/syntax.ts';

function lawOf(text) {
  const { name, args } = readLaw(parseSyntax(text), {});
  return { name, args: args.map(({ value }) => value) };
}

/** A law, a point, and the log-density and the distribution function there, from R 4.2.2. */
const POINTS = [
  ['normal(1, 2.5)', -3, -3.11522926507883, 0.054799291699558],
  ['student(2.5, 1, 3)', 9, -4.47185281540161, 0.953921603603399],
  ['student(1e6, 0, 1)', -2, -2.91893678321134, 0.0227502669256596],
  ['uniform(-1, 4)', 0, -1.6094379124341, 0.2],
  ['halfnormal(3)', 2, -1.54662586353506, 0.495014924906154],
  ['halfcauchy(3)', 20, -5.36668557266415, 0.905213715445021],
  ['lognormal(1, 0.5)', 2, -1.10725583880129, 0.26970493073491],
  ['exponential(0.3)', 2, -1.80397280432594, 0.451188363905974],
  ['gamma(0.01, rate=3)', 1e-9, 15.9275394204216, 0.826499284379121],
  ['gamma(400, 2)', 190, -3.68775642012131, 0.158550709784295],
  ['invgamma(2, 15000)', 9000, -9.74999527545304, 0.503668274233498],
  ['beta(0.5, 3)', 0.01, 2.21794590014947, 0.18625375],
  ['beta(20, 1.5, -1, 1)', 0.9, 1.46723800041051, 0.556578798314309],
  ['bernoulli(0.2)', 0, -0.22314355131421, 0.8],
  ['binomial(10, 0.3)', 0, -3.56674943938732, 0.0282475249],
  ['binomial(10, 0.3)', 4, -1.60883335021867, 0.8497316674],
  ['binomial(10, 0.3)', 10, -12.0397280432594, 1],
  ['binomial(3e8, 1e-8)', 2, -1.49592260155706, 0.423190080006634],
  ['poisson(0)', 0, 0, 1],
  ['poisson(1e-9)', 3, -63.9615569810673, 1],
  ['poisson(1e9)', 999968000, -11.7925609129259, 0.155789786731482],
  ['negbin(200, 0.7)', 0, -3.96094033981872, 0.0190451969117076],
  ['negbin(200, 0.7)', 250, -6.7521380630381, 0.723169087862733],
  ['negbin(3, 1e6)', 5, -2.29443079944467, 0.916081755512811],
];

it.each(POINTS)("%s at %d has R's density and distribution function", (text, x, logDensity, cdf) => {
  const law = lawOf(text);
  expect(isSupported(law, x).value).toBe(1);
  expect(distributions[law.name].logDensity(x, ...law.args).value).toBeCloseTo(logDensity, 9);
  expect(cdfOf(law, x)).toBeCloseTo(cdf, 5);
});

it.each([
  ['gamma(2, 1)', 0, 0],
  ['binomial(5, 0.5)', 6, 1],
  ['poisson(1)', 0.5, Math.exp(-1)],
  ['beta(2, 2, -1, 1)', 1, 1],
])('%s does not support %d', (text, x, cdf) => {
  expect(isSupported(lawOf(text), x).value).toBe(0);
  expect(cdfOf(lawOf(text), x)).toBeCloseTo(cdf, 12);
});

it.each([
  ['binomial(2.5, 1.2)', ['n', 'p']],
  ['uniform(2, 1)', ['upper']],
  ['normal(log(-1), -1)', ['mean', 'sd']],
  ['negbin(0, 0)', ['size']],
])('%s breaks the ranges of %j', (text, broken) => {
  const unmet = requirementsOf(lawOf(text)).filter(({ holds }) => !holds.value);
  expect(unmet.map(({ argument }) => argument)).toEqual(broken);
});

it('a wrong call is told the right one', () => {
  expect(() => lawOf('beta(1, 2, 3)')).toThrow('Write beta(a, b) or beta(a, b, lower, upper).');
  expect(() => lawOf('gamma(2, scale=3)')).toThrow('Write gamma(shape, rate).');
  expect(() => lawOf('norml(0, 1)')).toThrow('Did you mean "normal"?');
  expect(() => lawOf('3')).toThrow('is not a distribution');
});
