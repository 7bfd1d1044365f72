// The bootstrap, studies and the likelihood-ratio test, against samples of independent normals, whose laws are known.

import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { bootstrap, fit, forecast, InputError, model, smooth, study } from '../../src/index.ts';
import { Stream } from '../../src/math/random.ts';
import { fTail } from '../../src/math/special.ts';
import { lrTest } from '../../src/methods/resampling/index.ts';
import { kalmont } from '../support/command.js';
import { table } from '../support/data.js';
import { adapter, engines } from '../support/devices.js';

const [nile, belts] = await Promise.all(['nile.csv', 'uk-seatbelts.csv'].map(table));
const river = model('flow ~ level', nile);

const N = 20;
const y = [...new Stream(8).normals(N)].map((z) => 0.6 + 2 * z);
const sample = model('y ~ coef(1)', { y });
const centre = y.reduce((a, b) => a + b) / N;
const spread = Math.sqrt(y.reduce((sum, value) => sum + (value - centre) ** 2, 0) / N);

const expectNear = (found, wanted, mcse) => expect(Math.abs(found - wanted)).toBeLessThan(4 * mcse);

describe.each(['cpu', adapter])('on %s', (device) => {
  it.each(['innovations', 'parametric', 'wild'])(
    'the %s scheme gives a mean its exact sd, and a variance its exact bias',
    async (scheme) => {
      const result = await bootstrap(sample, { scheme, device, replicates: 8000, derive: { variance: 'noise.sd^2' } });
      const { intercept, variance } = result.bootstrap;
      expectNear(intercept.sd, spread / Math.sqrt(N), intercept.mcse.sd);
      expectNear(intercept.mean, centre, intercept.mcse.mean);
      expectNear(variance.bias, -(spread ** 2) / N, variance.mcse.bias);
      expect(result.covariance.intercept.intercept).toBeCloseTo(intercept.sd ** 2, 12);
      if (scheme === 'parametric')
        expectNear(intercept.upper, centre + (1.959964 * spread) / Math.sqrt(N), intercept.mcse.upper);
    },
  );

  it('Nile × 1e6 and Nile + 1e6 give the same answers, rescaled', async () => {
    const of = async (change) =>
      (await bootstrap(model('flow ~ level', { flow: [...nile.flow].map(change) }), { device, replicates: 300 }))
        .bootstrap;
    const [plain, scaled, shifted] = [await of((x) => x), await of((x) => x * 1e6), await of((x) => x + 1e6)];
    for (const name in plain) {
      for (const key of ['mean', 'sd', 'upper']) {
        expect(scaled[name][key] / plain[name][key] / 1e6).toBeCloseTo(1, 3);
        expect(shifted[name][key] / plain[name][key]).toBeCloseTo(1, 3);
      }
    }
  });
});

