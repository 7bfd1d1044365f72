// What a worker accepts: the plans that verbs really make, and nothing that differs from one in any part.

import { describe, expect, it } from 'vitest';
import { checkedWork } from '../../src/apps/worker/checked-plans.ts';
import { tasks } from '../../src/apps/worker/tasks.ts';
import { InputError } from '../../src/errors.ts';
import { bootstrap, diagnose, loglik, model, posterior, smooth } from '../../src/index.ts';
import { inOrder } from '../../src/runtime/ahead.ts';
import { openQueue } from '../../src/runtime/browser/platform.ts';
import { Context, CPU } from '../../src/runtime/context.ts';
import { decode, encode } from '../../src/runtime/node/queue/format.ts';

const y = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3];
const [counts, level] = [model('y ~ level', { y }, { family: 'poisson' }), model('y ~ level', { y })];
const sampling = { params: { 'level.sd': 0.2 }, draws: 512, resample: 4 };

/** The last job of a call, as it would reach a worker. */
async function jobOf(call) {
  const { open } = Context.prototype;
  let job;
  Context.prototype.open = async function () {
    this.queue = {
      ahead: 1,
      warnings: [],
      device: async () => CPU,
      close: async () => {},
      async *batches({ seed }, task, { plan, first = 0, count }) {
        job = {
          task: task.name,
          text: encode(plan),
          items: { first, count },
          result: task.cpu({ plan, seed, first, count }),
        };
        yield { first, count, result: job.result };
      },
    };
  };
  await call().finally(() => Object.assign(Context.prototype, { open }));
  return job;
}

const jobs = {
  draws: await jobOf(() => loglik(counts, sampling)),
  windows: await jobOf(() => diagnose(counts, sampling)),
  replay: await jobOf(() => smooth(counts, sampling)),
  likelihoods: await jobOf(() => posterior(level, { ess: 100 })),
  models: await jobOf(() => bootstrap(counts, { params: sampling.params, replicates: 4 })),
  refit: await jobOf(() => bootstrap(level, { replicates: 8 })),
};

/** Every place in a plan, as its holder and its key. */
function* placesIn(holder) {
  for (const [key, value] of Object.entries(holder)) {
    yield [holder, key];
    if (typeof value === 'object' && !ArrayBuffer.isView(value)) yield* placesIn(value);
  }
}

describe.each(Object.keys(jobs))('the plan of %s', (name) => {
  const { task, text, items, result } = jobs[name];

  it('gives the same numbers after its check', () => {
    const { plan } = checkedWork(name, decode(text), items);
    expect(task).toBe(name);
    expect(tasks.get(name).cpu({ plan, seed: 1, ...items })).toEqual(result);
  });

  it('is refused with text in place of any part', () => {
    const plan = decode(text);
    const places = [...placesIn(plan)];
    const stride = Math.ceil(places.length / 300);
    for (const [holder, key] of places.filter(([holder], i) => !Array.isArray(holder) || i % stride === 0)) {
      const kept = holder[key];
      holder[key] = '1; throw 0';
      expect(() => checkedWork(name, plan, items), key).toThrow(InputError);
      holder[key] = kept;
    }
  });

  it('is refused for more items than memory holds', () => {
    expect(() => checkedWork(name, decode(text), { first: 0, count: 2 ** 30 })).toThrow(
      /worker's memory|hold (every point|a whole row)/,
    );
  });
});

const instruction = (added) => (plan) => plan.recursion.step.code.push(added);

it.each([
  ['draws', 'an inherited name as operator', instruction(['constructor', 0]), /code\[\d+\]\[0\] must be one of/],
  ['draws', 'too few operands', instruction(['add', 0]), /must be a list of 3/],
  ['draws', 'a later operand', instruction(['neg', 1e5]), /not 100000/],
  ['draws', 'an input beyond its group', instruction(['input', 2, 999]), /not 999/],
  ['draws', 'a fifth group', instruction(['input', 4, 0]), /from 0 to 3/],
  ['draws', 'a polygamma of unknown order', instruction(['polygamma', 0, 0]), /The order of/],
  ['draws', 'too few inputs', (plan) => plan.recursion.steps++, /recursion.inputs must hold/],
  [
    'draws',
    'a fraction of a register',
    (plan) => (plan.recursion.registers += 0.5),
    /recursion.registers must be a whole/,
  ],
  ['draws', 'an odd island', (plan) => (plan.recursion.resampling.island = 12), /power of two/],
  ['refit', 'a phase beyond the inputs', (plan) => plan.filter.phases.at(-1).to++, /to must be a whole/],
  ['refit', 'a draw beyond the pool', (plan) => (plan.source.recipe.inputs.data[1] = 1e6), /within the pool/],
  ['refit', 'endless iterations', (plan) => (plan.bfgs.mostIterations = Infinity), /mostIterations/],
])('refuses a plan of %s with %s', (name, _, change, message) => {
  const plan = decode(jobs[name].text);
  change(plan);
  expect(() => checkedWork(name, plan, jobs[name].items)).toThrow(message);
});

it('ends a search whose program would never end it, with no record', () => {
  const plan = decode(jobs.refit.text);
  plan.bfgs.iteration.outputs[0] = plan.bfgs.iteration.code.push(['constant', 1]) - 1;
  const items = { first: 0, count: 1 };
  expect(tasks.get('refit').cpu({ plan: checkedWork('refit', plan, items).plan, seed: 1, ...items })[0]).toBe(0);
});

it('carries every number exactly', () => {
  const numbers = [-0, Number.NaN, -Infinity, 5e-324, 0.1];
  const data = { numbers, part: Float64Array.from(numbers).subarray(1), words: Uint32Array.of(2 ** 32 - 1) };
  expect(decode(encode(data))).toEqual(data);
});

it('stops and awaits the work under way when an earlier piece fails', async () => {
  const stopped = [];
  const make = (i, stop) =>
    i === 0
      ? Promise.reject(new Error('first'))
      : new Promise((resolve) => stop.addEventListener('abort', () => setTimeout(() => resolve(stopped.push(i)))));
  await expect(inOrder(0, 9, () => 3, make).next()).rejects.toThrow('first');
  expect(stopped).toEqual([1, 2]);
});

it.each(['localhost:6379', 'http://127.0.0.1', 'redis://', 'redis://127.0.0.1/jobs', 7])(
  'refuses the queue %j',
  (queue) => expect(loglik(counts, { ...sampling, queue })).rejects.toThrow(/must be an address such as/),
);

it('says that a browser has no queue', () => expect(openQueue({})).rejects.toThrow(/browser cannot reach a queue/));
