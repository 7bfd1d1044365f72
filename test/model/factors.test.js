// Factors and interactions. The figures are those of glm, lm and MASS's glm.nb in R 4.5.3: an estimate and its standard error.

import { expect, it } from 'vitest';
import { parseTable } from '../../src/data/read/parse.ts';
import { range } from '../../src/math/vector.ts';
import { model } from '../../src/model/model.ts';
import { fit } from '../../src/verbs/fit.ts';
import { forecast } from '../../src/verbs/forecast.ts';

/** A fit by simulation stops within about a hundredth of a standard error of the optimum. */
const SIMULATED = 0.01;

/** Each figure must agree to this `share` of its standard error. */
function expectTable(found, wanted, share = 1e-4) {
  expect(Object.keys(found).sort()).toEqual(Object.keys(wanted).sort());
  for (const [name, [estimate, se]] of Object.entries(wanted)) {
    expect(Math.abs(found[name].estimate - estimate), name).toBeLessThan(share * se);
    expect(Math.abs(found[name].se - se), name).toBeLessThan(share * se);
  }
}

/** Maximum likelihood, as glm has it. Coefficients in the state would have the posterior's mean instead of its mode. */
async function glm(formula, data, options) {
  const { params, se } = await fit(model(formula, data, options), { device: 'cpu' });
  return Object.fromEntries(Object.keys(params).map((name) => [name, { estimate: params[name], se: se[name] }]));
}

const plants = {
  weight: [
    4.17, 5.58, 5.18, 6.11, 4.5, 4.61, 5.17, 4.53, 5.33, 5.14, 4.81, 4.17, 4.41, 3.59, 5.87, 3.83, 6.03, 4.89, 4.32,
    4.69,
  ],
  group: range(20).map((t) => (t < 10 ? 'Ctl' : 'Trt')),
};

const budworms = {
  dead: [1, 4, 9, 13, 18, 20, 0, 2, 6, 10, 12, 16],
  n: range(12).fill(20),
  sex: [...'MMMMMMFFFFFF'],
  ldose: range(12).map((t) => t % 6),
};

const layout = {
  a: range(60).map((t) => 'bAc'[t % 3]),
  b: range(60).map((t) => 'uv'[Math.floor(t / 4) % 2]),
  g: range(60).map((t) => 'pq'[Math.floor(t / 7) % 2]),
  x: range(60).map(Math.cos),
  y: range(60).map((t) => Math.sin(t * t) + (t % 3)),
};

it("Dobson's plants: a text column loses its first level to a constant, and keeps it without one", async () => {
  const { coefficients } = await fit(model('weight ~ 1 + group', plants));
  expectTable(coefficients, { intercept: [5.032, 0.220218], groupTrt: [-0.371, 0.311435] });
  const cells = await fit(model('weight ~ group', plants));
  expectTable(cells.coefficients, { groupCtl: [5.032, 0.220218], groupTrt: [4.661, 0.220218] });
});

it("Dobson's counts: factor( ) of numbers", async () => {
  const data = {
    counts: [18, 17, 15, 20, 10, 20, 25, 13, 12],
    outcome: range(9).map((t) => 1 + (t % 3)),
    treatment: range(9).map((t) => 1 + Math.floor(t / 3)),
  };
  const found = await glm('counts ~ coef(1) + coef(factor(outcome) + factor(treatment))', data, { family: 'poisson' });
  const wanted = {
    intercept: [3.044522, 0.170899],
    'factor(outcome)2': [-0.454255, 0.202171],
    'factor(outcome)3': [-0.292987, 0.192742],
    'factor(treatment)2': [0, 0.2],
    'factor(treatment)3': [0, 0.2],
  };
  expectTable(found, wanted, SIMULATED);
});

const crossed = {
  intercept: [-2.993542, 0.5527],
  sexM: [0.174987, 0.77831],
  ldose: [0.906036, 0.167102],
  'sexM:ldose': [0.352913, 0.26999],
};

it.each([
  ['coef(1) + coef(sex*ldose)', crossed],
  ['coef(sex:ldose) + coef(1) + coef(ldose) + coef(sex)', crossed],
  [
    'coef(1) + coef(sex:ldose)',
    { intercept: [-2.907299, 0.389286], 'sexF:ldose': [0.882333, 0.127507], 'sexM:ldose': [1.28934, 0.166937] },
  ],
  [
    'coef(sex/ldose)',
    {
      sexF: [-2.993542, 0.5527],
      sexM: [-2.818555, 0.547987],
      'sexF:ldose': [0.906036, 0.167102],
      'sexM:ldose': [1.258949, 0.212065],
    },
  ],
])("Venables and Ripley's budworms: %s", async (terms, wanted) => {
  expectTable(await glm(`dead ~ ${terms}`, budworms, { family: 'binomial', trials: 'n' }), wanted, SIMULATED);
});

