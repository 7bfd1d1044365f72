// The wait for 4,000 and for 100,000 effective draws of the worst parameter, for the whole process, against stochvol and
// bssm with the same priors. A peer's chain runs for a few seconds, and its wait is its burn-in plus the draws at that rate.
// Ours is timed on the device that `auto` picks, and on the best adapter if that is another. No shader is cached.
//
// node bench/cases/posterior.js [JOB …] [--seconds S] [--exact] [--short]
// `--seconds` lengthens the peers' chains, `--exact` has stochvol correct its approximation, and `--short` leaves out
// the 100,000. The job `length` checks that time is linear in n, and `grid`, which runs only if named, the DAX's means.
// KALMONT_STOCHVOL_RSCRIPT names an R that has stochvol.

import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { model } from 'kalmont';
import { readTable } from 'kalmont/node';
import { CholeskyDecomposition } from 'ml-matrix';
import { volatilityFilter } from '../../test/support/grid.js';
import { command, dataPath, figure, report } from '../harness.js';

const at = (path) => fileURLToPath(new URL(path, import.meta.url));

const VOLATILITY = { 'sv.phi': 'beta(5, 1.5, -1, 1)', 'sv.sd': 'halfnormal(1)', 'sv.scale': 'lognormal(0, 1)' };

const JOBS = {
  sv: {
    title: 'Pound/dollar sv()',
    peer: 'stochvol',
    file: 'pound-dollar.csv',
    model: ['log_return_percent ~ sv()'],
    prior: VOLATILITY,
    targets: [20, 100],
  },
  leverage: {
    title: 'DAX sv(leverage)',
    peer: 'stochvol',
    file: 'eu-stock-markets.csv',
    model: ['returns(dax) ~ sv(leverage)'],
    prior: { ...VOLATILITY, 'sv.rho': 'beta(4, 4, -1, 1)' },
    targets: [60, 200],
  },
  polio: {
    title: 'Polio',
    peer: 'bssm',
    file: 'polio-us-monthly.csv',
    model: ['cases ~ coef(1) + ar(1)', '--family', 'poisson'],
    prior: { intercept: 'normal(0, 2)', 'ar.1': 'uniform(-1, 1)', 'ar.sd': 'halfnormal(1)' },
    targets: [25, 200],
  },
  structural: {
    title: 'Structural, 13 states',
    peer: 'bssm',
    file: 'uk-seatbelts.csv',
    model: ['log(drivers_killed_or_injured) ~ level + slope + seasonal(12)'],
    prior: Object.fromEntries(['level', 'slope', 'seasonal', 'noise'].map((name) => [`${name}.sd`, 'halfnormal(1)'])),
    targets: [15, 100],
  },
};

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { seconds: { type: 'string', default: '6' }, exact: { type: 'boolean' }, short: { type: 'boolean' } },
});

const USAGE = 'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

