// Past a limit the refusal is clear, and comes before the memory is spent. No name can reach code or a prototype.

import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { fit, forecast, InputError, loglik, model, smooth } from '../../src/index.ts';
import { parseTable } from '../../src/io.ts';
import { limits } from '../../src/limits.ts';
import { range } from '../../src/math/vector.ts';
import { expectClose } from '../support/close.js';
import { kalmont } from '../support/command.js';

const wave = (rows, shift = 0) =>
  Float64Array.from({ length: rows }, (_, t) => Math.sin((t + shift) ** 2) + Math.sin(t / 3));
const data = { y: wave(20), x: wave(20, 5) };
const listed = (count, item, joint) => range(count).map(item).join(joint);
const wide = (count, terms, y = data.y) =>
  model(`[${listed(count, (i) => `s${i}`)}] ~ ${terms}`, Object.fromEntries(range(count).map((i) => [`s${i}`, y])));
const file = { series: 'y', states: ['a'], loadings: 1, observationCovariance: 1 };
const named = (count, value) => Object.fromEntries(range(count).map((i) => [`p${i}`, value(i)]));
const level = { 'level.sd': 1, 'noise.sd': 1 };

it.each([
  ['characters', () => model(`y ~ level${' '.repeat(10_000)}`, data)],
  ['nested 100 deep', () => model(`y ~ ${'('.repeat(101)}x${')'.repeat(101)}`, data)],
  ['operators', () => model(`y ~ coef(${listed(4900, () => 'x', '+')})`, data)],
  ['number of rows', () => model('y ~ level', { y: new Float64Array(limits.rows + 1) })],
  ['cells', () => wide(1001, 'common(level)', new Float64Array(50_000))],
  ['states', () => model(`y ~ ${listed(300, (i) => `seasonal(2000, name=s${i})`, '+')}`, data)],
  ['states', () => wide(1000, 'seasonal(2000)')],
  ['parameters', () => wide(300, 'level')],
  ['parameters', () => wide(300, 'level(rank=200)')],
  ['entries in series', () => model({ ...file, series: range(2001).map((i) => `y + ${i}`) }, data)],
  ['entries in shocks', () => model({ ...file, selection: [range(2001)] }, data)],
  ['entries in parameters', () => model({ ...file, parameters: named(10_001, () => ({})) }, data)],
  ['characters in the expressions', () => model({ ...file, define: named(200, () => 'x'.padEnd(9000)) }, data)],
  ['Rescale', () => model('y * 1e100 ~ level', data)],
  ['Rescale', () => model('y / 1e100 ~ level', data)],
  ['for a count', () => model('y ~ level', { y: [1, limits.count + 1] }, { family: 'poisson' })],
  ['number of steps', () => forecast(model('y ~ level', data), { params: level, steps: limits.steps + 1 })],
  ['number of draws', () => loglik(model('y ~ level', data, { family: 'student' }), { draws: limits.draws + 2 })],
  [
    'MB of memory',
    () => smooth(model('y ~ level + seasonal(1500)', { y: wave(100_000) }), { params: { ...level, 'seasonal.sd': 1 } }),
  ],
])('refuses a job that is over the limit: %s', async (words, job) => {
  const refused = (async () => job())();
  await expect(refused).rejects.toThrow(InputError);
  await expect(refused).rejects.toThrow(words);
});

it('refuses in one line, with status 2, on a heap of 64 MB', () => {
  const formula = `flow ~ ${listed(300, (i) => `seasonal(2000, name=s${i})`, '+')}`;
  const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=64' };
  const { status, stderr } = kalmont(['fit', 'data/nile.csv', formula], { env });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^[^\n]*the limit is 2,000[^\n]*\n$/)]);
});

it('reads an expression of the most operators, and one that definitions make far longer', async () => {
  const variance = async (entries) =>
    (await loglik(model({ ...file, parameters: { q: {} }, ...entries }, data), { params: { q: 1 } })).loglik;
  const longest = listed(limits.operators + 1, () => 'q', '+');
  expect(await variance({ stateCovariance: longest })).toBe(await variance({ stateCovariance: 1001 }));
  const define = named(31, (i) => `${i > 0 ? `p${i - 1}` : 0} + ${longest.slice(2)}`);
  expect(await variance({ define, stateCovariance: 'p30' })).toBe(await variance({ stateCovariance: 31_000 }));
});

it.each([1e-59, 1e59])('fits a series in units of %d, next to the limit', async (unit) => {
  const [plain, scaled] = await Promise.all(['y', `y * ${unit}`].map((left) => fit(model(`${left} ~ level`, data))));
  expectClose(scaled.params['noise.sd'] / unit, plain.params['noise.sd'], 1e-5);
});

it('states every limit in the manual', () => {
  const page = readFileSync(new URL('../../docs/reference/limits.md', import.meta.url), 'utf8');
  for (const [name, most] of Object.entries(limits)) {
    const shown = most > 1e21 ? most : (name.endsWith('Bytes') ? most / 2 ** 20 : most).toLocaleString('en');
    expect(page, name).toContain(`| ${shown} `);
  }
});

it.each(['constructor', 'toString', 'a"b\'c', 'a\nb', '*/ throw 1; /*', '\\'])(
  'treats the name %j as any other',
  async (name) => {
    const results = async (one) => {
      const text = `y,"${one.replaceAll('"', '""')}"\n${listed(20, (t) => `${data.y[t]},${data.x[t]}`, '\n')}`;
      const columns = await parseTable(text);
      const own = `\`${one}\``;
      const asParameter = {
        ...file,
        parameters: { [one]: { range: 'sd' } },
        states: [one],
        stateCovariance: `${own}^2`,
      };
      const [regression, state] = [model(`y ~ coef(${own})`, columns), model(asParameter, data)];
      const found = [
        (await fit(regression)).params,
        (await fit(model(`y ~ ${own}`, columns))).coefficients,
        (await fit(state)).params,
        (await smooth(state, { params: { [one]: 1 } })).components,
        (await forecast(model(`[y, ${own}] ~ level(diagonal) + noise(diagonal)`, columns))).mean,
      ];
      return found.map(
        (record) => Object.entries(JSON.parse(JSON.stringify(record))).find(([key]) => key === one)?.[1],
      );
    };
    expectClose(await results(name), await results('plain'), 1e-12);
    expect(Object.keys(Object.prototype)).toEqual([]);
  },
);

it('takes __proto__ as a column, and refuses it as a key of a model file', async () => {
  const columns = await parseTable(`y,__proto__\n${listed(20, (t) => `${data.y[t]},${data.x[t]}`, '\n')}`);
  const [odd, plain] = await Promise.all([fit(model('y ~ coef(__proto__)', columns)), fit(model('y ~ coef(x)', data))]);
  expect(Object.values(odd.params)).toEqual(Object.values(plain.params));
  for (const key of ['parameters', 'define', 'components']) {
    expect(() => model({ ...file, [key]: JSON.parse('{"__proto__": "a"}') }, data)).toThrow(`${key}.__proto__`);
  }
});
