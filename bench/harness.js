// What the benchmarks share: timing, peers, data and the report.

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const at = (path) => fileURLToPath(new URL(path, import.meta.url));

/** The shortest run that counts, in seconds. */
export const RUN_SECONDS = 2;

/** The path of a data file. Without it, the case ends as skipped. */
export function dataPath(file) {
  const path = [at(`../data/${file}`), at(`../../shared/data/${file}`)].find(existsSync);
  if (path) return path;
  console.log(`Skipped: this case needs ../shared/data/${file}.`);
  process.exit();
}

/** The seconds that one call of `body` takes, warm, over a run of at least RUN_SECONDS. */
export async function secondsPerCall(body) {
  await body();
  const started = performance.now();
  let calls = 0;
  do await body(calls++);
  while (performance.now() - started < 1000 * RUN_SECONDS);
  return (performance.now() - started) / 1000 / calls;
}

const succeeds = (command, ...args) => spawnSync(command, args).status === 0;

/**
 * Runs a script of bench/peers, .R or .py, on one core, and returns the JSON on its last line.
 * If the package that it `needs` is not installed, this says so and returns undefined.
 */
export function peer(needs, script, ...args) {
  const interpreter = script.endsWith('.R')
    ? ['Rscript'].find((r) => succeeds(r, '-e', `library(${needs}); library(jsonlite)`))
    : ['python3', '/usr/bin/python3'].find((python) => succeeds(python, '-c', `import ${needs}`));
  if (!interpreter) {
    console.log(`${needs} is not installed, so it is not compared.`);
    return undefined;
  }
  const env = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
  const { status, stdout, stderr } = spawnSync(interpreter, [at(`peers/${script}`), ...args.map(String)], {
    env,
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`${script} failed:\n${stderr}`);
  return JSON.parse(stdout.trim().split('\n').at(-1));
}

export const figure = (value) => Number(value.toPrecision(3)).toLocaleString('en', { maximumSignificantDigits: 3 });

/** Prints one result. `value` must reach `atLeast`, or stay within `atMost`; with neither it is only reported. */
export function report(job, value, unit, { atLeast, atMost, detail = '' } = {}) {
  const [sign, target, met] = atLeast === undefined ? ['≤', atMost, value <= atMost] : ['≥', atLeast, value >= atLeast];
  const verdict = target === undefined ? '' : ` (target ${sign} ${figure(target)}: ${met ? 'met' : 'MISSED'})`;
  console.log(`${job}: ${figure(value)}${unit}${verdict}${detail && `\n    ${detail}`}`);
}

/**
 * Runs the command in a process of its own, and gives its JSON and the seconds that the user waited. With `released` it
 * runs the built checkout of f842059 that KALMONT_RELEASE names; if there is none, it says so and returns undefined.
 */
export function command(args, { released = false, nodeFlags = [] } = {}) {
  const root = released ? process.env.KALMONT_RELEASE : at('..');
  if (!root) {
    console.log('KALMONT_RELEASE does not name a built checkout of f842059, so that is not compared.');
    return undefined;
  }
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [...nodeFlags, `${root}/dist/node/cli.js`, ...args.map(String), '--json'],
    { encoding: 'utf8', maxBuffer: 2 ** 30, env: { ...process.env, MESA_SHADER_CACHE_DISABLE: 'true' } },
  );
  if (status !== 0) throw new Error(`kalmont ${args.join(' ')} failed:\n${stderr}`);
  return { seconds: (performance.now() - started) / 1000, result: JSON.parse(stdout), stderr };
}
