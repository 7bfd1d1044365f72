import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Coordinates } from '../../src/estimate/coordinates.ts';
import { expectations, residualCovariance } from '../../src/estimate/em/expectations.ts';
import { runEm } from '../../src/estimate/em/loop.ts';
import { emStep } from '../../src/estimate/em/step.ts';
import { startsOf } from '../../src/estimate/maximise.ts';
import { fit, InputError, model } from '../../src/index.ts';
import { interpolated } from '../../src/inference/kalman/interpolation.ts';
import { dense, root, times } from '../../src/math/dense.ts';
import { Stream } from '../../src/math/random.ts';
import { leastSquares } from '../../src/math/regression.ts';
import { range } from '../../src/math/vector.ts';
import { emSteps, interpolate } from '../../src/methods/em/index.ts';
import { covarianceOf } from '../../src/model/covariance.ts';
import { Context } from '../../src/runtime/context.ts';
import { table } from '../support/data.js';
import { gap, jointOf, matrixAt, randomModel } from '../support/dense.js';
import { casualties, expectRising } from '../support/em.js';

const data = await casualties();
const holes = (values, every) => values.map((value, t) => (t % every < 2 ? null : value));
const late = Object.fromEntries(Object.entries(data).map(([name, values]) => [name, values.slice(96)]));
const gappy = { ...late, front: holes(late.front, 7), rear: holes(late.rear, 5) };
const physicians = JSON.parse(readFileSync(new URL('../../examples/models/physicians.json', import.meta.url), 'utf8'));
const spending = await table('physician-expenditures.csv');

/** A VAR(1) behind correlated noise, with a regressor. */
const mixed = (transition, names) => ({
  series: ['front', 'rear'],
  parameters: {
    ...Object.fromEntries(names.map((name) => [name, { start: 0.3 }])),
    ...Object.fromEntries(['b1', 'b2', 'm1', 'h1', 'h21', 'h2'].map((name) => [name, {}])),
    c1: { start: 6.7 },
    c2: { start: 6 },
    q: { range: 'variance' },
  },
  constraints: [{ covariance: [['h1'], ['h21', 'h2']] }],
  states: ['x1', 'x2'],
  transition,
  stateCovariance: { diagonal: ['q', 'q'] },
  loadings: [
    [1, 0],
    [0, 1],
  ],
  observationIntercept: ['c1 + b1 * law', 'c2 + b2 * log(petrol)'],
  observationCovariance: [['h1'], ['h21', 'h2']],
  initialMean: ['m1', 0],
  initialCovariance: { diagonal: [0.1, 0.1] },
});

describe('the E-step', () => {
  it.each(range(8))('gives the moments of the dense Gaussian on random model %i', (seed) => {
    const { system, y } = randomModel(seed, { varying: false, late: false, correlated: true });
    const [m, p] = [system.states.length, y.cols];
    const states = range(m).map((state) => ({ state }));
    const found = expectations(system, y, { transition: states, observation: states });
    const joint = jointOf(system, y);
    const posterior = joint.given();
    const seen = range(y.rows).filter((t) => range(p).some((i) => !Number.isNaN(y.data[t * p + i])));
    const equations = [
      [found.transition, m, range(y.rows - 1), (t) => matrixAt(system.R, t).mmul(joint.shock(t))],
      [found.observation, p, seen, joint.error],
    ];
    for (const [sums, size, dates, error] of equations) {
      const moments = dates.map((t) => posterior.moments(error(t), joint.state(t)));
      const raw = (i, j) =>
        moments.reduce((sum, { mean, covariance }) => sum + mean[i] * mean[j] + covariance[i][j], 0);
      expect(
        gap(
          residualCovariance(sums),
          dense(size, size, (i, j) => raw(i, j) / dates.length),
        ),
      ).toBeLessThan(1e-7);
      expect(
        gap(
          times(sums.covariance, sums.G),
          dense(size, m, (i, j) => raw(i, size + j)),
        ),
      ).toBeLessThan(1e-7);
      expect(
        gap(
          sums.X,
          dense(m, m, (i, j) => raw(size + i, size + j)),
        ),
      ).toBeLessThan(1e-7);
    }
  });
});

