// An EM step on FRED-QD against statsmodels' DynamicFactorMQ, and the two-step estimator on 10,000 series.

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compareFactors, factors, simulatePanel } from 'kalmont/factors';
import { readTable } from 'kalmont/node';
import { dataPath, figure, peer, report, secondsPerCall } from '../harness.js';

async function largePanel() {
  const loadings = Array.from({ length: 10_000 }, (_, i) => [1, 2, 3, 4, 5, 6].map((j) => Math.sin(i * j * j)));
  const transition = loadings[0].map((_, i, row) => row.map((_, j) => (i === j ? 0.8 : 0)));
  const design = { loadings, noiseVariance: loadings.map(() => 3), transitions: [transition] };
  const panel = simulatePanel(design, { dates: 500 });
  const started = performance.now();
  const fitted = await factors(panel.data, { factors: 6, method: 'two-step' });
  const seconds = (performance.now() - started) / 1000;
  const detail = `trace statistic ${compareFactors(panel.factors, fitted.factors).trace.toFixed(4)}`;
  report('two-step fit of 10,000 series × 500 dates', seconds, ' s', { atMost: 60, detail });
  report('peak memory of the process', process.resourceUsage().maxRSS / 2 ** 20, ' GB', { atMost: 2 });
}

async function emStep() {
  const paths = ['fred-qd.csv', 'fred-qd-transforms.csv'].map(dataPath);
  const [data, transforms] = await Promise.all(paths.map((path) => readTable(path)));
  const { params, loglik } = await factors(data, { transforms, factors: 6, method: 'two-step' });
  // A run of one step is the same call but for the steps. Each further step is one E-step and one M-step, or
  // two of each where the loop leaps, so this errs against us.
  const run = (iterations) => secondsPerCall(() => factors(data, { transforms, params, method: 'em', iterations }));
  const ours = ((await run(9)) - (await run(1))) / 8;
  report('one EM step on FRED-QD, 233 series and 6 factors', 1000 * ours, ' ms');

  const folder = mkdtempSync(join(tmpdir(), 'kalmont-'));
  writeFileSync(join(folder, 'params.json'), JSON.stringify(params));
  const theirs = peer('statsmodels', 'factors.py', ...paths, join(folder, 'params.json'));
  rmSync(folder, { recursive: true });
  if (!theirs) return;
  const detail = `DynamicFactorMQ takes ${figure(1000 * theirs.secondsPerStep)} ms`;
  report('that step against statsmodels', theirs.secondsPerStep / ours, '×', { atLeast: 5, detail });
  report('relative gap between the log-likelihoods', Math.abs(theirs.loglik / loglik - 1), '', { atMost: 1e-9 });
}

await largePanel();
await emStep();