it.each([
  [
    '1 + a/(x + b*g)',
    {
      intercept: [1.252445, 0.298246],
      ab: [-1.31887, 0.406607],
      ac: [0.710239, 0.44218],
      'aA:x': [0.221594, 0.228472],
      'ab:x': [0.002074, 0.246444],
      'ac:x': [-0.014414, 0.228946],
      'aA:bv': [-0.83593, 0.477687],
      'ab:bv': [0.077575, 0.458725],
      'ac:bv': [-0.061984, 0.441856],
      'aA:gq': [-0.340137, 0.471756],
      'ab:gq': [-0.334145, 0.457766],
      'ac:gq': [0.082114, 0.442586],
      'aA:bv:gq': [0.726845, 0.680818],
      'ab:bv:gq': [0.812473, 0.671945],
      'ac:bv:gq': [0.159871, 0.679394],
    },
  ],
  [
    '1 + a:b',
    {
      intercept: [1.982015, 0.232644],
      'aA:bu': [-0.861573, 0.320677],
      'ab:bu': [-2.169858, 0.313697],
      'ac:bu': [0.025714, 0.313697],
      'aA:bv': [-1.330102, 0.320677],
      'ab:bv': [-1.705017, 0.329008],
    },
  ],
  [
    'x + a + b',
    {
      x: [0.083244, 0.130731],
      aA: [0.890171, 0.185267],
      ab: [0.022167, 0.180897],
      ac: [2.003518, 0.180807],
      bv: [-0.010777, 0.185715],
    },
  ],
  [
    '1 + x:a + x:b',
    {
      intercept: [0.967226, 0.140506],
      'x:aA': [0.507315, 0.385154],
      'x:ab': [0.064874, 0.395217],
      'x:ac': [0.138688, 0.387815],
      'x:bv': [-0.475039, 0.398749],
    },
  ],
])('%s is coded as R codes it', async (terms, wanted) => {
  expectTable((await fit(model(`y ~ ${terms}`, layout))).coefficients, wanted);
});

const statesOf = (formula, data = layout) => model(formula, data).structure.states.map(({ name }) => name);

it('a level, a trend or a difference is a constant, and a seasonal or an autoregression is none', () => {
  const keepsAll = (term) => statesOf(`y ~ b + ${term}`).includes('bu');
  const terms = ['level', 'trend(2)', 'arima(0,1,1)', 'tvp(1)', 'seasonal(4)', 'ar(1)', 'coef(x)', 'drift'];
  expect(terms.filter(keepsAll)).toEqual(['seasonal(4)', 'ar(1)', 'coef(x)', 'drift']);
  expect(statesOf('[y, x] ~ level + common(b)').sort()).toEqual(['bv', 'level[x]', 'level[y]']);
});

it('a forecast reads the levels of the future, and refuses a new one', async () => {
  const built = model('weight ~ 1 + group', plants);
  const { mean } = await forecast(built, { future: { group: ['Trt', 'Ctl'] } });
  expect(mean.map((value) => +value.toFixed(6))).toEqual([4.661, 5.032]);
  await expect(forecast(built, { future: { group: ['Trt', 'New'] } })).rejects.toThrow(/"New".*no observation/);
});

it('numbers with a slip or with units are no factor, and text is no number', () => {
  expect(() => statesOf('y ~ x', { ...layout, x: layout.x.with(3, '1.2.3') })).toThrow(/row 4.*Correct it/);
  expect(() => statesOf('y ~ x', { ...layout, x: range(60).map((t) => `${t} kg`) })).toThrow(/60 different texts/);
  expect(() => statesOf('y ~ log(a)')).toThrow(/holds text/);
});

it('levels that differ only in letter case get a warning, and two encodings of one letter are one level', () => {
  const notesOn = (kind) => model('y ~ 1 + kind', { y: [1, 2, 4, 3, 5], kind }).notes;
  expect(notesOn(['yes', 'no', 'Yes', 'no', 'yes'])).toEqual([expect.stringMatching(/"yes" and "Yes" are different/)]);
  expect(notesOn(['BB', 'BB-', 'caf\u00e9', 'cafe\u0301', 'BB'])).toEqual([]);
});

it('None is a level among words, and a gap among numbers', async () => {
  const data = await parseTable('y,promo,x\n1,None,1\n2,TV,None\n4,Radio,2\n3,None,3\n');
  expect([statesOf('y ~ 1 + promo', data), data.x[1]]).toEqual([['intercept', 'promoRadio', 'promoTV'], null]);
});

it('a product of numbers stays one regressor, and one with a factor is crossed without a warning', () => {
  expect([statesOf('y ~ 1 + b*x'), model('y ~ 1 + b*x', layout).notes]).toEqual([['intercept', 'bv', 'x', 'bv:x'], []]);
  expect(statesOf('y ~ x*x + x:abs(x)')).toEqual(['x*x', 'x:abs(x)']);
});

it('a column named pi is that column alone, and the number beside other columns', () => {
  const data = { pi: [2, 3, 5, 4], k: [1, 2, 3, 4] };
  expect([...model('diff(pi) ~ level', data).y.data]).toEqual([1, 2, -1]);
  const wave = model('pi ~ level + cos(pi * k)', data);
  expect([[...wave.y.data], [...wave.structure.columns.values()][0], wave.notes]).toEqual([
    data.pi,
    Float64Array.of(-1, 1, -1, 1),
    [],
  ]);
  expect(model('k - pi ~ level', data).notes).toEqual([expect.stringMatching(/backticks/)]);
  expect([...model('k - `pi` ~ level', data).y.data]).toEqual([-1, -1, -2, 0]);
});