describe('the loop', () => {
  const slow = { step: (x) => ({ loglik: -(x[0] ** 2), next: x.map((value) => 0.99 * value) }) };
  const chart = { vector: (x) => x, point: (x) => x };

  it('needs far fewer steps with a chart', async () => {
    const [plain, fast] = [slow, { ...slow, chart }].map((map) => runEm(map, Float64Array.of(5), new Context()));
    expect((await plain).converged).toBe(false);
    expect((await fast).loglik).toBeGreaterThan(-1e-6);
    expect((await fast).history.length).toBeLessThan(20);
  });

  it('refuses a step that falls, and does not call that convergence', async () => {
    const run = await runEm({ step: (x) => ({ loglik: -x, next: x + 1 }) }, 0, new Context());
    expect(run).toMatchObject({ point: 0, converged: false });
  });

  it('reports progress, and stops when it is cancelled', async () => {
    const controller = new AbortController();
    const onProgress = ({ stage, done }) => stage === 'EM' && done === 3 && controller.abort();
    const options = { method: 'em', signal: controller.signal, onProgress };
    await expect(fit(model('front ~ level', data), options)).rejects.toThrow(/abort/i);
  });
});

describe('a fit by EM', () => {
  const free = [
    ['a', 'b'],
    ['c', 'd'],
  ];
  const restricted = [
    ['a', '0.9 - a'],
    [0, 'a'],
  ];
  const cases = [
    ['a level', model('front ~ level', gappy)],
    ['a stationary start with coefficients', model('front ~ ar(1) + coef(1) + coef(law)', gappy)],
    ['states with no noise of their own', model('front ~ arima(1,1,1)', late)],
    ['a full noise covariance with gaps', model('[front, rear] ~ level + law', gappy)],
    ['equal correlations', model('[front, rear, drivers] ~ level(equicorrelated) + noise(diagonal)', gappy)],
    ['loadings', model('[front, rear] ~ common(ar(1), loadings) + coef(1) + noise(diagonal)', gappy)],
    ['random effects', model('[front, rear, drivers] ~ common(coef(1)) + equal(random(1) + noise())', gappy)],
    ['a free transition and an initial mean', model(mixed(free, [...'abcd']), gappy)],
    ['a linear restriction', model(mixed(restricted, ['a']), gappy)],
    ['a prior on the time before the first', model(physicians, spending)],
  ];

  // The loop refuses a fall, so this looks at the steps without it.
  it.each(cases)('gains in every plain step for %s', (_, one) => {
    const coordinates = new Coordinates(one.structure);
    const step = emStep(one, coordinates);
    let [next] = startsOf(coordinates);
    const history = range(5).map(() => {
      const found = step(next);
      next = found.next;
      return found.loglik;
    });
    expect(history.filter((loglik, k) => k > 0 && !(loglik > history[k - 1]))).toEqual([]);
  });

  it.each(cases)('ends at the direct maximum, with its standard errors, for %s', async (_, one) => {
    const [em, ml] = [await fit(one, { method: 'em' }), await fit(one)];
    expectRising(em.history);
    expect(em.converged).toBe(true);
    expect(em.history.at(-1)).toBeCloseTo(ml.loglik, 5);
    expect(em.loglik).toBeCloseTo(ml.loglik, 5);
    for (const [name, se] of Object.entries(ml.se)) if (se) expect(em.se[name] / se).toBeCloseTo(1, 1);
  });

  it("takes Shumway and Stoffer's steps", async () => {
    const rows = { ssa: [null, ...spending.ssa], hcfa: [null, ...spending.hcfa] };
    const { path, history } = await emSteps(model({ ...physicians, initialTime: 1 }, rows), { iterations: 9 });
    const published = { mu: 2342, phi: 1.116, q: 105152, r1: 65725, r2: 23920 };
    for (const [name, value] of Object.entries(published))
      expect(Math.abs(path[9][name] / value - 1)).toBeLessThan(1e-3);
    expect(-2 * history[1] - 37 * Math.log(2 * Math.PI)).toBeCloseTo(487.123, 2);
  });

  it('is least squares in one step if there is no state', async () => {
    const { path } = await emSteps(model('[front, rear] ~ coef(1) + coef(petrol)', data), { iterations: 1 });
    const X = dense(192, 2, (t, j) => (j ? data.petrol[t] : 1));
    const { coefficients } = leastSquares(
      X,
      dense(192, 2, (t, i) => (i ? data.rear : data.front)[t]),
    );
    const names = ['intercept[front]', 'intercept[rear]', 'petrol[front]', 'petrol[rear]'];
    expect(
      gap(
        names.map((name) => path[1][name]),
        coefficients,
      ),
    ).toBeLessThan(1e-8);
  });

  it.each([1e-8, 1e8])('takes the same steps on the data × %d', async (factor) => {
    const scaled = { front: data.front.map((y) => y * factor), rear: data.rear.map((y) => y * factor) };
    const [{ path }, other] = await Promise.all(
      [data, scaled].map((one) => emSteps(model('[front, rear] ~ level', one), { iterations: 5 })),
    );
    expect(other.path[5]['level.sd[rear]'] / factor).toBeCloseTo(path[5]['level.sd[rear]'], 7);
    expect(other.path[5]['noise.cor[front,rear]']).toBeCloseTo(path[5]['noise.cor[front,rear]'], 6);
  });

  it('keeps rising, with valid covariances, over 100 steps on 12 series with gaps', async () => {
    const stream = new Stream(3);
    let level = 0;
    const common = range(60).map(() => (level += stream.normal()));
    const names = range(12).map((i) => `y${i}`);
    const columns = names.map((name) => [
      name,
      common.map((x) => (stream.uniform() < 0.1 ? null : x + stream.normal())),
    ]);
    const { history, path } = await emSteps(model(`[${names}] ~ level`, Object.fromEntries(columns)));
    expect(history).toHaveLength(101);
    for (const term of ['level', 'noise']) expect(root(covarianceOf(term, names, path[100]))).toBeDefined();
  });

  it.each(['em', 'ml'])('names a series that is all but the sum of two others, with the method %s', async (method) => {
    const stream = new Stream(5);
    const [a, b] = [1, 2].map((pace) => range(20).map((t) => 5 * Math.sin((pace * t) / 5) + stream.normal()));
    const total = a.map((value, t) => value + b[t] + 1e-5 * stream.normal());
    await expect(fit(model('[a, b, total] ~ level', { a, b, total }), { method })).rejects.toThrow(
      /"total" follows almost exactly from "a" and "b"/,
    );
  });

  it('names the parameters that a model leaves unidentified', async () => {
    const scaleFree = {
      ...physicians,
      parameters: { ...physicians.parameters, z: { start: 1 } },
      loadings: [['z'], ['z']],
    };
    const one = model({ ...scaleFree, initialCovariance: 'q' }, spending);
    await expect(fit(one, { method: 'em' })).rejects.toThrow(/not identified: "mu", "q" and "z"/);
    const product = model(
      mixed(
        [
          ['a * b', 0],
          [0, 0.5],
        ],
        ['a', 'b'],
      ),
      data,
      { rows: '150:192' },
    );
    await expect(fit(product)).rejects.toThrow(/not identified: "a" and "b"/);
  });

  it('refuses a model that is not Gaussian', async () => {
    await expect(fit(model('vans ~ level', data, { family: 'poisson' }), { method: 'em' })).rejects.toThrow(InputError);
  });
});

