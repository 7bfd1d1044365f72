// Particle filters against pomp's C snippets: 1 / (variance × seconds) of a log-likelihood, the time to a maximum, and memory.
// Cholera is taken over its first 120 months, since pomp needs many runs for a variance. `node particles.js 600` takes all.

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { fit, loglik, model } from 'kalmont';
import { readTable } from 'kalmont/node';
import { dataPath, figure, peer, report } from '../harness.js';

const MONTHS = Number(process.argv[2] ?? 120);

const example = (name) => JSON.parse(readFileSync(new URL(`../../examples/dynamics/${name}.json`, import.meta.url)));
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Both sides have filters of about 1,000 particles. A peer's variance from n runs is good to √(2 / n), and ours too. */
async function compare(title, own, params, theirs, runs) {
  for (const [device, { draws, atLeast }] of Object.entries(runs)) {
    await loglik(own, { params, device, particles: 1024, draws: draws / 8 });
    const ours = await loglik(own, { params, device, particles: 1024, draws, seed: 2 });
    const label = `${title}, on ${ours.device.name}`;
    const detail = `Kalmont ${ours.loglik.toFixed(3)} ± ${figure(ours.mcse)} in ${figure(ours.seconds)} s`;
    const efficiency = 1 / (ours.mcse ** 2 * ours.seconds);
    if (!theirs) report(label, efficiency, ' efficiency', { detail });
    else {
      const rate = (ours.draws / ours.seconds) * (theirs.seconds / 1000);
      const error = Math.round(100 * Math.sqrt(2 / theirs.runs + 2048 / draws));
      report(label, efficiency * theirs.variance * theirs.seconds, " times pomp's efficiency", {
        atLeast,
        detail: `± ${error}%, and ${figure(rate)} times its particles a second. ${detail}; pomp ${theirs.loglik.toFixed(3)}, with a variance of ${figure(theirs.variance)} in ${figure(theirs.seconds)} s`,
      });
    }
  }
}

const fluPath = dataPath('boarding-school-flu.csv');
const flu = model(example('influenza'), await readTable(fluPath));
const fluParams = { beta: 1.9, gamma: 0.48, rho: 0.97, size: 20 };
await compare('Influenza', flu, fluParams, peer('pomp', 'particles.R', 'flu', fluPath, 5), {
  gpu: { draws: 2 ** 18, atLeast: 5 },
});

// Each search is judged by the likelihood at its end. Ours also finds standard errors and that likelihood.
const heightAt = async (params) => (await loglik(flu, { params, device: 'gpu', mcse: 0.02 })).loglik;
const top = await fit(flu, { device: 'gpu' });
const fits = [];
for (const seed of [2, 3, 4, 5, 6]) fits.push(await fit(flu, { device: 'gpu', mcse: 0.08, seed }));
const shortfalls = [];
for (const { params } of fits) shortfalls.push(top.loglik - (await heightAt(params)));
const seconds = mean(fits.map((one) => one.seconds));
const ours = `Kalmont takes ${figure(seconds)} s, and ends ${shortfalls.map((one) => one.toFixed(2)).join(', ')} below ${top.loglik.toFixed(2)}`;
const searches = peer('pomp', 'particles.R', 'mif2', fluPath, 0);
if (!searches) report('Influenza, a fit', seconds, ' s', { detail: ours });
else {
  const seen = [];
  let passes = 0;
  do {
    passes = Math.min(2 * passes || 40, searches.paths[0].length - 1);
    const heights = [];
    for (const {
      [passes]: [beta, gamma, rho, size],
    } of searches.paths)
      heights.push(await heightAt({ beta, gamma, rho, size }));
    seen.push({ passes, shortfall: top.loglik - median(heights) });
  } while (seen.at(-1).shortfall > 0.1 && passes < searches.paths[0].length - 1);
  const theirs = seen.map((one) => `${one.shortfall.toFixed(2)} after ${one.passes}`).join(', ');
  const ratio = median(shortfalls) <= 0.1 ? (passes * searches.seconds) / seconds : 0;
  report('Influenza, a fit to within 0.1 of the maximum', ratio, ' times faster than mif2', {
    atLeast: 10,
    detail: `${ours}. The median of mif2's searches is below it by ${theirs} passes of ${figure(searches.seconds)} s`,
  });
}

const walks = Array.from({ length: 10 }, (_, k) => `x${k}`);
const tenStates = {
  series: 'y',
  initial: walks.map((x) => `${x} = 0`),
  step: walks.map((x) => `${x} ~ normal(0.9 * ${x}, 0.1)`),
  observe: `y ~ normal(${walks.join(' + ')}, 1)`,
};
for (const rows of [10, 70]) {
  const script = `import { loglik, model } from 'kalmont';
    const y = Array.from({ length: ${rows} }, (_, t) => Math.sin(t));
    await loglik(model(${JSON.stringify(tenStates)}, { y }), { params: {}, device: 'gpu', particles: 1e6, draws: 2e6 });
    console.log(process.resourceUsage().maxRSS / 1024);`;
  const cwd = fileURLToPath(new URL('../..', import.meta.url));
  const { stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', script], { cwd, encoding: 'utf8' });
  report(`Filters of a million particles and ten states, ${rows} rows`, Number.parseFloat(stdout), ' MB', {
    atMost: 500,
  });
}

const definition = example('cholera');
const covariates = await readTable(dataPath('dhaka-covariates.csv'), { time: 'none' });
const cholera = model({ ...definition, covariates }, await readTable(dataPath('dhaka-cholera.csv')), {
  rows: `1:${MONTHS}`,
});
const published = Object.fromEntries(Object.entries(definition.parameters).map(([name, { start }]) => [name, start]));
await compare(
  `Cholera, ${MONTHS} months`,
  cholera,
  published,
  peer('pomp', 'particles.R', 'cholera', '', MONTHS / 8, MONTHS),
  {
    gpu: { draws: 2 ** 18, atLeast: 25 },
    cpu: { draws: 2 ** 17, atLeast: 8 },
  },
);