describe('the bootstrap', () => {
  it('states Monte Carlo errors that match the spread over seeds', async () => {
    const runs = [];
    for (let seed = 1; seed <= 60; seed++)
      runs.push((await bootstrap(sample, { seed, replicates: 400, device: 'cpu' })).bootstrap.intercept);
    for (const key of ['mean', 'sd', 'lower']) {
      const mean = runs.reduce((sum, run) => sum + run[key], 0) / 60;
      const seen = Math.sqrt(runs.reduce((sum, run) => sum + (run[key] - mean) ** 2, 0) / 59);
      expectNear(runs.reduce((sum, run) => sum + run.mcse[key], 0) / 60 / seen, 1, 1 / Math.sqrt(2 * 59));
    }
  });

  it('gives an sd that is estimated at zero a distribution', async () => {
    const structural = model('log(drivers_killed_or_injured) ~ level + slope + seasonal(12)', belts);
    const result = await bootstrap(structural, { replicates: 40, device: 'cpu' });
    expect(result.boundary).toEqual(['slope.sd', 'seasonal.sd']);
    for (const name of result.boundary) {
      const { onBoundary, lower, upper } = result.bootstrap[name];
      expect([result.se[name], lower, upper > 0, onBoundary > 10, onBoundary < 39]).toEqual([
        null,
        0,
        true,
        true,
        true,
      ]);
    }
  });

  it('takes its intervals from the order statistics of the replicates', async () => {
    const result = await bootstrap(sample, { replicates: 10_001, level: 0.9, keep: true, device: 'cpu' });
    const sorted = Float64Array.from(result.samples.intercept).sort();
    const { lower, upper, basic, histogram } = result.bootstrap.intercept;
    const wanted = [sorted[500], sorted[9500], 2 * result.params.intercept - sorted[9500], sorted[10]];
    for (const [i, found] of [lower, upper, basic.lower, histogram.from].entries())
      expect(found).toBeCloseTo(wanted[i], 10);
  });

  it('reports the nominal errors of fit, and survives JSON', async () => {
    const [result, fitted] = [await bootstrap(river, { replicates: 20 }), await fit(river)];
    expect([result.params, result.se]).toEqual([fitted.params, fitted.se]);
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
  });

  it('adds the variance of the estimates to forecasts and components', async () => {
    const result = await bootstrap(sample, { steps: 1, smooth: true, keep: true, device: 'cpu' });
    const { intercept, 'noise.sd': noise } = result.samples;
    const mean = (values) => values.reduce((a, b) => a + b) / values.length;
    const doubt = mean(intercept.map((value) => (value - mean(intercept)) ** 2));
    expect(result.forecast.sd[0] ** 2).toBeCloseTo(doubt + mean(noise.map((sd) => sd * sd)), 9);
    expect(result.smooth.components.intercept.lower[3]).toBeCloseTo(result.bootstrap.intercept.lower, 1);
    const {
      params,
      forecast: ahead,
      smooth: states,
    } = await bootstrap(river, { replicates: 60, steps: 5, smooth: true });
    expect(ahead.time).toEqual((await forecast(river, { params, steps: 5 })).time);
    expect(states.components.level.sd[28]).toBeGreaterThan(
      (await smooth(river, { params })).components.level.sd[28] * 0.95,
    );
  });

  it('runs a model that is too large for a thread on the CPU, and says so', async () => {
    const large = model('flow ~ level + seasonal(48)', nile);
    const result = await bootstrap(large, {
      params: { 'level.sd': 38, 'noise.sd': 123 },
      fix: { 'seasonal.sd': 0 },
      replicates: 2,
      device: adapter,
    });
    expect([result.device.backend, result.failed]).toEqual(['cpu', 0]);
    expect(result.warnings.join()).toMatch(/too large for one GPU thread/);
  });

  it.each([
    [{ hold: 97 }, /too few innovations/],
    [{ scheme: 'wlid' }, /Did you mean "wild"/],
    [{ replicates: 1.5 }, /whole number/],
    [{ params: { 'level.sd': 30 } }, /No value is given for "noise.sd"/],
    [{ fix: { 'level.sd': 30, 'noise.sd': 100 } }, /no free parameter/],
    [{ derive: { q: 'level.sdd' } }, /Did you mean "level.sd"/],
    [{ checkpoint: 'progress.bin' }, /checkpointFile/],
  ])('refuses %j', async (options, message) => {
    const error = await bootstrap(river, options).catch((caught) => caught);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  it('refuses a scheme that the model cannot have', async () => {
    const counts = model('van_drivers_killed ~ level', belts, { family: 'poisson' });
    await expect(bootstrap(counts, { scheme: 'innovations' })).rejects.toThrow(/needs a Gaussian model.*"parametric"/);
    const gappy = model('flow ~ level', { flow: [...nile.flow].with(9, null) });
    await expect(bootstrap(gappy, { scheme: 'wild', gaps: 'random' })).rejects.toThrow(/no innovation for a gap/);
  });

  it('refuses a fit that did not converge', async () => {
    const exact = model('y ~ coef(x) + coef(1)', { x: y, y: y.map((x) => 2 * x + 1) });
    await expect(bootstrap(exact)).rejects.toThrow(/did not converge|exactly/);
  });
});

describe('a model that is not Gaussian', () => {
  // The estimate is the log of the mean count, whose sd is 1 / √(total count).
  const counts = model(
    'y ~ coef(1) + ar(1)',
    { y: y.map((value) => Math.round(100 + 5 * value)) },
    { family: 'poisson' },
  );
  const options = { params: { intercept: Math.log(100) }, fix: { 'ar.1': 0, 'ar.sd': 1e-4 }, device: 'cpu', draws: 64 };
  const sd = 1 / Math.sqrt(100 * N);

  it('is bootstrapped by the parametric scheme', async () => {
    const {
      scheme,
      failed,
      bootstrap: { intercept },
    } = await bootstrap(counts, { ...options, replicates: 40 });
    expect([scheme, failed]).toEqual(['parametric', 0]);
    expectNear(intercept.sd, sd, sd / Math.sqrt(2 * 39));
    expectNear(intercept.bias, 0, sd / Math.sqrt(40));
  });

  it('is studied, with its nominal errors and its bootstrap', async () => {
    const { intercept } = (await study(counts, { ...options, datasets: 3, replicates: 3 })).study;
    expect(intercept.nominal.se / sd).toBeCloseTo(1, 1);
    expect(intercept.percentile.missing).toBe(0);
  });
});

describe('a study', () => {
  it("finds the coverage that Student's law gives to intervals for a mean", async () => {
    const params = { intercept: 1, 'noise.sd': 2 };
    // Both the nominal interval and the parametric bootstrap's are the mean ± 1.96 sd / √n, with divisor n in the sd.
    const exact = 1 - fTail((1.959964 ** 2 * (N - 1)) / N, 1, N - 1);
    const { intercept } = (await study(sample, { params, datasets: 2000, device: adapter })).study;
    expectNear(intercept.nominal.coverage, exact, intercept.nominal.mcse);
    expectNear(intercept.rmse, 2 / Math.sqrt(N), intercept.mcse.rmse);
    const nested = (
      await study(sample, { params, datasets: 200, replicates: 399, scheme: 'parametric', device: 'cpu' })
    ).study.intercept;
    for (const kind of ['percentile', 'basic'])
      expectNear(nested[kind].coverage, exact, Math.sqrt((exact * (1 - exact)) / 200));
    expect(nested.percentile.se / nested.nominal.se).toBeCloseTo(1, 1);
  });

  it('finds that the test of a zero variance has its size, and that the chi-square test has not', async () => {
    const short = model('flow ~ level', nile, { rows: '1:30' });
    const options = {
      params: { 'level.sd': 0, 'noise.sd': 150 },
      restrict: { 'level.sd': 0 },
      level: 0.8,
      device: 'cpu',
    };
    const { rejections } = await study(short, { ...options, datasets: 400, replicates: 19 });
    expectNear(rejections.bootstrap.rate, 0.2, Math.sqrt(0.16 / 400));
    expect(rejections.nominal.rate).toBeLessThan(0.2 - 4 * Math.sqrt(0.16 / 400));
  });
});

describe('the likelihood-ratio test', () => {
  it('warns of a rejection only where the null has a root near 1', async () => {
    const x = [...new Stream(5).normals(100)].map((z) => 0.6 * z);
    const warningsAt = async (phi) => {
      let state = 0;
      const series = [...new Stream(4).normals(100)].map((z, t) => {
        state = phi * state + z;
        return x[t] + state;
      });
      const built = model('y ~ coef(x) + arima(1,0,0)', { y: series, x });
      const { p, warnings } = await lrTest(built, { restrict: { x: 0 }, replicates: 19, device: 'cpu' });
      expect(p).toBe(0.05);
      return warnings.join();
    };
    expect(await warningsAt(0.97)).toMatch(/near 1 for 100 rows/);
    expect(await warningsAt(0.3)).toBe('');
  });

  it.each(engines)("gives a mean the p-value of Student's test on %s", async (device) => {
    const result = await lrTest(sample, { restrict: { intercept: 0 }, scheme: 'parametric', replicates: 8000, device });
    expect(result.statistic).toBeCloseTo(N * Math.log(1 + (centre / spread) ** 2), 6);
    expectNear(result.p, fTail((N - 1) * (centre / spread) ** 2, 1, N - 1), result.mcse);
  });

  it('is the same whether the null is a restriction or a smaller model', async () => {
    const restricted = await lrTest(river, { restrict: { 'level.sd': 0 }, replicates: 300 });
    const smaller = await lrTest(river, { against: model('flow ~ 1', nile), replicates: 300 });
    expect(smaller.statistic).toBeCloseTo(restricted.statistic, 6);
    expect(smaller.critical.value).toBeCloseTo(restricted.critical.value, 2);
  });

  it.each([
    [{}, /Give the null/],
    [{ against: model('flow ~ coef(1)', nile) }, /diffuse states/],
    [{ against: model('flow ~ 1', nile, { rows: '1:50' }) }, /different data/],
    [{ against: river }, /not nested/],
  ])('refuses a null that cannot be compared (%#)', (options, message) =>
    expect(lrTest(river, options)).rejects.toThrow(message),
  );
});

describe('a checkpoint', () => {
  const memory = () => ({
    async load() {
      return this.bytes;
    },
    async save(bytes) {
      this.bytes = bytes;
    },
  });
  const timeless = ({ seconds, ...rest }) => rest;

  it.each([
    ['bootstrap', bootstrap, { replicates: 8000, device: 'cpu' }, 'replicates'],
    ['study', study, { datasets: 12, replicates: 64, device: adapter }, 'bootstraps'],
  ])('lets a stopped %s resume to the same result', async (_, verb, options, stage) => {
    const [checkpoint, controller] = [memory(), new AbortController()];
    const stop = (progress) => progress.stage === stage && controller.abort();
    await expect(verb(river, { ...options, checkpoint, signal: controller.signal, onProgress: stop })).rejects.toThrow(
      /abort/i,
    );
    const partial = checkpoint.bytes.length;
    const resumed = await verb(river, { ...options, checkpoint });
    expect([partial > 100, checkpoint.bytes.length > partial]).toEqual([true, true]);
    expect(timeless(resumed)).toEqual(timeless(await verb(river, options)));
    const stages = [];
    await verb(river, { ...options, checkpoint, onProgress: (progress) => stages.push(progress.stage) });
    expect(stages).not.toContain(stage);
  });

  it('is refused if it is of another call, another version, or damaged', async () => {
    const checkpoint = memory();
    const run = (more) => bootstrap(river, { replicates: 10, checkpoint, ...more });
    await run();
    const { bytes } = checkpoint;
    await expect(run({ seed: 2 })).rejects.toThrow(/belongs to another/);
    for (const [changed, message] of [
      [bytes.subarray(0, 100), /damaged/],
      [bytes.with(14, 8), /has version 3/],
      [bytes.subarray(1), /not written by Kalmont/],
    ]) {
      checkpoint.bytes = changed;
      await expect(run()).rejects.toThrow(message);
    }
  });
});

it('the command prints both standard errors, and writes the replicates and a checkpoint', () => {
  const folder = mkdtempSync(join(tmpdir(), 'kalmont-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [out, checkpoint] = ['replicates.csv', 'progress'].map((name) => join(folder, name));
  const args = [
    'bootstrap',
    'data/nile.csv',
    'flow ~ level',
    '--replicates',
    '50',
    '--out',
    out,
    '--checkpoint',
    checkpoint,
  ];
  expect(kalmont(args).stdout).toMatch(/nominal se +bootstrap sd/);
  const result = kalmont([...args, '--json']).json();
  const rows = readFileSync(out, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  expect([rows[0], rows.length, result.samples]).toEqual([
    ['replicate', 'level.sd', 'noise.sd', 'loglik'],
    51,
    undefined,
  ]);
  expect(rows.slice(1).reduce((sum, row) => sum + Number(row[1]), 0) / 50).toBeCloseTo(
    result.bootstrap['level.sd'].mean,
    9,
  );
});
