// How fast each device draws, weighs and refits, and how close to f64.

import { type Result, timed } from '../../call/run.ts';
import { ComputationError } from '../../errors.ts';
import { Context, type RunOptions } from '../../runtime/context.ts';
import type { Device, Gpu } from '../../runtime/gpu.ts';
import { devices } from '../../verbs/devices.ts';
import { BENCHMARKS, type Benchmark, CHECKED, type Run, type Shape } from './jobs.ts';
import { type Split, split } from './stopwatch.ts';

export interface BenchOptions extends RunOptions {
  /** Few and short runs: a test that the devices work, more than a measure of them. */
  readonly quick?: boolean;
}

interface Of {
  readonly device: string;
  readonly job: Benchmark['name'];
}

interface Rate {
  /** The items in the run that was timed. */
  readonly count: number;
  readonly perSecond: number;
  /** The largest difference of its first results from those in f64. The CPU gives those, so it has none. */
  readonly error: number | null;
}

export interface Measurement extends Of, Rate {
  readonly axis: 'M' | 'n' | 'states';
  readonly size: number;
}

/** The seconds of a run of `count` items, and those that a first run takes beyond them. */
export interface Timing extends Of, Split {
  readonly count: number;
  readonly compile: number;
}

export interface Crossover extends Of {
  /** The M from which on the adapter is faster than the CPU; null if it is not at the largest. */
  readonly from: number | null;
}

export interface BenchResult extends Result, Shape {
  readonly devices: Device[];
  readonly measurements: Measurement[];
  readonly timings: Timing[];
  readonly crossovers: Crossover[];
}

/** The sizes that stay while another varies. */
const USUAL: Shape = { n: 256, states: 1 };

/** The other sizes. Runs grow until one takes so many seconds: `longest` along M, and `long` elsewhere. */
const DESIGNS = {
  full: { n: [64, 1024, 4096], states: [2, 4, 8, 16], longest: 0.2, long: 0.05 },
  quick: { n: [64], states: [2], longest: 0.004, long: 0 },
};

const ORDER = [...BENCHMARKS.map(({ name }) => name), 'M', 'n', 'states'];

const inOrder = (a: Measurement, b: Measurement): number =>
  ORDER.indexOf(a.job) - ORDER.indexOf(b.job) || ORDER.indexOf(a.axis) - ORDER.indexOf(b.axis) || a.size - b.size;

const FEWEST = 64;

/** A run shorter than this many seconds is the best of three. */
const BRIEF = 0.01;

interface Subject {
  readonly info: Device;
  readonly gpu?: Gpu;
  readonly context: Context;
}

/** The adapter that was asked for, or else all, and then the CPU. */
async function subjectsOf({ device = 'auto', seed, signal }: RunOptions): Promise<Subject[]> {
  const names = device === 'auto' ? (await devices()).devices.map(({ option }) => option) : [device, 'cpu'];
  const subjects = new Map<string, Subject>();
  for (const name of names) {
    const context = new Context({ device: name as RunOptions['device'], seed, signal });
    const gpu = await context.demanded();
    const info = gpu?.info ?? context.device;
    subjects.set(info.name, { info, gpu, context });
  }
  return [...subjects.values()];
}

async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

/** A browser's clock may tick only once a millisecond, so a run is repeated until so many have passed. */
const FEWEST_MILLISECONDS = 4;

async function meanSecondsOf(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  for (let runs = 1; ; runs++) {
    await work();
    const elapsed = performance.now() - started;
    if (elapsed >= FEWEST_MILLISECONDS) return elapsed / runs / 1000;
  }
}

/** The rates of ever larger runs, up to the first that takes `seconds`. */
async function ladder(run: Run, most: number, seconds: number, exact?: Float64Array): Promise<Rate[]> {
  const rates: Rate[] = [];
  for (let count = FEWEST, took = 0; count <= most && took <= seconds; count *= 4) {
    let error = 0;
    const checked = async (): Promise<void> => {
      const found = await run(count);
      error = exact?.reduce((worst, value, i) => Math.max(worst, Math.abs(found[i] - value)), error) ?? 0;
    };
    took = await meanSecondsOf(checked);
    for (let again = 0; again < 2 && took < BRIEF; again++) took = Math.min(took, await meanSecondsOf(checked));
    // A run that starts workers, or meets another process, must not end the ladder.
    if (took > seconds && seconds > 0) took = Math.min(took, await meanSecondsOf(checked));
    if (Number.isNaN(error)) throw new ComputationError('A result is not a number.');
    rates.push({ count, perSecond: count / took, error: exact ? error : null });
  }
  return rates;
}

