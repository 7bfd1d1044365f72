// Reports: the figures that each verb gets, what they show, and that a user's text stays text.

import { readFileSync, writeFileSync } from 'node:fs';
import { parseHTML } from 'linkedom';
import { expect, it } from 'vitest';
import { simulate as simulateCommand } from '../../src/api/operations/simulate.ts';
import { benchFigures } from '../../src/apps/report/bench.ts';
import { histogramFigures, residualFigures } from '../../src/apps/report/checks.ts';
import { processFigures, stabilityFigures } from '../../src/apps/report/methods.ts';
import { operationFigures } from '../../src/apps/report/operations.ts';
import { plotOf } from '../../src/apps/report/plot.ts';
import { rowFigures } from '../../src/apps/report/rows.ts';
import { model, simulate } from '../../src/index.ts';
import { stability } from '../../src/methods/stability/index.ts';
import { varmaProperties } from '../../src/methods/varma/index.ts';
import { kalmont } from '../support/command.js';
import { table } from '../support/data.js';
import { scratch } from '../support/scratch.js';

function report(...args) {
  const path = scratch()('report.html');
  const { status, stderr } = kalmont([...args, '--report', path]);
  expect(status, stderr).toBe(0);
  const html = readFileSync(path, 'utf8');
  const { document } = parseHTML(html);
  return { html, texts: (selector) => [...document.querySelectorAll(selector)].map((one) => one.textContent) };
}

const NILE = ['data/nile.csv', 'flow ~ level'];
const RESIDUALS = ['Correlogram of the residuals', 'QQ plot of the residuals'];