/** The command's result, with the wall and CPU seconds and the memory of its whole process. */
function ours({ file, model, prior = {} }, ...more) {
  const priors = Object.entries(prior).flatMap(([name, law]) => ['--prior', `${name}=${law}`]);
  const words = ['posterior', dataPath(file), ...model, ...priors, ...more];
  const { seconds, result, stderr } = command(words, { nodeFlags: ['--import', USAGE] });
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr.match(/^\{"userCPUTime.*/m)[0]);
  return { ...result, wall: seconds, cpu: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024 };
}

function theirs(name, { peer, file }) {
  const rscript = (peer === 'stochvol' && process.env.KALMONT_STOCHVOL_RSCRIPT) || 'Rscript';
  if (spawnSync(rscript, ['-e', `library(${peer})`]).status !== 0) {
    console.log(`${peer} is not installed, so it is not compared.`);
    return undefined;
  }
  const words = [at('../peers/posterior.R'), name, dataPath(file), flags.seconds, ...(flags.exact ? ['exact'] : [])];
  const env = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
  const { status, stdout, stderr } = spawnSync(rscript, words, { env, encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout.trim().split('\n').at(-1));
}

const spent = ({ wall, cpu, draws }) => `${figure(wall)} s (${figure(cpu)} CPU seconds, ${figure(draws)} draws)`;

function compare(name) {
  const job = JOBS[name];
  const chain = theirs(name, job);
  const rate = chain && Math.min(...Object.values(chain.posterior).map(({ ess }) => ess)) / chain.seconds;
  const runs = [];
  for (const [k, ess] of (flags.short ? [4000] : [4000, 100_000]).entries()) {
    const usual = ours(job, '--ess', ess);
    const own = usual.device.backend === 'cpu' ? [usual, ours(job, '--ess', ess, '--device', 'gpu')] : [usual];
    runs.push(...own);
    for (const run of own) {
      const label = `${job.title} at ${figure(ess)}, on ${run.device.name}${run === usual ? ', by default' : ''}`;
      const wait = chain?.burnin + ess / rate;
      if (!chain) report(label, run.wall, ' s');
      else {
        const detail = `Kalmont ${spent(run)}; ${job.peer} ${figure(wait)} s, at ${figure(rate)} effective draws a second`;
        report(label, wait / run.wall, ` times as fast as ${job.peer}`, { atLeast: job.targets[k], detail });
      }
    }
  }
  const last = runs.at(-1);
  report(`${job.title}, memory`, Math.max(...runs.map(({ megabytes }) => megabytes)), ' MB', { atMost: 500 });
  for (const [key, { mean, sd, ess }] of Object.entries(chain?.posterior ?? {})) {
    const own = last.posterior[key];
    const error = sd / Math.sqrt(ess);
    const gap = (own.mean - mean) / Math.hypot(own.mcse, error);
    const both = `${own.mean.toPrecision(5)} ± ${figure(own.mcse)} against ${mean.toPrecision(5)} ± ${figure(error)}`;
    console.log(`    The mean of ${key}: ${both}, which is ${gap.toFixed(1)} standard errors off`);
  }
}

/** Four times the rows should take at most four times as long. */
function length() {
  for (const formula of ['returns(close) ~ sv()', 'log(close) ~ level + slope']) {
    const job = { file: 'sp500-daily-prices.csv', model: [formula] };
    const [short, long] = ['1:1250', '1:5000'].map((rows) => ours(job, '--rows', rows));
    const detail = `${spent(long)} and ${figure(long.megabytes)} MB, against ${spent(short)}`;
    report(`${formula}, 5,000 rows against 1,250`, long.wall / short.wall, ' times as long', { atMost: 4, detail });
  }
}

/** The means of the DAX's posterior by Gauss-Hermite quadrature of a grid filter's likelihood. Our draws only place the nodes. */
async function grid() {
  const job = JOBS.leverage;
  const { posterior, samples } = ours(job, '--ess', 40_000, '--samples', 4000);
  const { y } = model(job.model[0], await readTable(dataPath(job.file)));
  const names = Object.keys(job.prior);
  const free = ([phi, sd, scale, rho]) => [Math.atanh(phi), Math.log(sd), Math.log(scale), Math.atanh(rho)];
  const natural = ([a, b, c, d]) => [Math.tanh(a), Math.exp(b), Math.exp(c), Math.tanh(d)];
  const points = samples[names[0]].map((_, i) => free(names.map((name) => samples[name][i])));
  const meanOf = (of) => points.reduce((sum, u) => sum + of(u), 0) / points.length;
  const centre = names.map((_, j) => meanOf((u) => u[j]));
  const covariance = names.map((_, i) => names.map((_, j) => meanOf((u) => (u[i] - centre[i]) * (u[j] - centre[j]))));
  const root = new CholeskyDecomposition(covariance).lowerTriangularMatrix.to2DArray();
  // The priors in the free coordinates, up to a constant.
  const logPrior = ([phi, sd, scale, rho]) =>
    5 * Math.log1p(phi) +
    1.5 * Math.log1p(-phi) +
    Math.log(sd) -
    sd ** 2 / 2 -
    Math.log(scale) ** 2 / 2 +
    4 * Math.log1p(-rho * rho);
  const rule = [0, 1, -1].flatMap((side) =>
    side
      ? [
          [side * 1.3556261799742659, 0.2220759220056126],
          [side * 2.8569700138728056, 0.0112574113277207],
        ]
      : [[0, 8 / 15]],
  );
  const nodes = names.reduce((all) => all.flatMap((node) => rule.map((one) => [...node, one])), [[]]);
  const found = nodes.map((node) => {
    const theta = natural(centre.map((u, i) => node.reduce((sum, [z], j) => sum + root[i][j] * z, u)));
    const { loglik } = volatilityFilter([...y.data], Object.fromEntries(names.map((name, j) => [name, theta[j]])), 100);
    return {
      theta,
      log: node.reduce((sum, [z, weight]) => sum + (z * z) / 2 + Math.log(weight), loglik + logPrior(theta)),
    };
  });
  const top = Math.max(...found.map(({ log }) => log));
  const total = (of) => found.reduce((sum, { theta, log }) => sum + Math.exp(log - top) * of(theta), 0);
  for (const [j, name] of names.entries()) {
    const [{ mean, mcse }, exact] = [posterior[name], total((theta) => theta[j]) / total(() => 1)];
    const detail = `${mean.toPrecision(5)} ± ${figure(mcse)} against ${exact.toPrecision(5)}`;
    report(`${job.title}, the mean of ${name}`, Math.abs(mean - exact) / mcse, ' standard errors from quadrature', {
      atMost: 4,
      detail,
    });
  }
}

for (const name of positionals.length > 0 ? positionals : [...Object.keys(JOBS), 'length']) {
  if (name === 'length') length();
  else if (name === 'grid') await grid();
  else compare(name);
}