function crossoverOf(measurements: readonly Measurement[], { device, job }: Of, cpu: string): Crossover {
  const [own, rival] = [device, cpu].map((name) =>
    measurements.filter((one) => one.device === name && one.job === job && one.axis === 'M'),
  );
  // Beyond its largest run, the CPU's rate is that run's.
  const slower = own.findLastIndex(({ perSecond }, i) => perSecond <= (rival[i] ?? rival.at(-1))?.perSecond);
  return { device, job, from: own[slower + 1]?.size ?? null };
}

class Session {
  readonly measurements: Measurement[] = [];
  readonly timings: Timing[] = [];

  constructor(
    private readonly design: (typeof DESIGNS)['full'],
    private readonly context: Context,
  ) {}

  /** Measures one job of one shape on one device. `exact` holds its first results in f64. */
  async measure(job: Benchmark, shape: Shape, subject: Subject, run: Run, exact?: Float64Array): Promise<void> {
    const { info, gpu, context } = subject;
    const usual = shape === USUAL;
    const compile = (await secondsOf(() => run(FEWEST))) - (await secondsOf(() => run(FEWEST)));
    const rates = await ladder(run, job.mostItems, usual ? this.design.longest : this.design.long, exact);
    if (context.device.name !== info.name) throw new ComputationError(context.warnings.join(' '));
    const of = { device: info.name, job: job.name };
    const last = rates[rates.length - 1];
    for (const axis of ['n', 'states'] as const)
      if (usual || shape[axis] !== USUAL[axis]) this.measurements.push({ ...of, axis, size: shape[axis], ...last });
    if (rates.some(({ error }) => (error ?? 0) > job.tolerance))
      this.context.warn(`On ${info.name}, ${job.name} differ from f64 by more than ${job.tolerance}.`);
    if (!usual) return;
    for (const rate of rates) this.measurements.push({ ...of, axis: 'M', size: rate.count, ...rate });
    const parts = gpu
      ? await split(gpu, () => run(last.count))
      : { compute: last.count / last.perSecond, transfer: 0, timestamps: false };
    this.timings.push({ ...of, count: last.count, compile: Math.max(compile, 0), ...parts });
  }

  async run(subjects: readonly Subject[]): Promise<void> {
    const { design, context } = this;
    const shapes = [
      USUAL,
      ...design.n.map((n) => ({ ...USUAL, n })),
      ...design.states.map((states) => ({ ...USUAL, states })),
    ];
    const cases = BENCHMARKS.flatMap((job) =>
      shapes.filter(({ states }) => states <= job.mostStates).map((shape) => ({ job, shape })),
    );
    for (const [done, { job, shape }] of cases.entries()) {
      context.progress(`timing ${job.name}`, done, cases.length);
      const runOn = await job.plan(shape);
      let exact: Float64Array | undefined;
      // The CPU goes first, so that its compilation is timed.
      for (const subject of subjects.toReversed()) {
        const run = runOn(subject.context);
        await this.measure(job, shape, subject, run, exact).catch((error: Error) => {
          if (!(subject.gpu && error instanceof ComputationError)) throw error;
          context.warn(`${subject.info.name} has no figure for some ${job.name}. ${error.message}`);
        });
        exact ??= await run(CHECKED);
      }
    }
  }
}

export function bench(options: BenchOptions = {}): Promise<BenchResult> {
  return timed(0, options, async (context) => {
    const subjects = await subjectsOf(options);
    const session = new Session(DESIGNS[options.quick ? 'quick' : 'full'], context);
    await session.run(subjects);
    for (const subject of subjects) for (const warning of subject.context.warnings) context.warn(warning);
    context.device = subjects[0].info;
    const cpu = subjects[subjects.length - 1].info.name;
    const { measurements, timings } = session;
    return {
      ...USUAL,
      devices: subjects.map(({ info }) => info),
      measurements: measurements.toSorted(inOrder),
      timings,
      crossovers: timings.filter(({ device }) => device !== cpu).map((of) => crossoverOf(measurements, of, cpu)),
    };
  });
}