it.each([
  [
    ['fit', ...NILE],
    ['flow', 'level', 'Standardised residuals of flow', ...RESIDUALS],
  ],
  [['lr-test', ...NILE, '--restrict', 'level.sd=0', '--replicates', '50'], ['The statistic under the null hypothesis']],
  [['forecast', ...NILE, '--steps', '10'], ['Forecast of flow']],
  [
    ['bootstrap', ...NILE, '--replicates', '50'],
    ['level.sd', 'noise.sd'],
  ],
  [
    [
      'smooth',
      'data/eu-stock-markets.csv',
      'returns(dax) ~ sv()',
      '--rows',
      '1:200',
      '--draws',
      '512',
      '--params',
      'sv.phi=0.95,sv.sd=0.2,sv.scale=0.9',
    ],
    ['sv', 'volatility', 'Importance weights'],
  ],
])('%j writes a page that stands alone and says how to repeat it', (args, figures) => {
  const { html, texts } = report(...args, '--seed', '7');
  expect(texts('figcaption')).toEqual(expect.arrayContaining(figures));
  expect(texts('dt')).toEqual(['Command', 'Seed', 'Device', 'Version']);
  expect(texts('dd').slice(0, 2)).toEqual([expect.stringContaining(`kalmont ${args[0]} ${args[1]} "${args[2]}"`), '7']);
  expect(html).not.toMatch(/NaN|undefined|<script|src=|href=|url\(/);
});

it("a user's text stays text", () => {
  const [name, path] = ['</title><b id="x">&amp;', scratch()('data.csv')];
  writeFileSync(path, readFileSync('data/nile.csv', 'utf8').replace('flow', name));
  const { html, texts } = report('fit', path, `\`${name}\` ~ level`);
  expect(texts('figcaption')).toContain(name);
  expect(texts('b')).toEqual([]);
  expect(html.replace(/aria-label="[^"]*"/g, '')).not.toContain('<b id');
});

it('tidy rows of any command become bands, and wide rows become lines', () => {
  const header = ['time', 'name', 'mean', 'sd', 'lower', 'upper'];
  const tidy = ['a', 'b'].flatMap((name) => [1, 2].map((t) => [t, name, t, 1, t - 2, t + 2]));
  expect(rowFigures([header, ...tidy])).toMatchObject(
    ['a', 'b'].map((title) => ({ title, layers: [{ lower: [-1, 0], upper: [3, 4] }, { y: [1, 2] }] })),
  );
  expect(
    rowFigures([
      ['time', 'a', 'b'],
      [1, 5, 6],
      [2, 7, null],
    ]),
  ).toMatchObject([
    { title: 'a', layers: [{ y: [5, 7] }] },
    { title: 'b', layers: [{ y: [6, null] }] },
  ]);
});

it('the fan of a simulation leaves out the statistics of whole paths', async () => {
  const river = model('flow ~ level', await table('nile.csv'));
  const result = await simulate(river, {
    steps: 3,
    of: 'flow',
    reduce: ['quantiles', 'sum'],
    draws: 100,
    device: 'cpu',
  });
  const { time, series } = result;
  expect(operationFigures(simulateCommand, result)).toMatchObject([{ layers: [{ x: time }, { y: series.flow.mean }] }]);
});

it('a histogram and its normal curve both have area 1', () => {
  const one = { estimate: 3, lower: 1, upper: 5, histogram: { from: 0, to: 6, counts: [10, 30, 10] } };
  const areas = histogramFigures('x', one, 0.5, 0.95)[0].layers.map(
    ({ x, y }) => (x[1] - x[0]) * y.reduce((a, b) => a + b),
  );
  expect(areas).toEqual([expect.closeTo(1, 12), expect.closeTo(1, 3)]);
});

it('residuals that alternate have a first correlation of -(n - 1)/n, and keep their order in time', () => {
  const residuals = Float64Array.from({ length: 20 }, (_, t) => (-1) ** t);
  const [series, correlogram] = residualFigures('y', [...residuals.keys()], residuals);
  expect(correlogram.layers[0].y[0]).toBeCloseTo(-0.95, 12);
  expect(series.layers[0].y).toEqual([...residuals]);
});

it('a benchmark has a figure for each job and size, with a line for each device', () => {
  const rate = (device, axis, size) => ({ device, job: 'draws', axis, size, perSecond: 1e6 / size });
  const measurements = ['CPU', 'GPU'].flatMap((device) => [
    rate(device, 'steps', 100),
    rate(device, 'steps', 10),
    rate(device, 'states', 2),
  ]);
  const figures = benchFigures({ measurements });
  expect(figures.map(({ title }) => title)).toEqual(['draws a second, by steps', 'draws a second, by states']);
  expect(figures[0].layers).toMatchObject(['CPU', 'GPU'].map((name) => ({ name, x: [10, 100], y: [1e5, 1e4] })));
  expect(plotOf(figures[0], parseHTML('<html></html>').document).outerHTML).not.toContain('NaN');
});

it('a long series is drawn small, with its one spike', () => {
  const x = Array.from({ length: 200_000 }, (_, t) => t);
  const layers = [{ kind: 'line', x, y: x.map((t) => (t === 123_457 ? 900 : Math.sin(t))) }];
  const { outerHTML } = plotOf({ title: 'y', layers }, parseHTML('<html></html>').document);
  expect(outerHTML.length).toBeLessThan(100_000);
  expect(outerHTML.match(/(?<=>)\d+(?=<)/g)).toContain('800');
});

it('draws the CUSUM between its lines, and responses of one standard deviation', async () => {
  const found = await stability(model('flow ~ 1', await table('nile.csv')));
  const { sum, bound } = found.cusum;
  expect(stabilityFigures(found)[0].layers.map(({ y }) => y.at(-1))).toEqual([sum.at(-1), bound.at(-1), -bound.at(-1)]);
  const [response] = processFigures(['y'], varmaProperties({ ar: [0.5], covariance: 4 }, { steps: 2 }));
  expect(response.layers[0].y).toEqual([2, 1, 0.5]);
});

it('gives a flat line ticks that fit the margin', () => {
  const layers = [{ kind: 'line', x: [1, 2], y: [120733.6225, 120733.6225] }];
  const drawn = plotOf({ title: 'flat', layers }, parseHTML('<html></html>').document);
  expect([...drawn.querySelectorAll('text')].map((one) => one.textContent)).toContain('120000');
});
