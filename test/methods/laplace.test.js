// Jungbacker and Koopman's recursions, against dense algebra and likelihoods that were worked out by quadrature.

import { readFileSync } from 'node:fs';
import { determinant, inverse, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { drawing, drawWork } from '../../kernels/draws/task.ts';
import { model } from '../../src/index.ts';
import { pairsOf } from '../../src/inference/importance/pairs.ts';
import { combinationsOf, Standardised } from '../../src/inference/importance/quantities.ts';
import { approximationFor } from '../../src/inference/importance/sampler.ts';
import { targetOf } from '../../src/inference/importance/target.ts';
import { systemOf } from '../../src/inference/kalman/numeric.ts';
import { SignalSampler } from '../../src/inference/kalman/signal-draws.ts';
import { traceOf } from '../../src/inference/kalman/trace.ts';
import { dense, fromRows } from '../../src/math/dense.ts';
import { Stream } from '../../src/math/random.ts';
import { sparse } from '../../src/math/sparse.ts';
import { maxAbs, mean, range, sum } from '../../src/math/vector.ts';
import { signalDraws, signalMode, signalMoments, signalScore } from '../../src/methods/laplace/index.ts';
import { bind } from '../../src/model/bind.ts';
import { vectorOf } from '../../src/model/parameters.ts';
import { batches } from '../../src/runtime/batches.ts';
import { Context } from '../../src/runtime/context.ts';
import { exact, itWithShared, table } from '../support/data.js';
import { gap, jointOf } from '../support/dense.js';
import { engines } from '../support/devices.js';

const twoShocks = JSON.parse(readFileSync(new URL('../../examples/models/leverage-two-shocks.json', import.meta.url)));
const column = (values) => Matrix.columnVector([...values]);
const unprefixed = (params) => Object.fromEntries(Object.entries(params).map(([name, x]) => [name.slice(3), x]));
const quadratic = (A, x) => x.transpose().mmul(A).mmul(x).get(0, 0);
const logNormal = (precision, x) =>
  (Math.log(determinant(precision)) - x.rows * Math.log(2 * Math.PI) - quadratic(precision, x)) / 2;

/** The joint prior of a model's signals and states, all times stacked. */
function priorOf(built, params) {
  const system = bind(built, vectorOf(built.structure, params));
  const times = range(built.y.rows);
  const joint = jointOf(
    system,
    dense(times.length, system.Z.rows, () => Number.NaN),
  );
  return joint.given().moments(...times.map(joint.signal), ...times.map(joint.state));
}

/** The covariance of draws that are linear in their normals, from as many draws as there are normals. */
function covarianceOf(deviations, seed = 1) {
  const normals = new Matrix(deviations.map(({ length }, i) => new Stream(seed, i).normals(length)));
  const root = inverse(normals).mmul(new Matrix(deviations));
  return root.transpose().mmul(root).to2DArray();
}

describe("the paper's model of leverage, whose curvature is indefinite", () => {
  const y = [0.8, 0, null, -0.1, 4, -0.3];
  const params = { phi: 0.9, sd: 0.5, scale: 1.1, rho: -0.7 };
  const built = model({ ...twoShocks, series: 'y' }, { y });
  const Psi = new Matrix(priorOf(built, params).covariance).subMatrix(0, 11, 0, 11);

  /** log p(θ, y), its gradient, and minus its Hessian, by hand. */
  function joint(path) {
    const theta = column(path.flat());
    const [score, curvature] = [inverse(Psi).mmul(theta).neg(), inverse(Psi)];
    const terms = path.map(([h, eta], t) => {
      if (y[t] === null) return 0;
      const [x, v] = [(y[t] / params.scale) * Math.exp(-h / 2), 1 + params.rho];
      const own = [((x + eta) * x) / (2 * v) - 0.5, -(x + eta) / v];
      const second = [(x * (2 * x + eta)) / 4, -x / 2, -x / 2, 1];
      for (const i of [0, 1]) score.set(2 * t + i, 0, score.get(2 * t + i, 0) + own[i]);
      for (const [e, value] of second.entries()) {
        const [i, j] = [2 * t + (e >> 1), 2 * t + (e & 1)];
        curvature.set(i, j, curvature.get(i, j) + value / v);
      }
      return -(Math.log(2 * Math.PI * params.scale ** 2 * v) + h + (x + eta) ** 2 / v) / 2;
    });
    return { logDensity: sum(terms) + logNormal(inverse(Psi), theta), score: score.to1DArray(), curvature };
  }

  it('has the score and the density of dense algebra', async () => {
    const at = range(6).map((t) => [Math.sin(t), Math.cos(3 * t)]);
    const [found, wanted] = [await signalScore(built, { params, at }), joint(at)];
    expect(gap([found.logDensity, found.score], [wanted.logDensity, wanted.score])).toBeLessThan(1e-11);
  });

  it.each(['newton', 'score'])(
    "has a score of zero at the mode that %s finds, and Laplace's likelihood",
    async (search) => {
      const { mode, loglik, indefinite, steps } = await signalMode(built, { params, search });
      const { score, logDensity, curvature } = joint(mode);
      expect(indefinite).toBeGreaterThan(0);
      expect(steps[search === 'newton' ? 'score' : 'newton']).toBe(0);
      expect(maxAbs(score)).toBeLessThan(1e-6);
      expect(loglik).toBeCloseTo(logDensity - logNormal(curvature, new Matrix(12, 1)), 6);
    },
  );

  it("has draws with the dense Gaussian's covariance, equation 28's density, and their weights", async () => {
    const [{ mode }, { paths }] = [
      await signalMode(built, { params }),
      await signalDraws(built, { params, draws: 12 }),
    ];
    const { curvature } = joint(mode);
    const deviations = paths.map(({ signal }) => column(signal.flat()).sub(column(mode.flat())));
    expect(gap(covarianceOf(deviations.map((x) => x.to1DArray())), inverse(curvature).to2DArray())).toBeLessThan(1e-8);
    for (const [i, { signal, logDensity, logWeight }] of paths.entries()) {
      expect(logDensity).toBeCloseTo(logNormal(curvature, deviations[i]), 7);
      expect(logWeight).toBeCloseTo(joint(signal).logDensity - logDensity, 9);
    }
  });

  it.each(engines)(
    "is the Gaussian of the sampler's information form, whose draws on %s have its covariance",
    async (device) => {
      const { mode } = await signalMode(built, { params });
      const approximation = approximationFor(targetOf(built, vectorOf(built.structure, params)), {
        proposal: 'laplace',
      });
      expect(gap(approximation.proposal.states, mode)).toBeLessThan(1e-5);
      const { Z, c } = approximation.target.system;
      const standardised = new Standardised(approximation, combinationsOf(Z, c));
      const { recursion } = pairsOf(approximation, { controls: false }, standardised.emitter);
      const [pairs, products] = [8000, new Matrix(12, 12)];
      const work = drawWork(recursion, { kind: 'paths', from: 0 }, pairs, '');
      for await (const { count, result } of batches(new Context({ device }), drawing, work)) {
        // Each signal is emitted for both members of a pair, of which the first will do.
        const rowOf = (k) => result.paths.subarray(2 * k * result.stride, 2 * k * result.stride + count);
        const X = new Matrix(
          range(12).map((k) => Float64Array.from(rowOf(k), (x) => x * standardised.scales[k & 1][k >> 1])),
        );
        products.add(X.mmul(X.transpose()));
      }
      const V = inverse(joint(mode).curvature).to2DArray();
      const errors = V.flatMap((row, i) =>
        row.map((v, j) => (products.get(i, j) / pairs - v) / Math.sqrt((V[i][i] * V[j][j] + v * v) / pairs)),
      );
      expect(maxAbs(errors)).toBeLessThan(4);
    },
  );

  it('has the mode of sv(leverage), but refuses to draw its signal, which has no density', async () => {
    const named = Object.fromEntries(Object.entries(params).map(([name, value]) => [`sv.${name}`, value]));
    const oneShock = model('y ~ sv(leverage)', { y });
    const [found, wanted] = await Promise.all([signalMode(oneShock, { params: named }), signalMode(built, { params })]);
    const volatility = ({ mode, loglik }) => [loglik, ...mode.map(([h]) => h)];
    expect(gap(volatility(found), volatility(wanted))).toBeLessThan(1e-8);
    await expect(signalDraws(oneShock, { params: named })).rejects.toThrow(/its past fixes/);
  });
});

it("gives the draws of de Jong and Shephard's equation 54, with variances of both signs", () => {
  const [A, phi, normals] = [[0.5, -9, 2, -14, 0.7], 0.8, new Stream(4).normals(5)];
  const H = sparse(1, 1, [{ row: 0, col: 0, value: Float64Array.from(A) }]);
  const trace = traceOf(
    systemOf({ T: [phi], Q: [1], Z: [1], H, P1: fromRows([[2]]) }),
    dense(5, 1, () => 0),
  );
  let [r, N] = [0, 0];
  const wanted = [4, 3, 2, 1, 0].map((t) => {
    const [F, K] = [trace.F[t], phi * trace.K[t]];
    const [L, C] = [phi - K, 1 / A[t] - 1 / F - K * N * K];
    const [W, w] = [1 / F - K * N * L, Math.sqrt(C) * normals[t]];
    const u = A[t] * (w - K * r);
    [r, N] = [L * r - (W * w) / C, 1 / F + (W * W) / C + L * N * L];
    return -u;
  });
  expect(wanted.every(Number.isFinite)).toBe(true);
  expect(gap(new SignalSampler(trace).deviation(normals), wanted.reverse())).toBeLessThan(1e-12);
});

describe('heavy tails around the sum of two states', () => {
  const built = model(
    'y ~ coef(1) + ar(1, name=slow) + ar(1, name=fast)',
    { y: [1.2, 0.4, 9, 1.9, 2.3] },
    { family: 'student' },
  );
  const params = {
    intercept: 1,
    'slow.1': 0.9,
    'slow.sd': 0.5,
    'fast.1': -0.3,
    'fast.sd': 0.8,
    'noise.sd': 0.5,
    df: 3,
  };
  // The state given the signal, by dense algebra.
  const all = new Matrix(priorOf(built, params).covariance);
  const slope = all.subMatrix(5, 14, 0, 4).mmul(inverse(all.subMatrix(0, 4, 0, 4)));
  const within = all
    .subMatrix(5, 14, 5, 14)
    .sub(slope.mmul(all.subMatrix(0, 4, 5, 14)))
    .diag();
  const meanGiven = (signal) => slope.mmul(column(signal.flat()).sub(1)).to1DArray();

  it('turns to the score where the posterior is not concave, and reaches the same mode', async () => {
    const [near, far] = await Promise.all(
      [1.5, -0.5].map((x) => signalMode(built, { params, start: range(5).map(() => [x]) })),
    );
    expect(far.steps.score).toBeGreaterThan(0);
    expect(far.steps.newton).toBeGreaterThan(0);
    expect(gap(far.mode, near.mode)).toBeLessThan(1e-9);
  });

  it("has equation 30's state moments", async () => {
    const found = await signalMoments(built, { params, draws: 50, states: true, of: meanGiven });
    expect(gap(found.states.mean, found.of.mean)).toBeLessThan(1e-10);
    expect(
      gap(
        found.states.sd,
        found.of.sd.map((sd, i) => Math.sqrt(sd ** 2 + within[i])),
      ),
    ).toBeLessThan(1e-10);
  });

  it("has equation 31's state draws", async () => {
    const { paths } = await signalDraws(built, { params, draws: 500, states: true });
    expect(
      gap(
        paths[0].states.map(([slow, fast]) => 1 + slow + fast),
        paths[0].signal,
      ),
    ).toBeLessThan(1e-12);
    const errors = paths.map(({ signal, states }) =>
      column(states.flat())
        .sub(column(meanGiven(signal)))
        .to1DArray(),
    );
    const ratios = within.map((variance, i) => mean(errors.map((error) => error[i] ** 2)) / variance - 1);
    expect(maxAbs(ratios)).toBeLessThan(4 * Math.sqrt(2 / 500));
  });
});

for (const name of ['sv', 'sv-leverage', 'poisson-ar']) {
  itWithShared(`gives the exact likelihood and smoothed signal of "${name}"`, async () => {
    const { file, formula, rows, family, params, loglik, smoothed } = exact('cases', name);
    const data = await table(file);
    const found =
      name === 'sv-leverage'
        ? await signalMoments(model({ ...twoShocks, series: 'returns(close)' }, data, { rows }), {
            params: unprefixed(params),
            draws: 500,
          })
        : await signalMoments(model(formula, data, { family }), { params, draws: 500 });
    expect(Math.abs(found.loglik - loglik)).toBeLessThan(4 * found.mcse);
    for (const { step, mean: centre, sd } of smoothed) {
      const error = found.signal.mean[step - 1][0] - (params.intercept ?? 0) - centre;
      expect(Math.abs(error)).toBeLessThan((4 * sd) / Math.sqrt(found.ess));
    }
  });
}

it('finds the mode of counts in the millions from a prior mean of zero', async () => {
  const y = [2e6, 3e6, 0, 2.5e6];
  const { mode } = await signalMode(model('y ~ ar(1)', { y }, { family: 'poisson' }), {
    params: { 'ar.1': 0.9, 'ar.sd': 3 },
  });
  expect(mode[0][0]).toBeCloseTo(Math.log(2e6), 5);
});

it.each([
  ['y ~ level', 'poisson', { 'level.sd': 1 }, { search: 'score' }, /proper start.*"level"/],
  ['y ~ ar(1)', 'gaussian', {}, {}, /is Gaussian/],
  ['y ~ ar(1)', 'poisson', { 'ar.1': 0.5, 'ar.sd': 1 }, { start: [[0]] }, /must be a list of 4 rows/],
])('refuses %s with the %s family and %j, %j', async (formula, family, params, options, message) => {
  await expect(signalMode(model(formula, { y: [1, 0, 2, 4] }, { family }), { params, ...options })).rejects.toThrow(
    message,
  );
});
