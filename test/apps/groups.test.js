// `where` and `by`: a group of a long table gives what its own table gives.

import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { tidyRows } from '../../src/api/results.ts';
import { fit, forecast, InputError, loglik, model } from '../../src/index.ts';
import { autoregression } from '../../src/methods/autoregression/index.ts';
import { fitEach, lrTest } from '../../src/methods/resampling/index.ts';
import { kalmont } from '../support/command.js';
import { scratch } from '../support/scratch.js';

const STORES = ['NA', 'Korea, Rep.', '__proto__'];
const years = Array.from({ length: 30 }, (_, t) => 1990 + t);
const own = (s) => ({
  year: years,
  price: years.map((t) => Math.cos(t * (s + 1))),
  sales: years.map((t) => 10 * s + 3 * Math.sin(t / 4) + Math.sin(t * t + s)),
});

/** The stores' rows take turns. */
const interleaved = (cell) => years.flatMap((_, t) => STORES.map((_, s) => cell(s, t)));
const long = {
  store: interleaved((s) => STORES[s]),
  ...Object.fromEntries(Object.keys(own(0)).map((name) => [name, interleaved((s, t) => own(s)[name][t])])),
};
const broken = { ...long, sales: long.sales.map((value, row) => (row === 4 ? 'n/k' : value)) };
const timeless = ({ seconds, ...result }) => result;

describe('the library', () => {
  it.each(STORES)('gives for %s what its own table gives, from a model and from a table', async (store) => {
    const table = own(STORES.indexOf(store));
    const calls = [
      (data, options) => fit(model('sales ~ level', data, options)),
      (data, options) => autoregression(data, { series: 'sales', order: 2, ...options }),
      (data, options) => fitEach('each ~ level', data, options),
    ];
    for (const call of calls) {
      const wanted = timeless(await call(table, {}));
      expect(timeless(await call(long, { where: `store=${store}` }))).toEqual(wanted);
      expect(timeless((await call(long, { by: 'store' })).groups[store])).toEqual(wanted);
    }
  });

  it('gives each group its own future, and its own null hypothesis', async () => {
    const future = { store: STORES, price: [1, 2, 3] };
    const wanted = await forecast(model('sales ~ level + price', own(1)), { future: { price: [2] } });
    const { groups } = await forecast(model('sales ~ level + price', long, { by: 'store' }), { future });
    const one = await forecast(model('sales ~ level + price', long, { where: `store=${STORES[1]}` }), { future });
    expect([groups[STORES[1]].mean, one.mean]).toEqual([wanted.mean, wanted.mean]);

    const test = (data, options) =>
      lrTest(model('sales ~ arima(1,0,0)', data, options), {
        against: model('sales ~ arima(0,0,0)', data, options),
        replicates: 20,
        device: 'cpu',
      });
    expect((await test(long, { by: 'store' })).groups.NA.statistic).toBe((await test(own(0))).statistic);
  });

  it('goes on after a group that fails, and names its row in the whole table', async () => {
    const { groups, warnings, observations } = await fit(model('sales ~ level', broken, { by: 'store' }));
    expect(groups[STORES[1]]).toEqual({ error: expect.stringContaining('row 5 (1991)') });
    expect([observations, warnings.at(-1)]).toEqual([60, expect.stringContaining('"Korea, Rep." has no result')]);
  });

  it('joins conditions, groups by several columns, and keeps the rows that have no label', async () => {
    const table = { a: [1, 1, 1, 2, 2, 2, null], b: [...'xxyxyyy'], y: [1, 2, 3, 4, 5, 6, 7] };
    expect([...model('y ~ arima(0,0,0)', table, { where: 'a=01,a=2, b=x' }).y.data]).toEqual([1, 2, 4]);
    const found = await loglik(model('y ~ arima(0,0,0)', table, { by: 'a,b' }), { params: { 'arima.sd': 1 } });
    expect(Object.keys(found.groups)).toEqual(['1, x', '1, y', '2, x', '2, y', 'NA, y']);
    expect(found.groups['2, y'].loglik).toBeCloseTo(-Math.log(2 * Math.PI) - (25 + 36) / 2, 10);
  });

  it.each([
    [{ where: 'store=na' }, {}, /no store "na". Did you mean "NA"/],
    [{ where: 'store!=NA' }, {}, /as in "region=North"/],
    [{ by: 'stor' }, {}, /no column "stor". Did you mean "store"/],
    [{ where: 'store=NA' }, { by: 'store' }, /by belongs to the model/],
    [{ by: 'store' }, { fix: { sd: 1 } }, /No group has a result.*"sd"/],
  ])('refuses %j with %j', async (ofModel, ofVerb, message) => {
    const error = await (async () => fit(model('sales ~ level', long, ofModel), ofVerb))().catch((caught) => caught);
    expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(message)]);
  });

  it('stops between groups when it is cancelled', async () => {
    const controller = new AbortController();
    const seen = [];
    const onProgress = ({ done }) => controller.abort(seen.push(done) && new Error('enough'));
    const call = fit(model('sales ~ level', long, { by: 'store' }), { signal: controller.signal, onProgress });
    await expect(call).rejects.toThrow('enough');
    expect(seen).toEqual([1]);
  });
});

it('lines up the rows of groups whose columns differ', () => {
  const groups = { p: { a: 1, name: 2 }, q: { error: 'none' }, r: { b: 3, a: 4 } };
  const rows = (one) => [Object.keys(one), Object.values(one)];
  expect([...tidyRows({ rows }, { by: 'name', groups })]).toEqual([
    ['group', 'a', 'name', 'b'],
    ['p', 1, 2, undefined],
    ['r', 4, undefined, 3],
  ]);
});

it('prints each group, and writes them to one file and one report', () => {
  const path = scratch();
  writeFileSync(path('long.json'), JSON.stringify(broken));
  const files = ['--out', path('out.csv'), '--report', path('out.html')];
  const { status, stdout } = kalmont([
    'forecast',
    path('long.json'),
    'sales ~ level',
    '--by',
    'store',
    '--steps',
    '2',
    ...files,
  ]);
  expect([status, stdout.match(/^store = .*/gm)]).toEqual([0, STORES.map((store) => `store = ${store}`)]);
  const lines = readFileSync(path('out.csv'), 'utf8').trim().split('\n');
  expect(lines.map((line) => line.split(',', 2).join())).toEqual([
    'store,time',
    'NA,2020',
    'NA,2021',
    '__proto__,2020',
    '__proto__,2021',
  ]);
  expect(readFileSync(path('out.html'), 'utf8').match(/(?<=<figcaption>)store = \w+/g)).toEqual([
    'store = NA',
    'store = __proto__',
  ]);
});
