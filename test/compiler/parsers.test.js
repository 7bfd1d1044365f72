// Whatever a formula or a model file holds, the outcome is a number or one of our own errors.

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError, loglik, model } from '../../src/index.ts';

const data = {
  month: ['2020-01', '2020-02', '2020-03', '2020-04', '2020-05', '2020-06', '2020-07', '2020-08'],
  y: [1.2, 0.4, null, 2.2, 1.9, 3.1, 0.7, 2.5],
  x: [1, 0, 2, 5, 3, 1, 4, 2],
};

/** Whether the description led to a likelihood. */
async function isAccepted(description) {
  try {
    const built = model(description, data);
    if (built.structure.densities.length > 0) return false;
    const params = Object.fromEntries(built.structure.parameters.map(({ name, start }) => [name, start]));
    expect(Number.isFinite((await loglik(built, { params })).loglik)).toBe(true);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

async function expectOwnOutcomes(descriptions) {
  let accepted = 0;
  const property = fc.asyncProperty(descriptions, async (description) => {
    accepted += await isAccepted(description);
  });
  await fc.assert(property, { seed: 3, numRuns: 800 });
  expect(accepted).toBeGreaterThan(15);
}

const words = (text) => fc.constantFrom(...text.split(' '));

it('reads any formula, or says why not', async () => {
  const heads = words('level slope seasonal cycle ar arima coef tvp step offset trend spline tradingdays log lag diff');
  const atoms = words('x y 0 1 2 4 -1 2.5 1e999 0/0 "2020-03" [] ["2020-04"] trig tied ar damped __proto__ 1/x lag(x)');
  const argument = fc.tuple(words('     name= raise= by= harmonics= of='), atoms).map((parts) => parts.join(''));
  const call = fc.tuple(heads, fc.array(argument, { maxLength: 3 })).map(([head, args]) => `${head}(${args})`);
  const terms = fc.array(fc.oneof(heads, atoms, call, call), { minLength: 1, maxLength: 2 });
  const formulas = fc.tuple(words('y y y log(y) [y,x] diff(y) 1 x/x'), terms);
  await expectOwnOutcomes(
    fc.oneof(
      fc.string(),
      formulas.map(([left, right]) => `${left} ~ ${right.join(' + ')}`),
    ),
  );
});

it('reads any model file, or says why not', async () => {
  const base = {
    series: 'y',
    parameters: { q: { range: 'sd' } },
    states: ['a'],
    loadings: 1,
    observationCovariance: 1,
  };
  const keys = words(
    'series parameters constraints define states shocks signals transition stateIntercept selection stateCovariance loadings observationIntercept observationCovariance crossCovariance initialMean initialCovariance initialTime components family trials logDensity support format',
  );
  const cell = fc.oneof(fc.integer({ min: -1, max: 2 }), words('q q^2 x y a 1/x log(x) lead(x) lag(x) 1/0 ( poisson'));
  const list = (item) => fc.array(item, { maxLength: 2 });
  const inner = words('q a diagonal name start range stationary covariance __proto__');
  const record = (item) => fc.dictionary(inner, item, { maxKeys: 2 });
  const value = fc.oneof(
    cell,
    cell,
    list(cell),
    list(list(cell)),
    record(cell),
    list(record(list(cell))),
    record(record(cell)),
    fc.jsonValue({ maxDepth: 1 }),
  );
  const changed = fc.dictionary(keys, value, { minKeys: 1, maxKeys: 2 }).map((change) => ({ ...base, ...change }));
  await expectOwnOutcomes(fc.oneof({ arbitrary: changed, weight: 9 }, { arbitrary: fc.jsonValue(), weight: 1 }));
});
