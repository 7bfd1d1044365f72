// How many filters to run, and of how many particles. `draws` is their product.

import { roundedParticles } from '../../../kernels/particles/plan.ts';
import { distributions } from '../../compiler/distributions/vocabulary.ts';
import { ComputationError, checkLimit, InputError, wholeNumber } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { columnOf } from '../../math/dense.ts';
import { maxAbs, present, quantile } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import { checkSampling, type SamplingOptions } from '../importance/options.ts';
import type { Query } from '../inference.ts';
import { columnsOf, RECORDED, rowCostOf } from './filters.ts';
import { dynamicsOf } from './inputs.ts';

export interface Size {
  readonly count: number;
  readonly particles: number;
}

/** The spread of fewer filters than the first says little of their error. More than the second would only be smaller. */
export const FILTERS = { fewest: 8, usual: 16, most: 32 } as const;

/** No filter is made larger than this, unless the option `particles` asks for it. */
const LARGEST_CHOSEN = 2 ** 17;

export const clamped = (x: number, least: number, most: number): number => Math.min(Math.max(x, least), most);

export const chosenSize = (model: Model, particles: number): number =>
  roundedParticles(
    clamped(particles, 4, Math.min(LARGEST_CHOSEN, limits.particleNumbers / 4 / columnsOf(model).width)),
  );

export function checkOptions(model: Model, options: SamplingOptions): void {
  const { particles, draws, proposal, resample } = options;
  checkSampling(options);
  if ((proposal ?? resample) !== undefined) {
    throw new InputError('A particle filter has no proposal, and resamples when it must. Leave those options out.');
  }
  if (particles === undefined) return;
  wholeNumber('The number of particles in a filter', particles, 4, limits.particles);
  const numbers = particles * columnsOf(model).weight;
  checkLimit(numbers, limits.particleNumbers, 'numbers in one filter', 'Use fewer particles, in more filters');
  if (draws !== undefined && draws <= particles) {
    throw new InputError(
      `${draws} draws make one filter of ${particles} particles, and an error needs two or more. Use more draws, or leave them out.`,
    );
  }
}

/**
 * The size for so many draws. The variance of a filter's likelihood grows with the rows, so a long series has fewer and
 * larger filters. Results `byRow` depend on the rows nearby alone, and take more filters for steadier errors.
 */
export function sizeOf(model: Model, draws: number, given?: number, byRow = false): Size {
  const wanted = Math.floor(draws / ((byRow ? 4 : 16) * model.y.rows));
  const count = clamped(wanted, byRow ? FILTERS.usual : FILTERS.fewest, FILTERS.most);
  const particles = given === undefined ? chosenSize(model, draws / count) : roundedParticles(given);
  return { count: Math.max(Math.ceil(draws / particles), 2), particles };
}

/** Moments of states have so many draws by default, and the most only if they take a core no longer than this. */
const USUAL = { fewest: 2 ** 13, seconds: 4 };

/** A leg of fewer rows than this spends much of its time on opening streams. */
const SHORTEST_LEG = 32;

/** The size of filters whose every row is recorded. */
export function recordedSize({ model, theta, options }: Query, most: number): Size {
  const { rows } = model.y;
  const { width } = columnsOf(model);
  const affordable = USUAL.seconds / (rows * rowCostOf({ model, theta }));
  const roomy = RECORDED / (width * Math.min(rows, SHORTEST_LEG));
  const usual = Math.max(Math.min(affordable, roomy, most), USUAL.fewest, 2 * (options.particles ?? 0));
  const size = sizeOf(model, options.draws ?? usual, options.particles, true);
  const numbers = size.count * size.particles * width;
  checkLimit(numbers, limits.particleNumbers, 'numbers for the particles of one row', 'Use fewer draws');
  return size;
}

/** The series whose changes f32 cannot follow, if there is one: it needs some hundreds of values within a typical change. */
function tooFine(model: Model): string | undefined {
  return model.series.find((_, i) => {
    if (distributions[dynamicsOf(model).observe[i].law.name].support.whole) return false;
    const values = present(columnOf(model.y, i));
    const changes = values.map((value, t) => Math.abs(value - values[Math.max(t - 1, 0)])).filter(Boolean);
    const size = maxAbs(values);
    if (changes.length === 0) return false;
    const typical = quantile(changes.sort(), 0.5);
    // From 2²⁴ to 2³⁶ a number has two parts, which resolve 2⁻¹⁰.
    const resolution = size > 2 ** 24 && size < 2 ** 36 ? 2 ** -10 : size * 2 ** -24;
    return typical < Math.max(256 * resolution, 1e-15) || size > 1e15;
  });
}

/** Checks the options, and settles the device for so many draws in all. */
export async function settle({ model, theta, options, context }: Query, draws: number): Promise<void> {
  checkOptions(model, options);
  const gpu = await context.gpu(draws * model.y.rows * rowCostOf({ model, theta }));
  const name = gpu && tooFine(model);
  const reason = `The changes in "${name}" are beyond single precision.`;
  if (name && !(await context.leaveGpu(reason))) throw new ComputationError(`${reason} Use device "cpu".`);
}