describe('interpolation', () => {
  it.each(range(12))('equals direct conditioning on random model %i', (seed) => {
    const { system, y } = randomModel(seed, { p: 3, gaps: true, correlated: seed % 4 > 0 });
    const joint = jointOf(system, y);
    const wanted = joint.given().moments(...range(y.rows).map(joint.observation));
    const { mean, variance } = interpolated(system, y);
    expect(gap(mean, wanted.mean)).toBeLessThan(1e-7);
    expect(gap(variance, wanted.variance)).toBeLessThan(1e-7);
  });

  it('maps bands back through a power, and cuts them at zero', async () => {
    const roots = model('[a, b] ~ common(level)', { a: [0.1, null, 0.3], b: [0.2, null, null] });
    const params = { 'level.sd': 1, 'noise.sd[a]': 0.1, 'noise.sd[b]': 0.2, 'noise.cor[a,b]': 0.3 };
    const { signal, original } = await interpolate(roots, { params, power: 0.25 });
    expect(signal.a.lower[1]).toBeLessThan(0);
    expect(original.signal.a.lower[1]).toBe(0);
    expect(original.signal.a.upper[1]).toBeCloseTo(signal.a.upper[1] ** 4, 12);
    const logs = await interpolate(roots, { params, power: 0 });
    expect(logs.original.series.a.median[0]).toBeCloseTo(Math.exp(0.1), 12);
  });
});
