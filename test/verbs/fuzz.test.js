// Whatever a prior, a statement, a selection or a saved file holds, the outcome is a result or an error that names its cause.

import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { it } from 'vitest';
import { priorsOf } from '../../src/estimate/posterior/priors.ts';
import { forecast, loglik, model, update } from '../../src/index.ts';
import { root } from '../support/command.js';
import { table } from '../support/data.js';
import { damaged, expectOwnOutcomes, words } from '../support/fuzz.js';

const nile = await table('nile.csv');
const sample = (name) => JSON.parse(readFileSync(`${root}test/samples/${name}`, 'utf8'));

const LAWS =
  'normal student uniform halfnormal halfcauchy lognormal exponential gamma invgamma beta bernoulli binomial poisson negbin';

const callOf = (heads, atoms) =>
  fc.tuple(heads, fc.array(atoms, { minLength: 1, maxLength: 3 })).map(([head, args]) => `${head}(${args})`);

it('reads any prior, or says why not', async () => {
  const built = model('flow ~ level + ar(1)', nile);
  const atoms = fc.oneof(
    { weight: 3, arbitrary: words('0.5 1 2 100') },
    words('0 -1 1e-300 1e300 1e999 0/0 pi sd=2 flow "a" [] log(0) 1<2 normal(0,1)'),
  );
  const law = callOf(words(`${LAWS} flat censored zeroinflated constructor exp`), atoms);
  const text = fc.oneof({ weight: 8, arbitrary: law }, fc.string(), words('flat 1 normal normal() -normal(0,1)'));
  const key = words('level.sd noise.sd^2 ar.1 ar.1^2');
  await expectOwnOutcomes(fc.tuple(key, text), 1000, ([name, given]) => {
    const priors = priorsOf(built, { [name]: given }, {}, []);
    return priors.every(({ lower, upper, mass }) => lower < upper && mass > 0 && mass < 1 + 1e-9);
  });
});

it('reads and runs any statement, or says why not', async () => {
  const data = { y: [1, 0, null, 3], x: [1, 0.5, 2, 5], kind: ['a', 'b', 'a', 'b'] };
  const atoms = fc.oneof(
    { weight: 3, arbitrary: words('a b q x 0.5 1 2 dt') },
    words('t 0 -1 1e30 1e999 0/0 c y kind lag(x) lag(a) lead(x) log(a) a/0 "a" [] n=1 __proto__ `0 pi'),
  );
  const right = fc.oneof(atoms, callOf(words(`${LAWS} exits multinomial gammanoise censored if min exp`), atoms));
  const left = fc.oneof(words('a b c'), words('a,b a,a q t y x 1 a+b `a` __proto__ ` [a] a],[b'));
  const statement = fc.oneof(
    { weight: 9, arbitrary: fc.tuple(left, words('~ ~ ~ = = == <-'), right).map((parts) => parts.join(' ')) },
    fc.string(),
  );
  const base = {
    series: 'y',
    parameters: { q: { range: 'positive' } },
    initial: ['a = 4', 'b = 1'],
    step: ['b ~ gamma(2, q)'],
    observe: ['y ~ poisson(b + 1)'],
  };
  const change = fc.oneof(
    statement.map((text) => ({ initial: [...base.initial, text] })),
    statement.map((text) => ({ step: [...base.step, text] })),
    right.map((law) => ({ observe: [`y ~ ${law}`] })),
    fc.dictionary(words('interval reset substeps'), fc.oneof(atoms, fc.integer({ min: -1, max: 3 })), { maxKeys: 1 }),
  );
  const options = { params: { q: 1 }, particles: 16, draws: 64, device: 'cpu' };
  await expectOwnOutcomes(change, 250, async (own) =>
    Number.isFinite((await loglik(model({ ...base, ...own }, data), options)).loglik),
  );
});

it('takes any where and by, or says why not', async () => {
  const data = {
    region: ['North', 'North', 'a=b', 'a=b', 'Korea, Rep.', null],
    code: [1, 1, 2, 2, 3, 3],
    y: [1, 2, 4, 3, 5, 7],
  };
  const column = words('region code y `region` Region __proto__ constructor  ');
  const label = fc.constantFrom('North', 'a=b', 'Korea, Rep.', '"North"', 'NA', '1', '2.0', '', ',', '__proto__');
  const condition = fc.tuple(column, words('= = = == != < '), label).map((parts) => parts.join(''));
  const where = fc.oneof(condition, fc.array(condition, { maxLength: 2 }), fc.string(), fc.jsonValue({ maxDepth: 1 }));
  const by = fc.oneof(column, fc.array(column, { maxLength: 2 }), fc.jsonValue({ maxDepth: 1 }));
  await expectOwnOutcomes(fc.record({ where, by }, { requiredKeys: [] }), 600, async (selection) => {
    const found = await loglik(model('y ~ level', data, selection), { params: { 'level.sd': 1, 'noise.sd': 1 } });
    return Number.isFinite(found.loglik) || Object.keys(found.groups).length > 0;
  });
});

it('opens any saved posterior, or says why not', async () => {
  const saved = sample('posterior-v1.json');
  await expectOwnOutcomes(damaged(saved), 100, async (own) => {
    const { mean, sd } = await forecast(model(own, nile), { steps: 1, samples: 8, device: 'cpu' });
    return Number.isFinite(mean[0] + sd[0]);
  });
});

it.each([
  ['state-v1.json', { year: [1966], flow: [800] }],
  ['state-counts-v1.json', { month: ['1974-01'], van_drivers_killed: [9], law: [0], petrol_price: [0.1] }],
])('opens any damaged %s, or says why not', async (name, rows) => {
  await expectOwnOutcomes(damaged(sample(name)), 150, async (own) =>
    Number.isFinite((await update(own, rows, { draws: 64 })).loglik),
  );
});
